"""Strips: up to eight consecutive rows of a field, which a kernel visits at once.

In 3D the nodes are numbered along the shaft. The neighbours of consecutive nodes are then
consecutive too, so one instruction of the processor serves a whole strip. A kernel is written for
one node at a time. It works on strips when it gets `Strips` in place of its indices.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import (
    NativeValue,
    intrinsic,
    lower_builtin,
    models,
    overload,
    register_model,
    type_callable,
    unbox,
)

from cfd.kernels.traced import LANE, WIDTH
from gapheat_base.arrays import Array

# Rows to visit: the first so many, or `Strips` of them.
type Visits = Any
# For each of some visits, a row of another field: an array of integers, or `Strips`.
type Indices = Any
_INLINE = {"forceinline": True}


class _StripType(types.Type):
    """Three integers: the row of its first lane, a bit for each lane in use, and its own number."""


STRIP = _StripType("Strip")


class _TableType(types.SimpleIterableType):
    pass


class _CursorType(types.SimpleIteratorType):
    pass


_CURSOR = _CursorType("StripCursor", STRIP)
_TABLE = _TableType("Strips", _CURSOR)


class Strips:
    """A table of strips. A kernel can loop over it, or index it by a strip of a like table."""

    _numba_type_ = _TABLE

    def __init__(self, rows: Array, starts: Array, lanes: Array) -> None:
        """Each strip takes the `rows` from its start to the next, beginning in its lane."""
        counts = np.diff(starts, append=len(rows))
        used = ((1 << counts) - 1) << lanes
        columns = (rows[starts] - lanes, used, np.arange(len(starts)))
        self.table = np.ascontiguousarray(np.column_stack(columns), np.int32)
        self.address, self.count = self.table.ctypes.data, len(starts)


def strip_starts(goes_on: Array) -> Array:
    """Where strips start, if each row says whether it may be in one with the row before it."""
    row = np.arange(len(goes_on))
    run_start = np.maximum.accumulate(np.where(goes_on, 0, row))
    return np.flatnonzero((row - run_start) % WIDTH == 0)


def each(visits: Visits) -> Any:
    """For a kernel to loop over."""


def between(visits: Visits, begin: int, end: int) -> Any:
    """For a kernel to loop over: those with the numbers from `begin` up to `end`."""


def nth(visits: Visits, number: int) -> Any:
    """In a kernel, the row or the strip with this number."""


@overload(each, jit_options=_INLINE, strict=False)
def _each(visits: Any) -> Any:
    return (lambda visits: visits) if visits == _TABLE else lambda visits: range(visits)


@overload(between, jit_options=_INLINE, strict=False)
def _between(visits: Any, begin: Any, end: Any) -> Any:
    if visits == _TABLE:
        return lambda visits, begin, end: _part(visits, begin, end)
    return lambda visits, begin, end: range(begin, end)


@overload(nth, jit_options=_INLINE, strict=False)
def _nth(visits: Any, number: Any) -> Any:
    if visits == _TABLE:
        return lambda visits, number: visits[number]
    return lambda visits, number: number


def first_row(builder: Any, strip: Any) -> Any:
    """Of its first lane, whether that is in use or not."""
    return builder.sext(builder.extract_value(strip, 0), cgutils.intp_t)


def lanes_in_use(builder: Any, strip: Any) -> Any:
    """A vector of bits."""
    bits = builder.trunc(builder.extract_value(strip, 1), ir.IntType(WIDTH))
    return builder.bitcast(bits, ir.VectorType(ir.IntType(1), WIDTH))


def number_of(builder: Any, strip: Any) -> Any:
    """Its place in its table."""
    return builder.zext(builder.extract_value(strip, 2), cgutils.intp_t)


@register_model(_StripType)
class _StripModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.ArrayType(LANE, 3))


@register_model(_TableType)
class _TableModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("data", types.CPointer(STRIP)), ("count", types.intp)])


@register_model(_CursorType)
class _CursorModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        members = [("table", _TABLE), ("passed", types.EphemeralPointer(types.intp))]
        super().__init__(manager, kind, members)


def _proxy(kind: Any, context: Any, builder: Any, value: Any = None) -> Any:
    return cgutils.create_struct_proxy(kind)(context, builder, value)


@unbox(_TableType)
def _unbox(kind: Any, strips: Any, c: Any) -> Any:
    """Borrow the table's memory, which the caller keeps alive."""
    table = _proxy(kind, c.context, c.builder)
    address, count = (c.pyapi.object_getattr_string(strips, name) for name in ("address", "count"))
    table.data = c.builder.bitcast(c.pyapi.long_as_voidptr(address), table.data.type)
    table.count = c.pyapi.number_as_ssize_t(count)
    c.pyapi.decref(address)
    c.pyapi.decref(count)
    return NativeValue(table._getvalue())


@intrinsic
def _part(typing: Any, table: Any, begin: Any, end: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        part = _proxy(_TABLE, context, builder, values[0])
        part.data, part.count = builder.gep(part.data, [values[1]]), builder.sub(*values[:0:-1])
        return part._getvalue()

    return _TABLE(_TABLE, types.intp, types.intp), emit


@type_callable(operator.getitem)
def _look_up_type(context: Any) -> Any:
    return lambda table, index: STRIP if table == _TABLE else None


@lower_builtin(operator.getitem, _TableType, types.Any)
def _look_up(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (table, index), kind = values, signature.args[1]
    by_strip = kind == STRIP
    index = (
        number_of(builder, index) if by_strip else context.cast(builder, index, kind, types.intp)
    )
    return builder.load(builder.gep(builder.extract_value(table, 0), [index]))


@lower_builtin("getiter", _TableType)
def _start(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    cursor = _proxy(_CURSOR, context, builder)
    cursor.table, cursor.passed = values[0], cgutils.alloca_once_value(builder, cgutils.intp_t(0))
    return cursor._getvalue()


@lower_builtin("iternext", _CursorType)
@iternext_impl(RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    cursor = _proxy(_CURSOR, context, builder, values[0])
    table, passed = _proxy(_TABLE, context, builder, cursor.table), builder.load(cursor.passed)
    more = builder.icmp_signed("<", passed, table.count)
    result.set_valid(more)
    with builder.if_then(more):
        result.yield_(builder.load(builder.gep(table.data, [passed])))
        builder.store(builder.add(passed, passed.type(1)), cursor.passed)
