"""Arrays as an address and a length, for a kernel whose many parts all take its whole state.

As numba's own, each is seven words with a reference count. That doubles the time of the Hall
search, and nearly that of compiling it. A table has `len`, and single indices from 0, which give a
matrix's rows. They are not checked: to debug with `NUMBA_BOUNDSCHECK=1`, leave out `borrowed`.
"""

import operator
from collections.abc import Callable
from typing import Any

from numba import extending, types
from numba.core import cgutils


class _Table(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        self.item: Any = dtype if ndim == 1 else _Table(dtype, 1)
        super().__init__(f"Table({dtype}, {ndim})")


class _Layout(extending.models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, table: _Table) -> None:
        sizes = [("length", types.intp), ("width", types.intp)][: table.ndim]
        super().__init__(manager, table, [("address", types.CPointer(table.dtype)), *sizes])


def _borrow(_: Any, given: Any) -> Any:
    kinds = [_Table(kind.dtype, kind.ndim) if _is_contiguous(kind) else kind for kind in given]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = cgutils.unpack_tuple(builder, arguments[0])
        for place, kind in enumerate(given):
            if _is_contiguous(kind):
                array = cgutils.create_struct_proxy(kind)(context, builder, values[place])
                sizes = cgutils.unpack_tuple(builder, array.shape)
                values[place] = cgutils.make_anonymous_struct(builder, [array.data, *sizes])
        return context.make_tuple(builder, signature.return_type, values)

    return types.NamedTuple(kinds, given.instance_class)(given), generate


def _is_contiguous(kind: Any) -> bool:
    return isinstance(kind, types.Array) and kind.layout == "C"


def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if signature.args[0].ndim == 2:
        row = builder.mul(row, builder.extract_value(arguments[0], 2))
    return builder.gep(builder.extract_value(arguments[0], 0), [row], inbounds=True)


def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _address(context, builder, signature, arguments)
    if signature.args[0].ndim == 2:
        width = builder.extract_value(arguments[0], 2)
        return cgutils.make_anonymous_struct(builder, [address, width])
    return context.unpack_value(builder, signature.return_type, address)


def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = context.cast(builder, arguments[2], signature.args[2], signature.args[0].dtype)
    builder.store(value, _address(context, builder, signature, arguments))
    return context.get_dummy_value()


def _define(operation: Any, integers: int, result: Callable[[_Table], Any], code: Any) -> None:
    """Define an operation on a table and so many integers. `result` gives its type."""

    def typer(table: Any, index: Any = None, value: Any = None) -> Any:
        return result(table) if isinstance(table, _Table) else None

    extending.type_callable(operation)(lambda _: typer)
    extending.lower_builtin(operation, _Table, *[types.Integer] * integers)(code)


extending.register_model(_Table)(_Layout)
_define(len, 0, lambda _: types.intp, _length)
_define(operator.getitem, 1, lambda table: table.item, _read)
_define(operator.setitem, 2, lambda _: types.none, _write)

borrowed: Callable[[Any], Any] = extending.intrinsic(_borrow)
"""Within a kernel, this turns the contiguous arrays of a named tuple into tables."""
