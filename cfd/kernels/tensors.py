"""Small vectors and matrices that kernels keep in registers.

A NumPy expression on a row of an array would allocate memory in Numba. Here the row's shape is
part of its type, so the same expression becomes a few instructions, in any number of dimensions.
A kernel may use `+ - * / @`, `abs`, `min`, `max` and `math.sqrt` on tensors and numbers, and any
function marked `unrolled`. They work as in NumPy, where the tensors decide the precision and plain
numbers do not. A sum may start from `0.0`.

Where a kernel visits a strip of nodes at once, a tensor stands for that of each node, and even a
number from a field is a tensor. A kernel cannot branch on it, but by `exceeds`.
"""

import math
import operator
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

from cfd.kernels.traced import WIDTH, OfNode, OfStrip, aggregate, padded

type Tensor = Any  # a number, a vector or a matrix
_REALS = {types.float32: ir.FloatType(), types.float64: ir.DoubleType()}


class TensorType(types.Type):
    """Numba's type for a tensor of one shape and precision, at one node or along a strip."""

    def __init__(self, entry: Any, shape: tuple[int, ...], along_strip: bool) -> None:
        self.entry, self.shape, self.along_strip = entry, shape, along_strip
        self.traced = OfStrip if along_strip else OfNode
        super().__init__(f"Tensor({entry}, {shape}, {along_strip})")

    def unify(self, context: Any, other: Any) -> Any:
        if isinstance(other, TensorType) and other.shape == self.shape:
            return _result([self, other], self.shape)
        return self if isinstance(other, types.Float) else None


@register_model(TensorType)
class _TensorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: TensorType) -> None:
        real, count = _REALS[kind.entry], math.prod(kind.shape)
        along_strip = ir.ArrayType(ir.VectorType(real, WIDTH), count)
        held = along_strip if kind.along_strip else ir.VectorType(real, padded(count))
        super().__init__(manager, kind, held)


def tensor_type(entry: Any, shape: tuple[int, ...], along_strip: bool = False) -> Any:
    """The type of such a value. At one node and with no axes, it is a plain number."""
    return TensorType(entry, shape, along_strip) if shape or along_strip else entry


def _result(kinds: Iterable[Any], shape: tuple[int, ...]) -> Any:
    """The type of a result of this shape, from operands of some types."""
    tensors = [kind for kind in kinds if isinstance(kind, TensorType)]
    entry = max((kind.entry for kind in tensors), default=types.float64)
    return tensor_type(entry, shape, any(kind.along_strip for kind in tensors))


def _teach(
    name: Any, function: Callable[..., Any], *signatures: tuple[Any, ...], known: bool = True
) -> None:
    """Make a call of `name` on tensors compile to what `function` does to arrays.

    If the name is `known` to Numba, its own rules apply to plain numbers.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        traced, like = [], _result(signature.args, (1,))
        for kind, value in zip(signature.args, values, strict=True):
            wanted = _result([like], kind.shape) if isinstance(kind, TensorType) else like.entry
            value = context.cast(builder, value, kind, wanted)
            traced.append(like.traced.of(builder, value, _shape(kind)))
        found = function(*traced)
        return found if signature.return_type == types.boolean else found.native()

    def typer(first: Any, second: Any = None, third: Any = None) -> Any:
        kinds = [kind for kind in (first, second, third) if kind is not None]
        if known and not any(isinstance(kind, TensorType) for kind in kinds):
            return None
        try:
            found = np.asarray(function(*(np.ones(_shape(kind)) for kind in kinds)))
        except (ValueError, IndexError):  # the shapes do not fit, or not until a sum's later terms
            return None
        return types.boolean if found.dtype == bool else _result(kinds, found.shape)

    type_callable(name)(lambda context: typer)
    for signature in signatures:
        lower_builtin(name, *signature)(emit)


def _shape(kind: Any) -> tuple[int, ...]:
    return kind.shape if isinstance(kind, TensorType) else ()


@lower_cast(TensorType, TensorType)
def _convert(context: Any, builder: Any, source: TensorType, target: TensorType, value: Any) -> Any:
    if (source.shape, source.along_strip) != (target.shape, target.along_strip):
        raise TypeError(f"{source} does not fit {target}")
    convert = builder.fpext if source.entry < target.entry else builder.fptrunc
    held = context.get_value_type(target)
    if not target.along_strip:
        return convert(value, held)
    vectors = OfStrip.of(builder, value, source.shape).value
    return aggregate(builder, [convert(each, held.element) for each in vectors])


@lower_cast(types.Float, TensorType)
def _fill(context: Any, builder: Any, source: Any, target: TensorType, value: Any) -> Any:
    number = context.cast(builder, value, source, target.entry)
    return target.traced.of(builder, number, ()).broadcast(target.shape).native()


_PAIRS = (TensorType, TensorType), (TensorType, types.Number), (types.Number, TensorType)
for _name in ("add", "sub", "mul", "truediv", "matmul"):
    for _spelling in (_name, f"i{_name}"):
        _teach(getattr(operator, _spelling), getattr(operator, _name), *_PAIRS)
_teach(max, lambda a, b: np.where(a < b, b, a), *_PAIRS)
_teach(min, lambda a, b: np.where(b < a, b, a), *_PAIRS)
_teach(operator.neg, operator.neg, (TensorType,))
_teach(abs, abs, (TensorType,))
_teach(math.sqrt, lambda a: a**0.5, (TensorType,))


def unrolled[Function: Callable[..., Any]](function: Function) -> Function:
    """Let kernels call a short NumPy function of up to three tensors. Python still can."""
    _teach(function, function, (types.VarArg(types.Any),), known=False)
    return function


@unrolled
def exceeds(value: Tensor, limit: Tensor) -> Tensor:
    """Whether any entry does, at any node of a strip."""
    return (limit < value).any()


@unrolled
def outer(vector: Tensor, other: Tensor) -> Tensor:
    """[a, ...] = vector[a] * other[...]"""
    return vector[(..., *[None] * len(other.shape))] * other


@unrolled
def inner(first: Tensor, second: Tensor) -> Tensor:
    """The sum of the products of like entries."""
    return (first * second).sum()


@unrolled
def absolute_sum(tensor: Tensor) -> Tensor:
    """The sum of the entries' magnitudes."""
    return abs(tensor).sum()


@unrolled
def symmetric(matrix: Tensor) -> Tensor:
    """The symmetric part."""
    return (matrix + matrix.transpose()) * 0.5


@unrolled
def deviator(matrix: Tensor) -> Tensor:
    """The part that has no trace."""
    identity = np.eye(matrix.shape[0])
    return matrix - inner(matrix, identity) * (identity / len(identity))


@unrolled
def axis_cross(vector: Tensor) -> Tensor:
    """The cross product of the shaft's direction, which is the third axis, with a vector."""
    count = vector.shape[-1]
    return vector[..., [1, 0, 2][:count]] * np.array([-1.0, 1.0, 0.0][:count])
