"""A digest of what an object does, so that a study can tell when its code has changed.

It covers the object's attributes, its class, and the user's own functions and values that these
name. It is the same in every process, which a pickle is not. Libraries count by name alone.
"""

import dis
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

_LIBRARIES = (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())
_OURS = {"cabp", "cabp_core", "cabp_models", "cabp_proofs", "cabp_backends"}
# Python keeps these in a class for itself, and they can differ between two equal classes.
_BOOKKEEPING = {
    *("__dict__", "__weakref__", "__module__", "__slotnames__", "__firstlineno__"),
    *("__dataclass_fields__", "__annotations__", "_abc_impl"),
}


def fingerprint(given: object) -> str:
    digest = hashlib.sha256()
    for word in _Reader(type(given).__module__).words(given):
        digest.update(f"{len(word)}:".encode() + word)
    return digest.hexdigest()[:12]


def is_library(module: str | None) -> bool:
    if module is None or module.partition(".")[0] in _OURS | sys.stdlib_module_names:
        return True
    return str(getattr(sys.modules.get(module), "__file__", "")).startswith(_LIBRARIES)


class _Reader:
    def __init__(self, home: str) -> None:
        self._home = home
        """The module of the object's class is read even if it is an installed one."""
        self._seen: dict[int, object] = {}

    def words(self, given: object) -> Iterator[bytes]:
        match given:
            case None | bool() | int() | float() | complex() | str() | bytes():
                yield repr(given).encode(errors="backslashreplace")
            case set() | frozenset():
                yield from sorted(b"".join(_Reader(self._home).words(each)) for each in given)
            case tuple():
                yield f"tuple of {len(given)}".encode()
                for part in given:
                    yield from self.words(part)
            case _ if id(given) not in self._seen:
                self._seen[id(given)] = given
                yield from self.words(self._parts(given))

    def _parts(self, given: object) -> tuple[object, ...]:
        match given:
            case list():
                return tuple(given)
            case dict():
                return tuple(given.items())
            case CodeType():
                return (
                    given.co_code,
                    given.co_names,
                    given.co_consts,
                    *map(_source, _imports(given)),
                )
            case ModuleType():
                return given.__name__, _source(given.__name__)
            case FunctionType() if self._is_read(given.__module__):
                named = [given.__globals__.get(name) for name in _names(given.__code__)]
                cells = [cell.cell_contents for cell in given.__closure__ or ()]
                return given.__code__, given.__defaults__, given.__kwdefaults__, *named, *cells
            case type() if self._is_read(given.__module__):
                own = sorted(vars(given).keys() - _BOOKKEEPING)
                return given.__bases__, *((name, vars(given)[name]) for name in own)
            case type() | FunctionType():
                return given.__module__, given.__qualname__, getattr(given, "__wrapped__", None)
            case property():
                return (given.fget,)
        # A decorator's wrapper holds the user's function, and often an identity of its own.
        if (inner := getattr(given, "__wrapped__", None)) is not None:
            return type(given), inner
        with suppress(Exception):
            return type(given), given.__reduce_ex__(4)
        return (type(given),)

    def _is_read(self, module: str) -> bool:
        return not is_library(module) or (
            module == self._home and module.partition(".")[0] not in _OURS
        )


def _names(code: CodeType) -> list[str]:
    """The global names that it reads, in the functions inside it too."""
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    steps = dis.get_instructions(code)
    own = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
    return own + [name for each in inner for name in _names(each)]


def _imports(code: CodeType) -> list[str]:
    return [step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"]


def _source(module: str) -> bytes | None:
    """The text of a module of the user's own. Finding a package's top imports nothing."""
    with suppress(ImportError, ValueError, OSError):
        top = module.partition(".")[0]
        spec = None if top in _OURS else find_spec(top)
        if spec and spec.has_location and not str(spec.origin).startswith(_LIBRARIES):
            folders = map(Path, spec.submodule_search_locations or ())
            files = [file for folder in folders for file in sorted(folder.rglob("*.py"))]
            return b"".join(file.read_bytes() for file in files or [Path(str(spec.origin))])
    return None
