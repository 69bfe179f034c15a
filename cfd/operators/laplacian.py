"""The pressure's matrix, straight from the edges: excess[i] x[i] + sum of weight (x[i] - x[j])."""

from cfd.kernels.compiled import inlined, kernel
from cfd.kernels.fields import Field
from cfd.kernels.strips import nth
from cfd.kernels.tensors import Tensor
from cfd.operators.edges import Edges, around, nodes_of, shared_nodes_of


@inlined
def _product(edges: Edges, excess: Field, x: Field, i: int) -> Tensor:
    here = x[i]
    total = excess[i] * here
    for e in around(edges, i):
        total += edges.weight[e] * (here - x[edges.to[e]])
    return total


@kernel
def multiply(edges: Edges, excess: Field, x: Field, product: Field) -> None:
    """This rank's part of the matrix times x."""
    for i in nodes_of(edges):
        product[i] = _product(edges, excess, x, i)


@kernel
def sweep(edges: Edges, excess: Field, rhs: Field, gain: Field, backward: bool, x: Field) -> None:
    """Move each node that is not shared by `gain` times its residual, one after the other."""
    own = edges.first_shared
    for visit in range(own):
        i = nth(edges.nodes, own - 1 - visit if backward else visit)
        x[i] += gain[i] * (rhs[i] - _product(edges, excess, x, i))


@kernel
def shared_residual(edges: Edges, excess: Field, rhs: Field, x: Field, residual: Field) -> None:
    """This rank's part of it, at the shared nodes."""
    for i in shared_nodes_of(edges):
        residual[i] = rhs[i] - _product(edges, excess, x, i)
