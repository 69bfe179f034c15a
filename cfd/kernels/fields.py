"""Arrays whose rows a kernel reads and writes as tensors."""

import math
import operator
from functools import lru_cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import NativeValue, lower_builtin, models, register_model, type_callable, unbox

from cfd.kernels.strips import STRIP, first_row, lanes_in_use, number_of
from cfd.kernels.tensors import Tensor, TensorType, tensor_type
from cfd.kernels.traced import LANE, WIDTH, OfStrip, aggregate, intrinsic, padded, shuffled
from gapheat_base.arrays import Array

# An array with one row for each node or edge. In a kernel, `field[i]` is a number or a tensor, and
# can be assigned to. Indices are not checked, and do not count from the end.
# The array lies in memory row after row or, if `i` is a strip, entry after entry; see `Layout`.
# A strip's unused lanes read as zero. A field of integers has one for each strip.
type Field = Any


class FieldType(types.Type):
    """Numba's type for a field whose rows have one shape."""

    def __init__(self, entry: Any, shape: tuple[int, ...], by_entry: bool | None) -> None:
        """`by_entry` is None if it makes no difference."""
        self.entry, self.shape, self.by_entry = entry, shape, by_entry
        super().__init__(f"Field({entry}, {shape}, {by_entry})")

    def row(self, index: Any) -> Any:
        """The type of what an index of some type gives."""
        along_strip = index == STRIP and isinstance(self.entry, types.Float)
        if self.by_entry not in (along_strip, None):
            raise TypeError(f"{self} is not laid out for an index of type {index}")
        return tensor_type(self.entry, self.shape, along_strip)


@lru_cache(maxsize=1024)
def _field_type(
    dtype: np.dtype[Any], shape: tuple[int, ...], strides: tuple[int, ...]
) -> FieldType:
    (rows, *row), (down, *across), size = shape, strides, dtype.itemsize
    if row and dtype.kind != "f":
        raise TypeError(f"the tensors of a field must be of floats, not {dtype}")
    # The step from one entry of a row to the next, as each axis has it.
    steps = {across[n] / math.prod(row[n + 1 :]) for n in range(len(row)) if row[n] > 1}
    by_entry = not rows or (down == size and len(steps) <= 1)
    by_row = not rows or (down == size * math.prod(row) and steps <= {size})
    if not (by_entry or by_row):
        raise TypeError("a field must be contiguous, row after row or entry after entry")
    return FieldType(numba.from_dtype(dtype), tuple(row), None if by_entry == by_row else by_entry)


class Rows:
    """Hands an array to a kernel as a `Field`."""

    __slots__ = ("_numba_type_", "array")

    def __init__(self, array: Array) -> None:
        self.array, self._numba_type_ = array, _field_type(array.dtype, array.shape, array.strides)


@register_model(FieldType)
class _FieldModel(models.StructModel):
    def __init__(self, manager: Any, kind: FieldType) -> None:
        members = [("data", types.CPointer(kind.entry)), ("count", types.intp)]
        super().__init__(manager, kind, [*members, ("entry_bytes", types.intp)])


@unbox(FieldType)
def _unbox(kind: FieldType, rows: Any, c: Any) -> Any:
    """Borrow the array's memory, which the caller keeps alive."""
    array_type = types.Array(kind.entry, len(kind.shape) + 1, "A")
    held = c.pyapi.object_getattr_string(rows, "array")
    native = c.unbox(array_type, held)
    array = c.context.make_array(array_type)(c.context, c.builder, native.value)
    field = cgutils.create_struct_proxy(kind)(c.context, c.builder)
    field.data, field.count = array.data, c.builder.extract_value(array.shape, 0)
    last = max((axis for axis, size in enumerate(kind.shape, 1) if size > 1), default=0)
    field.entry_bytes = c.builder.extract_value(array.strides, last)
    c.context.nrt.decref(c.builder, array_type, native.value)
    c.pyapi.decref(held)
    return NativeValue(field._getvalue(), is_error=native.is_error)


