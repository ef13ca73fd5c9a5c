"""`cabp.check_backend`: hold a back end or an encoding of your own against enumeration."""

from collections.abc import Mapping

from cabp_backends.conformance.checks import check
from cabp_backends.registry import BackendLike, spec_of
from cabp_core.settings import OptionValue, Settings


def check_backend(
    backend: BackendLike,
    *,
    options: Mapping[str, OptionValue] | None = None,
    time_limit: float = 30.0,
    complete: bool = True,
) -> int:
    """Ask it about small problems of each kind that it takes, and return how many it passed.

    It must reach each optimum and refute the next value, each within `time_limit` seconds, and
    claim nothing false when its time runs out. A heuristic, with `complete=False`, need only find
    some labeling and be right. Otherwise `VerificationError` shows the smallest case that fails.
    """
    settings = Settings(time_limit, threads=1, options=options or {})
    return check(spec_of(backend), settings, complete=complete)
