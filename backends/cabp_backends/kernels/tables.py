"""Arrays as an address and a length, for a kernel whose many parts all take its whole state.

As numba's own, each is seven words with a reference count. That doubles the time of the Hall
search, and nearly that of compiling it. A table has `len`, and indices from 0 that are not checked:
to debug with `NUMBA_BOUNDSCHECK=1`, leave out `borrowed`.
"""

import operator
from collections.abc import Callable
from typing import Any

from numba import extending, types
from numba.core import cgutils


class _Table(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Table({dtype})")


class _Layout(extending.models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, table: _Table) -> None:
        members = [("address", types.CPointer(table.dtype)), ("length", types.intp)]
        super().__init__(manager, table, members)


def _borrow(_: Any, given: Any) -> Any:
    kinds = [_Table(kind.dtype) if isinstance(kind, types.Array) else kind for kind in given]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = cgutils.unpack_tuple(builder, arguments[0])
        for place, kind in enumerate(given):
            if isinstance(kind, types.Array):
                array = cgutils.create_struct_proxy(kind)(context, builder, values[place])
                values[place] = cgutils.make_anonymous_struct(builder, [array.data, array.nitems])
        return context.make_tuple(builder, signature.return_type, values)

    return types.NamedTuple(kinds, given.instance_class)(given), generate


def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.extract_value(arguments[0], 0), [row], inbounds=True)


def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _address(context, builder, signature, arguments)
    return context.unpack_value(builder, signature.return_type, address)


def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = context.cast(builder, arguments[2], signature.args[2], signature.args[0].dtype)
    builder.store(value, _address(context, builder, signature, arguments))
    return context.get_dummy_value()


def _define(operation: Any, integers: int, typer: Any, code: Any) -> None:
    """An operation on a table and so many integers. `typer` gives its type, or None for others."""
    extending.type_callable(operation)(lambda _: typer)
    extending.lower_builtin(operation, _Table, *[types.Integer] * integers)(code)


extending.register_model(_Table)(_Layout)
_define(len, 0, lambda table: types.intp if isinstance(table, _Table) else None, _length)
_define(
    operator.getitem, 1, lambda table, _: table.dtype if isinstance(table, _Table) else None, _read
)
_define(
    operator.setitem,
    2,
    lambda table, _, __: types.none if isinstance(table, _Table) else None,
    _write,
)

borrowed: Callable[[Any], Any] = extending.intrinsic(_borrow)
"""Within a kernel: its argument, a named tuple, with a table for each of its contiguous arrays."""
