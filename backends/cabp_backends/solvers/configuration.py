"""The parameters that a solver takes from its own files and environment variables.

An adapter keeps the harmless ones and records them. It resets the unsound ones where its solver
lets it, and otherwise refuses them.
"""

import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from cabp_backends.job import Reporter
from cabp_core.settings import OptionValue

MASK = "***"
_SECRET_NAME = re.compile(r"secret|passw|key|token$|accessid|licenseid|username|wlsconfig", re.I)
CPLEX_VARIABLES = "ILOG_CPLEX_PARAMETER_FILE", "ILOG_CPLEX_PARAMETER_STRING"


def record(report: Reporter | None, parameters: Mapping[str, OptionValue]) -> None:
    """Put the parameters in the result, which people publish."""
    if report is not None and parameters:
        report.setup(parameters={name: _shown(name, value) for name, value in parameters.items()})


def _shown(name: str, value: OptionValue) -> OptionValue:
    if _SECRET_NAME.search(name):
        return MASK
    if isinstance(value, str):  # An address may hold a login, and passed-on flags a password.
        return MASK if "@" in value or _SECRET_NAME.search(value) else value
    return value if math.isfinite(value) else str(value)  # JSON has no infinity


@contextmanager
def without_variables(names: Iterable[str]) -> Iterator[None]:
    """Hide environment variables from a solver that could not be reset once it had read them."""
    hidden = {name: os.environ.pop(name) for name in names if name in os.environ}
    try:
        yield
    finally:
        os.environ.update(hidden)
