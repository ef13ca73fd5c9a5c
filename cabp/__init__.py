"""Solve the Cyclic Antibandwidth Problem.

>>> import cabp
>>> cabp.solve([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")]).value
2

Each name is imported when it is first used, so that the command line starts quickly.
"""

import ast
import inspect
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cabp.api import evaluate as evaluate
    from cabp.api import export as export
    from cabp.api import plot as plot
    from cabp.api import solve as solve
    from cabp.checking import check_backend as check_backend
    from cabp.colouring.image import graph_of_image as graph_of_image
    from cabp.colouring.painting import colors as colors
    from cabp.colouring.points import graph_of_points as graph_of_points
    from cabp.comparing import Column as Column
    from cabp.comparing import compare as compare
    from cabp.comparing import read_study as read_study
    from cabp.confirming import confirm as confirm
    from cabp.preparing import prepare as prepare
    from cabp.reading import read_graph as read_graph
    from cabp.spanning import span as span
    from cabp.streaming import solve_many as solve_many
    from cabp.verifying import verify as verify
    from cabp_backends.backend import Backend as Backend
    from cabp_backends.backend import DecisionBackend as DecisionBackend
    from cabp_backends.backend import OptimizingBackend as OptimizingBackend
    from cabp_backends.backend import Package as Package
    from cabp_backends.job import Job as Job
    from cabp_backends.job import LicenseLimit as LicenseLimit
    from cabp_backends.job import OutOfMemory as OutOfMemory
    from cabp_backends.job import OutOfTime as OutOfTime
    from cabp_backends.job import Reporter as Reporter
    from cabp_backends.job import SolverError as SolverError
    from cabp_backends.job import SolverStopped as SolverStopped
    from cabp_backends.job import Unavailable as Unavailable
    from cabp_backends.supervisor.run import Progress as Progress
    from cabp_compare.store.confirmation import Confirmation as Confirmation
    from cabp_compare.study.result import Study as Study
    from cabp_core.errors import CabpError as CabpError
    from cabp_core.errors import InputError as InputError
    from cabp_core.errors import VerificationError as VerificationError
    from cabp_core.features import Feature as Feature
    from cabp_core.graph import Instance as Instance
    from cabp_core.problem import AnyOf as AnyOf
    from cabp_core.problem import Apart as Apart
    from cabp_core.problem import Constraint as Constraint
    from cabp_core.problem import Problem as Problem
    from cabp_core.result import Cause as Cause
    from cabp_core.result import Result as Result
    from cabp_core.result import Status as Status
    from cabp_core.result import StopReason as StopReason
    from cabp_core.result import TracePoint as TracePoint
    from cabp_core.settings import Host as Host
    from cabp_core.settings import SearchOrder as SearchOrder
    from cabp_core.settings import Settings as Settings
    from cabp_core.settings import Symmetry as Symmetry
    from cabp_core.span import SpanResult as SpanResult
    from cabp_core.span import SpanStatus as SpanStatus
    from cabp_core.verification import Evidence as Evidence
    from cabp_core.verification import Verification as Verification
    from cabp_models.cnf.encoding import Cnf as Cnf
    from cabp_models.cnf.encoding import Encoding as Encoding
    from cabp_models.cnf.encodings import lower_to_cnf as lower_to_cnf
    from cabp_models.cnf.formula import decode as decode
    from cabp_models.integer import lower_to_integer as lower_to_integer
    from cabp_models.linear import lower_to_linear as lower_to_linear
    from cabp_models.model import Model as Model

    __version__: str
else:
    # The imports above are the one list of public names, so they are read here instead of run.
    _MODULE_OF = {
        imported.asname: statement.module
        for statement in ast.walk(ast.parse(inspect.getsource(import_module(__name__))))
        if isinstance(statement, ast.ImportFrom)
        for imported in statement.names
        if imported.asname
    }
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("cabp")
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'cabp' has no attribute {name!r}")
        return getattr(import_module(_MODULE_OF[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
