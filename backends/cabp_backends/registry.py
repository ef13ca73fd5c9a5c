"""Back ends by name: ours, those that packages register as entry points, and a user's own."""

import copy
import pkgutil
import re
from importlib.metadata import entry_points
from typing import TypeAlias, TypeVar, cast

from cabp_backends.backend import Backend
from cabp_backends.own.loading import NoSuchModule, load
from cabp_backends.own.spec import OwnSpec
from cabp_core.errors import InputError, unknown_name
from cabp_core.features import listed_in
from cabp_models.cnf.encoding import Encoding, name_of
from cabp_models.cnf.encodings import ENCODINGS

ENTRY_POINT_GROUP, ENCODINGS_GROUP = "cabp.backends", "cabp.encodings"
CODE = "code"
"""The key, among a result's `versions`, of the digest of a user's own code."""

BackendLike: TypeAlias = str | Backend | Encoding | type[Backend] | type[Encoding]
"""A name, file.py:Class or module:Class, or a back end or an encoding of one's own."""

_Base = TypeVar("_Base")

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


def installed_encodings() -> list[str]:
    return sorted(entry_points(group=ENCODINGS_GROUP).names)


def is_built_in(spec: str) -> bool:
    """Whether `get_backend` would load nothing but our own code for this name."""
    name, _, variant = spec.partition(":")
    return name in _BUILT_IN and (name != "sat" or variant in ("", "hall", *ENCODINGS))


def get_backend(spec: str) -> Backend:
    """Find the back end that is written as `name` or `name:variant`, or that `spec_of` named."""
    if isinstance(spec, OwnSpec):
        return copy.copy(spec.backend)
    name, colon, variant = spec.partition(":")
    if name == "sat" and not is_built_in(spec) and variant in installed_encodings():
        return _with_encoding(variant, _registered(ENCODINGS_GROUP, variant, Encoding)())
    if built_in := _VARIANTS_WITH_A_CLASS.get(spec) or _BUILT_IN.get(name):
        found: type[Backend] = pkgutil.resolve_name(built_in)
    else:
        found = _plug_in(name)
    return found(variant if colon else None)


def in_variant(spec: str, variant: str | None) -> str:
    if not variant:
        return spec
    return (
        spec.in_variant(variant)
        if isinstance(spec, OwnSpec)
        else f"{spec.partition(':')[0]}:{variant}"
    )


def paradigm_of(spec: str) -> str | None:
    """None for a back end that mixes several. One that names none is a paradigm of its own."""
    paradigm = get_backend(spec).paradigm
    return None if paradigm is None else paradigm or spec.partition(":")[0]


def code_of(spec: str) -> dict[str, str]:
    """What a result's `versions` say of a user's own code."""
    return {CODE: spec.code} if isinstance(spec, OwnSpec) else {}


def spec_of(given: BackendLike) -> str:
    """Name what a user gives as a back end. It may run a file, so no stored name may come here."""
    if isinstance(given, str):
        if (found := _loaded(given)) is None:
            return given
        return _own(found, f"{given} is")
    return _own(given, f"{given!r:.60} is")


def encoding_of(given: str | Encoding | type[Encoding]) -> str | Encoding:
    """The same for an export. Any other name is left for the export to judge."""
    if isinstance(given, str) and ":" not in given:
        if given in ENCODINGS or given not in installed_encodings():
            return given
        given = f"sat:{given}"
    backend = get_backend(spec_of(given))
    if not hasattr(backend, "encoding"):
        raise InputError(f"an export needs an encoding, and {backend.name} is a back end")
    return cast("str | Encoding", backend.encoding)


def _loaded(spec: str) -> object | None:
    place, _, attribute = spec.rpartition(":")
    if spec.endswith(".py"):
        raise InputError(f"name the class in that file too, as in {spec}:MySolver")
    name = spec.partition(":")[0]
    if isinstance(spec, OwnSpec) or not place or name in _BUILT_IN or name in backend_names():
        return None
    try:
        return load(place, attribute) or "nothing"
    except NoSuchModule:
        raise unknown_name("back end or module", name, backend_names()) from None


def _own(given: object, subject: str) -> str:
    if isinstance(given, type) and issubclass(given, Backend | Encoding):
        call = f"{given.__name__}()"
        try:
            given = given()
        except Exception as error:
            raise InputError(f"{call} fails: {error}") from error
    if isinstance(given, Encoding):
        name = _checked_name(name_of(given))
        return OwnSpec.of(f"sat:{name}", _with_encoding(name, given), given)
    if not isinstance(given, Backend):
        raise InputError(f"{subject} no back end's name, cabp.Backend or cabp.Encoding")
    backend, name = copy.copy(given), _checked_name(getattr(given, "name", type(given).__name__))
    if name in _BUILT_IN:
        raise InputError(f"{name} is one of our back ends: give yours another `name`")
    vars(backend).update(name=name, problem_features=listed_in(backend.problem_features))
    has_its_default = backend.variant in ("", *backend.variants[:1])
    return OwnSpec.of(name if has_its_default else f"{name}:{backend.variant}", backend, given)


def _checked_name(name: object) -> str:
    if not (isinstance(name, str) and re.fullmatch(r"[^:,=]+", name)):
        raise InputError(f"a `name` is text without a colon, a comma or =, not {name!r}")
    return name


def _with_encoding(name: str, encoding: Encoding) -> Backend:
    from cabp_backends.solvers.sat.own_encoding import OwnEncoding

    return OwnEncoding(name, encoding)


def _plug_in(name: str) -> type[Backend]:
    if name not in backend_names():
        raise unknown_name("back end", name, backend_names())
    return _registered(ENTRY_POINT_GROUP, name, Backend)  # type: ignore[type-abstract]


def _registered(group: str, name: str, base: type[_Base]) -> type[_Base]:
    kind = "back end" if base is Backend else "encoding"
    try:
        found = entry_points(group=group)[name].load()
    except Exception as error:
        raise InputError(f"the plug-in {kind} {name!r} failed to load: {error}") from error
    if isinstance(found, type) and issubclass(found, base):
        return found
    is_misfiled = isinstance(found, type) and issubclass(found, Encoding)
    advice = f"; an encoding belongs in the group {ENCODINGS_GROUP}" if is_misfiled else ""
    raise InputError(
        f"the plug-in {kind} {name!r} is not a subclass of cabp.{base.__name__}{advice}"
    )
