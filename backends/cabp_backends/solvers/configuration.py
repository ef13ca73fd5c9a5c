"""The parameters that a solver takes from its own files and environment variables.

An adapter keeps the harmless ones and records them. It resets the unsound ones where its solver
lets it, and otherwise refuses them.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from cabp_backends.job import Reporter
from cabp_backends.supervisor.secrets import shown
from cabp_core.settings import OptionValue

CPLEX_VARIABLES = "ILOG_CPLEX_PARAMETER_FILE", "ILOG_CPLEX_PARAMETER_STRING"


def record(report: Reporter | None, parameters: Mapping[str, OptionValue]) -> None:
    """Put the parameters in the result, which people publish."""
    if report is not None and parameters:
        report.setup(parameters={name: shown(name, value) for name, value in parameters.items()})


@contextmanager
def without_variables(names: Iterable[str]) -> Iterator[None]:
    """Hide environment variables from a solver that could not be reset once it had read them."""
    hidden = {name: os.environ.pop(name) for name in names if name in os.environ}
    try:
        yield
    finally:
        os.environ.update(hidden)
