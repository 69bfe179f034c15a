"""The pressure equation, solved directly by substructuring.

Each rank factorises its interior once. What remains is a small dense system on the shared
nodes, of which only the part on the sliding circle changes as the rotor turns.
"""

import numpy as np
from petsc4py import PETSc
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve
from scipy.linalg.lapack import dpotri
from scipy.sparse.linalg import splu

from cfd.exchange.slots import Slots
from cfd.graph import Graph
from cfd.kernels.compiled import kernel
from gapheat_base.arrays import Array
from gapheat_base.ranks import total
from gapheat_base.stopping import stops_held

# Memory on each rank for its rows of the inverses of the circle's matrix, one for each shift.
# Those beyond it are recomputed. Reading them limits the speed, hence single precision.
INVERSE_BYTES = 900e6
NO_PIVOTING = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}  # for SuperLU


class DirectPressure:
    """Solves -laplace(p) = rhs, with p = 0 on `open_nodes` and no flux elsewhere."""

    strict = True

    def __init__(self, graph: Graph, open_nodes: Array) -> None:
        assert isinstance(graph.shared, Slots)
        self.shared = shared = graph.shared
        self.graph, self.sliding = graph, graph.piece.sliding
        anchor = np.zeros(graph.count)
        anchor[open_nodes] = 1e10
        if not self.sliding and len(open_nodes) == 0:
            anchor[graph.comm.allreduce(int(graph.piece.names[~graph.closed].min()), min)] = 1.0
        weights = graph.open_weights
        diagonal = weights.sum(axis=1) + (anchor[graph.piece.names] + graph.closed) / graph.copies
        local = self._factorise((sparse.diags_array(diagonal) - weights).tocsc(), shared.first)

        # Slots: those that never change, the stator's side of the circle, the rotor's side.
        self.slot = shared.home + shared.circle_nodes * shared.turning
        self.size, static = shared.static + 2 * shared.circle_nodes, shared.static
        place = (np.arange(len(self.slot)), self.slot)
        spread = sparse.csr_array((np.ones(len(self.slot)), place), (len(self.slot), self.size))
        schur = total(graph.comm, spread.T @ (spread.T @ local).T)
        self.static_inverse = cho_solve(cho_factor(schur[:static, :static]), np.eye(static))
        self.to_circle = self.static_inverse @ schur[:static, static:]
        circle = schur[static:, static:] - schur[static:, :static] @ self.to_circle
        self.stator_side = circle[: shared.circle_nodes, : shared.circle_nodes].copy()
        self.rotor_side = circle[shared.circle_nodes :, shared.circle_nodes :].copy()
        self.inverses: dict[int, Array] = {}

    def _factorise(self, matrix: sparse.csc_array, interior: int) -> Array:
        """Eliminate the interior, and return what that leaves on the shared nodes."""
        count = matrix.shape[0]
        self.order = np.arange(count)
        self.lower = (np.zeros(1, np.uint32), np.zeros(0, np.uint32), np.zeros(0))
        self.pivots = np.zeros(0)
        if interior == 0:
            return matrix.toarray()
        # With the shared nodes last, the factors' last block holds the Schur complement.
        # Adding the identity to it keeps the matrix regular.
        lifted = matrix + sparse.diags_array((np.arange(count) >= interior).astype(float))
        self.order[:interior] = _dissect(matrix[:interior, :interior].tocsr())
        factors = splu(lifted[self.order][:, self.order].tocsc(), "NATURAL", **NO_PIVOTING)
        if (factors.perm_c != np.arange(count)).any() or (factors.perm_r != factors.perm_c).any():
            raise RuntimeError("SuperLU reordered a matrix that it was asked to keep in order")
        pivots, whole = factors.U.diagonal(), factors.L
        lower = sparse.tril(whole[:, :interior], -1, format="csc")
        lower.eliminate_zeros()
        self.lower = (lower.indptr.astype(np.uint32), lower.indices.astype(np.uint32), lower.data)
        self.pivots = pivots[:interior]
        last = whole[interior:, interior:].toarray()
        return np.asarray((last * pivots[interior:]) @ last.T - np.eye(count - interior))

    def solve(self, rhs: Array, shift: int, last: Array) -> Array:
        """The pressure, from this rank's part of the right-hand side."""
        shared = self.shared
        work = rhs[self.order]
        _forward(*self.lower, work)
        sums = np.bincount(self.slot, work[shared.first :], self.size).astype(float)
        sums = total(self.graph.comm, sums)
        static = sums[: shared.static]
        circle = self._solve_circle(sums[shared.static :] - static @ self.to_circle, shift)
        static = self.static_inverse @ static - self.to_circle @ circle
        work[shared.first :] = np.concatenate([static, circle])[self.slot]
        _backward(*self.lower, self.pivots, work)
        pressure = np.empty_like(work)
        pressure[self.order] = work
        return pressure

    def close(self) -> None:
        """Free the inverses."""
        self.inverses.clear()

    def _solve_circle(self, rhs: Array, shift: int) -> Array:
        sliding = self.sliding
        if not sliding:
            return rhs
        # Any shift is one within the first period, turned by whole stator pitches.
        count, phase = sliding.count, shift % sliding.period
        pitches = range(0, count, sliding.stator_steps)
        turn = next(n for n in pitches if (shift - phase - n) % sliding.rotor_steps == 0)
        comm = self.graph.comm
        mine = slice(comm.rank, count, comm.size)
        rows = self._inverse(phase)
        stator = (np.arange(count) + turn) % count
        rotor = (stator - shift) % count + count
        pressure, result = np.zeros(count), np.empty_like(rhs)
        pressure[mine] = rows @ (rhs[stator] + rhs[rotor]).astype(np.float32)
        result[stator] = result[rotor] = total(comm, pressure)
        return result

    def _inverse(self, phase: int) -> Array:
        """This rank's rows of the inverse of the circle's matrix. Collective.

        The ranks invert the matrices of the coming shifts side by side, and deal out the rows.
        """
        assert self.sliding
        comm, count, period = self.graph.comm, self.sliding.count, self.sliding.period
        if phase not in self.inverses:
            kept = int(INVERSE_BYTES / 4 / count**2 * comm.size)
            self.inverses = {each: rows for each, rows in self.inverses.items() if each < kept}
            phases = range(phase, min(phase + comm.size, period))
            whole = np.zeros((0, count), np.float32)
            if comm.rank < len(phases):
                turned = np.roll(self.rotor_side, (phases[comm.rank],) * 2, (0, 1))
                whole = _inverted(self.stator_side + turned + 1 / count)  # makes the mean p zero
            dealt = comm.alltoall([whole[rank :: comm.size].copy() for rank in range(comm.size)])
            self.inverses.update(zip(phases, dealt, strict=False))
        return self.inverses[phase]


