"""Back ends by name: ours, and those that other packages register as entry points."""

import pkgutil
from importlib.metadata import entry_points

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
_VARIANTS_WITH_A_CLASS = {"sat:hall": "cabp_backends.solvers.sat.hall:SatHall"}


def backend_names() -> list[str]:
    return [*_BUILT_IN, *sorted(entry_points(group=ENTRY_POINT_GROUP).names - _BUILT_IN.keys())]


def get_backend(spec: str) -> Backend:
    """Find the back end that is written as `name` or `name:variant`."""
    name, colon, variant = spec.partition(":")
    if built_in := _VARIANTS_WITH_A_CLASS.get(spec) or _BUILT_IN.get(name):
        found: type[Backend] = pkgutil.resolve_name(built_in)
    else:
        found = _plug_in(name)
    return found(variant if colon else None)


def _plug_in(name: str) -> type[Backend]:
    if name not in (plug_ins := entry_points(group=ENTRY_POINT_GROUP)).names:
        raise unknown_name("back end", name, backend_names())
    try:
        found = plug_ins[name].load()
    except Exception as error:
        raise InputError(f"the plug-in back end {name!r} failed to load: {error}") from error
    if not (isinstance(found, type) and issubclass(found, Backend)):
        raise InputError(f"the plug-in back end {name!r} is not a subclass of cabp.Backend")
    return found
