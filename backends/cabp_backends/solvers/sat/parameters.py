"""CaDiCaL's own parameters, checked by the very solver that python-sat bundles.

python-sat drops an unknown name in silence and lets the solver clamp a value. Its extension module
exports CaDiCaL's functions, so each parameter is first tried on a spare solver through them.
"""

import ctypes
from collections.abc import Callable
from ctypes import c_bool, c_char_p, c_int, c_void_p
from typing import Any

from cabp_core.errors import InputError
from cabp_core.settings import OptionValue

_LARGEST_VALUE = 2**31 - 1
_BYTES_OF_A_SOLVER_OBJECT = 4096  # ample: it is a handful of pointers


def checked_parameter(engine: str, name: str, value: OptionValue) -> int:
    """The value as the integer that the engine takes, or else why it does not take it."""
    if not isinstance(value, int) or abs(value) > _LARGEST_VALUE:
        raise InputError(f"{engine} takes true, false or a 32-bit integer, not {name}={value}")
    is_valid_option = _member(engine, "15is_valid_optionEPKc", c_bool, c_char_p)
    if not (name.isalnum() and is_valid_option(name.encode())):
        raise InputError(f"{engine} has no option {name!r}")
    if (nearest := _set_and_get(engine, name.encode(), value)) != value:
        raise InputError(f"{name}={value} is out of range for {engine}; the nearest is {nearest}")
    return nearest


def _set_and_get(engine: str, name: bytes, value: int) -> int:
    spare = ctypes.create_string_buffer(_BYTES_OF_A_SOLVER_OBJECT)
    _member(engine, "C1Ev", None, c_void_p)(spare)  # the constructor
    _member(engine, "3setEPKci", c_bool, c_void_p, c_char_p, c_int)(spare, name, value)
    reads: int = _member(engine, "3getEPKc", c_int, c_void_p, c_char_p)(spare, name)
    _member(engine, "D1Ev", None, c_void_p)(spare)  # the destructor
    return reads


def _member(engine: str, mangled: str, returns: Any, *takes: Any) -> Callable[..., Any]:
    """A function of, say, CaDiCaL195::Solver, by the linker's name for it."""
    import pysolvers

    symbol = f"_ZN10CaDiCaL{engine.removeprefix('cadical')}6Solver{mangled}"
    try:
        return ctypes.CFUNCTYPE(returns, *takes)((symbol, ctypes.CDLL(pysolvers.__file__)))
    except AttributeError:
        raise InputError(f"this build of python-sat cannot check {engine}'s options") from None
