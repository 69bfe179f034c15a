"""Stand-ins for arrays, which turn what a NumPy function does to them into LLVM's instructions."""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from typing import Any, Self

import numpy as np
from llvmlite import ir
from numba.core.cgutils import get_or_insert_function

from gapheat_base.arrays import Array

WIDTH = 8  # the nodes of a strip; see `strips`
LANE = ir.IntType(32)


def padded(count: int) -> int:
    """The lanes that hold so many entries.

    Unless their number is a power of two, LLVM takes a running sum apart in every turn of a loop.
    """
    return 1 << (count - 1).bit_length()


def shuffled(builder: Any, vector: Any, lanes: Iterable[int], count: int) -> Any:
    """A vector of `count` lanes: those named, and then any."""
    order = list(lanes)
    if count == vector.type.count and order == list(range(len(order))):
        return vector
    order += order[-1:] * (count - len(order))
    return builder.shuffle_vector(vector, vector, ir.VectorType(LANE, count)(order))


def intrinsic(builder: Any, name: str, result: Any, *given: Any) -> Any:
    """Call one of LLVM's own functions. `{}` in its name stands for the vector that it works on."""
    vector = result if isinstance(result, ir.VectorType) else given[0].type
    name = name.format(f"v{vector.count}{vector.element.intrinsic_name}")
    kind = ir.FunctionType(result, [each.type for each in given])
    return builder.call(get_or_insert_function(builder.module, kind, f"llvm.{name}"), given)


class Traced(ABC):
    """`places` says where in `value` each entry lies."""

    __array_ufunc__ = None  # so that `array * traced` comes here

    def __init__(self, builder: Any, value: Any, places: Array) -> None:
        self.builder, self.value, self.places = builder, value, np.asarray(places)
        self.shape = self.places.shape

    @classmethod
    @abstractmethod
    def of(cls, builder: Any, native: Any, shape: tuple[int, ...]) -> Self:
        """From a tensor or a number as Numba holds it."""

    @abstractmethod
    def native(self) -> Any:
        """The reverse of `of`."""

    @abstractmethod
    def any(self) -> Any:
        """Whether a comparison holds for any entry, as one of LLVM's bits."""

    @abstractmethod
    def _constant(self, numbers: list[float]) -> Any:
        """A `value` that holds them."""

    @abstractmethod
    def _joined(self, entries: Sequence[Self]) -> Any:
        """A `value` that holds them."""

    @abstractmethod
    def _applied(self, instruction: Callable[..., Any], operands: Sequence[Self]) -> Any:
        """The `value` of an instruction on each entry, of operands of one shape."""

    def broadcast(self, shape: tuple[int, ...]) -> Self:
        return self._at(np.broadcast_to(self.places, shape))

    def _at(self, places: Array) -> Self:
        return type(self)(self.builder, self.value, places)

    @classmethod
    def _in_order(cls, builder: Any, value: Any, shape: tuple[int, ...]) -> Self:
        return cls(builder, value, np.arange(math.prod(shape)).reshape(shape))

    def _traced(self, other: Any) -> Self:
        if isinstance(other, type(self)):
            return other
        value = self._constant(np.ravel(other).astype(float).tolist())
        return self._in_order(self.builder, value, np.shape(other))

    def _each(self, instruction: Callable[..., Any], *operands: Any) -> Self:
        traced = [self._traced(each) for each in operands]
        shape = np.broadcast_shapes(*(each.shape for each in traced))
        value = self._applied(instruction, [each.broadcast(shape) for each in traced])
        return self._in_order(self.builder, value, shape)

    def _function(self, name: str) -> Self:
        return self._each(lambda x: intrinsic(self.builder, name + ".{}", x.type, x), self)

    def __getitem__(self, index: Any) -> Self:
        return self._at(self.places[index])

    def transpose(self) -> Self:
        return self._at(self.places.T)

    def __add__(self, other: Any) -> Self:
        return self._each(self.builder.fadd, self, other)

    def __sub__(self, other: Any) -> Self:
        return self._each(self.builder.fsub, self, other)

    def __mul__(self, other: Any) -> Self:
        return self._each(self.builder.fmul, self, other)

    def __truediv__(self, other: Any) -> Self:
        return self._each(self.builder.fdiv, self, other)

    def __neg__(self) -> Self:
        return self._each(self.builder.fneg, self)

    def __abs__(self) -> Self:
        return self._function("fabs")

    def __pow__(self, power: float) -> Self:
        return self._function("sqrt") if power == 0.5 else NotImplemented

    def __lt__(self, other: Any) -> Self:
        return self._each(partial(self.builder.fcmp_ordered, "<"), self, other)

    def __eq__(self, other: Any) -> Any:
        return self._each(partial(self.builder.fcmp_ordered, "=="), self, other)

    def __matmul__(self, other: Self) -> Self:
        left = self[..., None, :] if len(other.shape) > 1 else self
        return reduce(operator.add, (left[..., n] * other[n] for n in range(other.shape[0])))

    def sum(self) -> Self:
        return reduce(operator.add, (self[index] for index in np.ndindex(self.shape)))

    def __array_function__(self, function: Any, kinds: Any, arguments: Any, options: Any) -> Any:
        if function is np.where:
            return self._each(self.builder.select, *arguments)
        if function is np.hstack:
            parts = map(self._traced, arguments[0])
            entries = [part[index] for part in parts for index in np.ndindex(part.shape)]
            return self._in_order(self.builder, self._joined(entries), (len(entries),))
        return NotImplemented

    def _any_lane(self, bits: Any) -> Any:
        return intrinsic(self.builder, "vector.reduce.or.{}", ir.IntType(1), bits)


