"""The coarse levels of the pressure's multigrid, by PETSc, for one position of the rotor.

An aggregate is a few strongly linked cells, which share one unknown on the next level.
"""

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from cfd.exchange.routes import Routes
from cfd.graph import Graph
from cfd.steady import assembled
from gapheat_base.arrays import Array
from gapheat_base.petsc_options import Settings, default_options

_PLAIN_AGGREGATES = {
    "pc_type": "gamg",
    # Smoothed ones need fewer cycles, but each takes twice as long, and they are slow to build.
    "pc_gamg_agg_nsmooths": 0,
    "pc_gamg_aggressive_coarsening": 1,
    "pc_gamg_process_eq_limit": 400,
}
# One level of them, which is never applied. The cells are flat, so only strong links count.
_FIRST = {
    "pc_gamg_threshold": 0.12,
    "pc_gamg_coarse_eq_limit": 2**30,
    "pc_gamg_parallel_coarse_grid_solver": True,
    "mg_coarse_pc_type": "none",
    "mg_levels_ksp_type": "preonly",
    "mg_levels_pc_type": "none",
}
_FURTHER = {
    "pc_gamg_threshold": 0.06,
    "pc_gamg_threshold_scale": 0.5,
    # A direct solve of so many is as quick as more levels, and a cycle leaves half the error.
    "pc_gamg_coarse_eq_limit": 2500,
    "mg_coarse_sub_pc_type": "cholesky",
    "mg_coarse_sub_pc_factor_mat_ordering_type": "nd",
    "pc_mg_distinct_smoothup": "",
}
# One Gauss-Seidel sweep forward on the way down, and one backward on the way up.
for _stage, _way in (("mg_levels", "forward"), ("mg_levels_up", "backward")):
    _FURTHER |= {f"{_stage}_ksp_type": "richardson", f"{_stage}_ksp_max_it": 1}
    _FURTHER |= {f"{_stage}_pc_type": "sor", f"{_stage}_pc_sor_local_{_way}": ""}


class Aggregates:
    """Keeps nothing of the cells' own matrix, which would take most of a flow's memory."""

    def __init__(self, graph: Graph, entries: sparse.coo_array, shift: int) -> None:
        """`entries` are this rank's, of the matrix between its nodes. All is collective."""
        cells = graph.piece.cells_at(shift)
        fine = assembled(graph, entries, cells)
        first = _multigrid(fine, _FIRST)
        spread = first.getMGInterpolation(1)
        bounds, columns, _ = spread.getValuesCSR()
        joined = np.full(len(bounds) - 1, -1.0)  # a cell with no strong link is in none
        joined[np.diff(bounds) > 0] = columns
        # PETSc gives each aggregate's column a norm of one. Here its entries are ones.
        scale, ones = spread.createVecs()
        ones.set(1)
        spread.multTranspose(ones, scale)
        self.matrix = first.getMGCoarseSolve().getOperators()[0].duplicate(copy=True)
        self.matrix.diagonalScale(scale, scale)
        starts = np.array(self.matrix.getOwnershipRanges())
        for each in (scale, ones, spread, first, fine):
            each.destroy()
        to_cells = Routes(graph.comm, *cells)
        numbers, which = np.unique(np.append(-1, to_cells.fetch(joined)), return_inverse=True)
        to_cells.close()
        self.of_node = which[1:].astype(np.int32)  # zero stands for none
        self.routes = Routes(graph.comm, numbers[1:].astype(int), starts)
        self.multigrid = _multigrid(self.matrix, _FURTHER)
        self.rhs, self.answer = self.matrix.createVecs()

    def correction(self, residual: Array) -> Array:
        """At each node, from this rank's part of the residual."""
        sums = np.bincount(self.of_node, residual, self.routes.count + 1)
        self.rhs.array[:] = self.routes.collect(sums[1:])
        self.multigrid.apply(self.rhs, self.answer)
        values = np.append(0, self.routes.fetch(self.answer.array)).astype(residual.dtype)
        return np.asarray(values.take(self.of_node))

    def close(self) -> None:
        """Free PETSc's objects."""
        for each in (self.multigrid, self.matrix, self.rhs, self.answer):
            each.destroy()
        self.routes.close()


def _multigrid(matrix: PETSc.Mat, settings: Settings) -> PETSc.PC:
    matrix.setOption(PETSc.Mat.Option.SPD, True)
    multigrid = PETSc.PC().create(matrix.comm)
    multigrid.setOptionsPrefix(prefix := "gapheat_air_")
    multigrid.setOperators(matrix)
    with default_options(prefix, {**_PLAIN_AGGREGATES, **settings}):
        multigrid.setFromOptions()
        multigrid.setUp()
    return multigrid