def _row_address(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, Any]:
    """Where one row lies, and the type in which it is stored."""
    (kind, index_kind, *_), index = signature.args, values[1]
    if index_kind == STRIP:
        index = number_of(builder, index)
    else:
        index = context.cast(builder, index, index_kind, types.intp)
    offset = builder.mul(index, index.type(math.prod(kind.shape)))
    address = builder.gep(builder.extract_value(values[0], 0), [offset], inbounds=True)
    stored = context.get_data_type(kind.entry)
    if kind.shape:
        stored = ir.VectorType(stored, math.prod(kind.shape))
    return builder.bitcast(address, ir.PointerType(stored)), stored


def _strip_addresses(context: Any, builder: Any, kind: FieldType, values: Any) -> list[Any]:
    """Where each entry of a strip lies."""
    field = cgutils.create_struct_proxy(kind)(context, builder, values[0])
    first = builder.gep(field.data, [first_row(builder, values[1])])
    vector = ir.PointerType(ir.VectorType(context.get_data_type(kind.entry), WIDTH))
    first, step = builder.bitcast(first, cgutils.voidptr_t), field.entry_bytes
    offsets = (builder.mul(step, step.type(entry)) for entry in range(math.prod(kind.shape)))
    return [builder.bitcast(builder.gep(first, [offset]), vector) for offset in offsets]


@type_callable(len)
def _length_type(context: Any) -> Any:
    return lambda field: types.intp if isinstance(field, FieldType) else None


@lower_builtin(len, FieldType)
def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_value(values[0], 1)


@type_callable(operator.getitem)
def _read_type(context: Any) -> Any:
    return lambda field, index: field.row(index) if isinstance(field, FieldType) else None


@lower_builtin(operator.getitem, FieldType, types.Any)
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, row = signature.args[0], signature.return_type
    align = kind.entry.bitwidth // 8
    if _along_strip(row):
        vector, used = context.get_value_type(row).element, lanes_in_use(builder, values[1])
        vectors = [
            intrinsic(builder, "masked.load.{}.p0", vector, each, LANE(align), used, vector(None))
            for each in _strip_addresses(context, builder, kind, values)
        ]
        return aggregate(builder, vectors)
    value = builder.load(_row_address(context, builder, signature, values)[0], align=align)
    count = math.prod(kind.shape)
    return shuffled(builder, value, range(count), padded(count)) if kind.shape else value


@type_callable(operator.setitem)
def _write_type(context: Any) -> Any:
    return lambda field, index, value: types.none if isinstance(field, FieldType) else None


@lower_builtin(operator.setitem, FieldType, types.Any, types.Any)
def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, index, given = signature.args
    row, align = kind.row(index), kind.entry.bitwidth // 8
    value = context.cast(builder, values[2], given, row)
    if _along_strip(row):
        vectors, used = (
            OfStrip.of(builder, value, kind.shape).value,
            lanes_in_use(builder, values[1]),
        )
        addresses = _strip_addresses(context, builder, kind, values)
        for vector, each in zip(vectors, addresses, strict=True):
            intrinsic(builder, "masked.store.{}.p0", ir.VoidType(), vector, each, LANE(align), used)
    else:
        address, stored = _row_address(context, builder, signature, values)
        if kind.shape:
            value = shuffled(builder, value, range(stored.count), stored.count)
        builder.store(value, address, align=align)
    return context.get_dummy_value()


def as_stored(field: Field, value: Tensor) -> Tensor:
    """In a kernel, a value rounded to a field's precision."""


@type_callable(as_stored)
def _stored_type(context: Any) -> Any:
    return lambda field, value: field.row(STRIP if _along_strip(value) else types.intp)


@lower_builtin(as_stored, FieldType, types.Any)
def _stored(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.cast(builder, values[1], signature.args[1], signature.return_type)


def _along_strip(kind: Any) -> bool:
    return isinstance(kind, TensorType) and kind.along_strip