class OfNode(Traced):
    """One node's tensor. The value is a vector, with a lane for each entry."""

    @classmethod
    def of(cls, builder: Any, native: Any, shape: tuple[int, ...]) -> Self:
        return cls._in_order(builder, native if shape else _vector(builder, [native]), shape)

    def native(self) -> Any:
        if not self.shape:
            return self.builder.extract_element(self.value, LANE(int(self.places)))
        return self._lanes(padded(self.places.size))

    def any(self) -> Any:
        return self._any_lane(self._lanes(self.places.size))

    def _lanes(self, count: int) -> Any:
        return shuffled(self.builder, self.value, self.places.ravel().tolist(), count)

    def _constant(self, numbers: list[float]) -> Any:
        return ir.VectorType(self.value.type.element, len(numbers))(numbers)

    def _joined(self, entries: Sequence[Self]) -> Any:
        return _vector(self.builder, [entry.native() for entry in entries])

    def _applied(self, instruction: Callable[..., Any], operands: Sequence[Self]) -> Any:
        return instruction(*(each._lanes(padded(each.places.size)) for each in operands))


class OfStrip(Traced):
    """The tensors of a strip. The value has a vector for each entry, with a lane for each node."""

    @classmethod
    def of(cls, builder: Any, native: Any, shape: tuple[int, ...]) -> Self:
        if isinstance(native.type, ir.ArrayType):
            value = [builder.extract_value(native, n) for n in range(native.type.count)]
        else:
            value = [shuffled(builder, _vector(builder, [native]), [0], WIDTH)]
        return cls._in_order(builder, value, shape)

    def native(self) -> Any:
        return aggregate(self.builder, self._vectors())

    def any(self) -> Any:
        return self._any_lane(reduce(self.builder.or_, self._vectors()))

    def _vectors(self) -> list[Any]:
        return [self.value[place] for place in self.places.flat]

    def _constant(self, numbers: list[float]) -> Any:
        return [self.value[0].type([number] * WIDTH) for number in numbers]

    def _joined(self, entries: Sequence[Self]) -> Any:
        return [entry._vectors()[0] for entry in entries]

    def _applied(self, instruction: Callable[..., Any], operands: Sequence[Self]) -> Any:
        return list(map(instruction, *(each._vectors() for each in operands)))


def aggregate(builder: Any, vectors: Sequence[Any]) -> Any:
    """A strip's tensors as Numba holds them."""
    value = ir.ArrayType(vectors[0].type, len(vectors))(None)
    for place, vector in enumerate(vectors):
        value = builder.insert_value(value, vector, place)
    return value


def _vector(builder: Any, numbers: Sequence[Any]) -> Any:
    value = ir.VectorType(numbers[0].type, len(numbers))(None)
    for lane, number in enumerate(numbers):
        value = builder.insert_element(value, number, LANE(lane))
    return value
