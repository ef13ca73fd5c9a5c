"""The class that a user names as file.py:Class or module:Class. No stored name ever comes here."""

import hashlib
import sys
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from types import ModuleType

from cabp_core.errors import CabpError, InputError, unknown_name


def load(place: str, name: str) -> object:
    try:
        module = _run_file(Path(place)) if place.endswith(".py") else _import(place)
    except CabpError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"{place} failed to load: {type(error).__name__}: {error}") from error
    try:
        return attrgetter(name)(module)
    except AttributeError:
        classes = (key for key, each in vars(module).items() if isinstance(each, type))
        raise unknown_name(f"class in {place}", name, classes) from None


def _run_file(path: Path) -> ModuleType:
    """The file is read afresh, so a notebook sees its edits. It may import its siblings."""
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    path, source = path.resolve(), path.read_bytes()
    _look_in(path.parent)
    module = ModuleType(f"_cabp_own_{hashlib.sha256(bytes(path) + source).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    exec(compile(source, str(path), "exec"), vars(module))
    return module


def _import(name: str) -> ModuleType:
    _look_in(Path.cwd())  # A command's import path lacks the folder that it is run in.
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        if error.name and f"{name}.".startswith(f"{error.name}."):
            raise NoSuchModule(f"there is no back end or module {name!r}") from None
        raise


def _look_in(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


class NoSuchModule(InputError):
    """The name may as well be a mistyped back end's."""