def _inverted(matrix: Array) -> Array:
    """Of a positive definite matrix."""
    factor = cho_factor(matrix, check_finite=False)
    upper = np.triu(dpotri(factor[0], overwrite_c=True)[0].astype(np.float32))
    return np.asarray(upper + np.triu(upper, 1).T)


@stops_held()
def _dissect(matrix: sparse.csr_array) -> Array:
    """A nested-dissection order, which keeps the factor's rows for the shared nodes short."""
    csr = (matrix.indptr.astype(PETSc.IntType), matrix.indices.astype(PETSc.IntType), matrix.data)
    local = PETSc.Mat().createAIJ(matrix.shape, csr=csr, comm=PETSc.COMM_SELF)
    kind = "metisnd" if PETSc.Sys.hasExternalPackage("metis") else "nd"
    return np.array(local.getOrdering(kind)[0].indices)


@kernel
def _forward(start: Array, row: Array, value: Array, x: Array) -> None:
    for j in range(len(start) - 1):
        known = x[j]
        for e in range(start[j], start[j + 1]):
            x[row[e]] -= value[e] * known


@kernel
def _backward(start: Array, row: Array, value: Array, pivots: Array, x: Array) -> None:
    for j in range(len(start) - 2, -1, -1):
        result = x[j] / pivots[j]
        for e in range(start[j], start[j + 1]):
            result -= value[e] * x[row[e]]
        x[j] = result
