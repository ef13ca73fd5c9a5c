"""Reaching a Dask cluster, for the runs of a comparison and for the cubes of one refutation."""

from importlib.util import find_spec
from typing import Any

from cabp_core.errors import InputError

_CONNECT_SECONDS = 10


def connect(address: str, patience: float = _CONNECT_SECONDS) -> Any:
    """A client, for the caller to close."""
    if find_spec("distributed") is None:
        raise InputError(
            "--scheduler needs Dask: pip install 'dask[distributed]' (or cabp's [cluster] extra)"
        )
    import distributed

    try:
        return distributed.Client(  # type: ignore[no-untyped-call]
            address, timeout=min(_CONNECT_SECONDS, max(patience, 1)), set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
