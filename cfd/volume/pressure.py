"""The pressure equation, by conjugate gradients with PETSc's algebraic multigrid.

The rotor passes through the same few shifts in every period. Each has its own matrix and
multigrid, built once, and remembers how the pressure changed there in the last periods.
"""

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from cfd.graph import Graph
from cfd.solver import Diverged
from cfd.steady import assembled
from gapheat_base.arrays import Array

# The last correction of the velocity, as a root mean square over the speed scale.
TOLERANCE, STRICT_TOLERANCE = 5e-4, 3e-6
MAX_ITERATIONS = 200
_OPTIONS = {
    "pc_type": "gamg",
    "pc_gamg_threshold": 0.12,  # the cells are flat, so only strong links make aggregates
    "pc_gamg_threshold_scale": 0.5,
    # Plain aggregates need half as many cycles again, at half the cost, and are quick to build.
    "pc_gamg_agg_nsmooths": 0,
    "pc_gamg_aggressive_coarsening": 2,
    # A direct solve of so many is as quick as more levels, and a cycle leaves half the error.
    "pc_gamg_coarse_eq_limit": 2500,
    "pc_gamg_process_eq_limit": 400,
    "mg_coarse_sub_pc_type": "cholesky",
    "mg_coarse_sub_pc_factor_mat_ordering_type": "nd",
    "pc_mg_distinct_smoothup": "",
}
# One Gauss-Seidel sweep forward on the way down, and one backward on the way up.
for _stage, _way in (("mg_levels", "forward"), ("mg_levels_up", "backward")):
    _OPTIONS |= {f"{_stage}_ksp_type": "richardson", f"{_stage}_ksp_max_it": 1}
    _OPTIONS |= {f"{_stage}_pc_type": "sor", f"{_stage}_pc_sor_local_{_way}": ""}


class MultigridPressure:
    """Solves -laplace(p) = rhs, with p = 0 in an outlet and no flux through other boundaries."""

    strict = False

    def __init__(self, graph: Graph, speed_scale: float) -> None:
        self.graph, cells = graph, graph.piece.cells
        self.scale = speed_scale**2 * float(graph.sum(graph.volume.sum(keepdims=True))[0])
        # The excess fixes the level of p, also in a pocket that the walls' cells cut off.
        diagonal = graph.open_weights.sum(axis=1) + 1e-10 * graph.weights.sum(axis=1)
        self.outlet = graph.nodes.outlet > 0
        free = sparse.diags_array(1.0 * ~self.outlet)
        matrix = sparse.diags_array(diagonal + graph.closed * diagonal.mean())
        matrix -= free @ graph.open_weights @ free
        self.entries = matrix.tocoo()
        self.entries.eliminate_zeros()
        # One node for each cell that this rank owns; never one that slides past it.
        first, end = cells.starts[graph.comm.rank : graph.comm.rank + 2]
        moves = cells.of != graph.piece.cells_at(1).of
        mine = np.flatnonzero((cells.of >= first) & (cells.of < end) & ~moves)
        self.leaders = mine[np.unique(cells.of[mine], return_index=True)[1]]
        self.solvers: dict[int, tuple[PETSc.Mat, PETSc.PC]] = {}
        self.changes: dict[tuple[int, int], Array] = {}
        self.step, self.iterations = (-1, 0), 0  # the last shift and substep; all iterations so far
        self.vectors = [
            PETSc.Vec().createMPI((end - first, None), comm=graph.comm) for _ in range(5)
        ]

    def solve(self, rhs: Array, shift: int, last: Array) -> Array:
        """The pressure, from this rank's part of the right-hand side."""
        shared, (x, residual, *_) = self.graph.shared, self.vectors
        self.step = (shift, self.step[1] + 1 if shift == self.step[0] else 0)
        shared.add(rhs)
        rhs[self.outlet] = 0
        before = last[self.leaders]
        x.array[:] = before + self.changes.get(self.step, 0.0)
        residual.array[:] = rhs[self.leaders]
        try:
            self._iterate(*self._solver(shift))
        except Diverged:
            self.changes.clear()
            raise
        if self.step[1] < 4:
            change = (x.array - before).astype(np.float32)
            self.changes[self.step] = (change + self.changes.get(self.step, change)) / 2
        pressure = np.zeros_like(rhs)
        pressure[self.leaders] = x.array
        shared.add(pressure)
        pressure[self.outlet] = 0
        return pressure

    def _iterate(self, matrix: PETSc.Mat, multigrid: PETSc.PC) -> None:
        """Unlike PETSc's own loop, this one ends on a correction, so it wastes no cycle."""
        x, residual, smoothed, direction, product = self.vectors
        matrix.mult(x, product)
        residual.axpy(-1, product)
        direction.zeroEntries()
        enough, last = self.scale * (STRICT_TOLERANCE if self.strict else TOLERANCE) ** 2, np.inf
        for _ in range(MAX_ITERATIONS):
            multigrid.apply(residual, smoothed)
            self.iterations += 1
            energy = residual.dot(smoothed)
            if not np.isfinite(energy):
                break
            if energy <= 1e-16 * enough:
                return
            direction.aypx(energy / last, smoothed)
            matrix.mult(direction, product)
            length, last = energy / direction.dot(product), energy
            x.axpy(length, direction)
            if length * energy < enough:
                return
            residual.axpy(-length, product)
        raise Diverged

    def _solver(self, shift: int) -> tuple[PETSc.Mat, PETSc.PC]:
        if shift not in self.solvers:
            matrix = assembled(self.graph, self.entries, self.graph.piece.cells_at(shift))
            matrix.setOption(PETSc.Mat.Option.SPD, True)
            options = PETSc.Options("gapheat_air_")
            for name, value in _OPTIONS.items():
                options[name] = value
            multigrid = PETSc.PC().create(self.graph.comm)
            multigrid.setOptionsPrefix(options.prefix)
            multigrid.setOperators(matrix)
            multigrid.setFromOptions()
            multigrid.setUp()
            for name in _OPTIONS:
                options.delValue(name)
            self.solvers[shift] = matrix, multigrid
        return self.solvers[shift]

    def close(self) -> None:
        """Free PETSc's objects. Collective."""
        for each in (*self.vectors, *(each for pair in self.solvers.values() for each in pair)):
            each.destroy()
