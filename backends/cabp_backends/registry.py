"""Back ends by name: ours, and those that other packages register as entry points."""

from importlib.metadata import EntryPoint, entry_points

from cabp_backends.backend import Backend
from cabp_core.errors import InputError, unknown_name

ENTRY_POINT_GROUP = "cabp.backends"

_BUILT_IN = {
    "auto": "cabp_backends.auto.portfolio:Auto",
    "heuristic": "cabp_backends.auto.heuristic:Heuristic",
    "sat": "cabp_backends.solvers.sat.backend:Sat",
    "cpsat": "cabp_backends.solvers.cpsat:CpSat",
    "gurobi": "cabp_backends.solvers.mip.gurobi:Gurobi",
    "cplex-mip": "cabp_backends.solvers.mip.cplex_mip:CplexMip",
    "cplex-cp": "cabp_backends.solvers.cplex_cp:CplexCp",
    "highs": "cabp_backends.solvers.mip.highs:Highs",
    "scip": "cabp_backends.solvers.mip.scip:Scip",
    "minizinc": "cabp_backends.solvers.minizinc:MiniZinc",
}


def backend_names() -> list[str]:
    return [*_BUILT_IN, *sorted(entry_points(group=ENTRY_POINT_GROUP).names - _BUILT_IN.keys())]


def get_backend(spec: str) -> Backend:
    """The back end written as `name` or `name:variant`."""
    name, colon, variant = spec.partition(":")
    return _backend_class(name)(variant if colon else None)


def _backend_class(name: str) -> type[Backend]:
    if name in _BUILT_IN:
        found = EntryPoint(name, _BUILT_IN[name], ENTRY_POINT_GROUP).load()
    elif name in (plug_ins := entry_points(group=ENTRY_POINT_GROUP)).names:
        try:
            found = plug_ins[name].load()
        except Exception as error:
            raise InputError(f"the plug-in back end {name!r} failed to load: {error}") from error
    else:
        raise unknown_name("back end", name, backend_names())
    if not (isinstance(found, type) and issubclass(found, Backend)):
        raise InputError(f"the plug-in back end {name!r} is not a subclass of cabp.Backend")
    return found
