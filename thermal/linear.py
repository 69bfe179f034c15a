"""Solving the linearised problem, with preconditioners that are kept and reused."""

from dataclasses import dataclass
from itertools import count

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from machine.arrays import Array
from thermal.conduction import Conduction
from thermal.space import petsc_rows

# The most unknowns that are factorised, by dimension; beyond them, multigrid.
DIRECT_LIMIT = {2: 1_500_000, 3: 60_000}
KEPT_UNKNOWNS = 600_000  # summed over the preconditioners kept for different time steps
# A preconditioner is rebuilt once being out of date has cost this many extra iterations.
PATIENCE = 40
_prefixes = count()


@dataclass(frozen=True)
class Linearised:
    """The terms near a state: local coefficients, and how mean temperatures drive each term."""

    coefficient: Array
    coupling: Array  # [p, q]: rise of term p's drive for a kelvin on term q's mean


@dataclass
class _Kept:
    solver: PETSc.KSP
    coefficient: Array
    fewest: float = np.inf
    wasted: float = 0


class _Operator:
    """The whole operator, for PETSc: sparse, plus the dense coupling of the terms' means."""

    def __init__(self, model: Conduction) -> None:
        self.model = model
        self.terms = Linearised(np.zeros(0), np.zeros(0))

    def apply(self, x: Array) -> Array:
        rows, means = self.model.sample(x)
        heat = self.model.terms(rows, self.terms.coefficient, self.terms.coupling @ means)
        return np.asarray(self.model.conducted(x) - heat)

    def mult(self, _: PETSc.Mat, x: PETSc.Vec, y: PETSc.Vec) -> None:
        y.array[:] = self.apply(x.array_r)


class LinearSolver:
    """GMRES on the whole operator, preconditioned by its sparse part."""

    def __init__(self, model: Conduction) -> None:
        self.model, space = model, model.space
        self.operator = _Operator(model)
        size = (space.count, space.size)
        self.shell = PETSc.Mat().createPython((size, size), self.operator, comm=model.comm)
        self.shell.setUp()
        self.x, self.b = model.stiffness.createVecs()
        self.direct = space.size <= DIRECT_LIMIT[space.dimension]
        self.kept: dict[float, _Kept] = {}
        self.interpolation: PETSc.Mat | None = None
        self.iterations = 0

    def solve(self, terms: Linearised, rate: float, rhs: Array, tolerance: float) -> Array:
        """Solve with `rate` times the capacity added, to a relative residual if it can."""
        coefficient = terms.coefficient + rate * self.model.capacities
        self.operator.terms = Linearised(coefficient, terms.coupling)
        kept = self._preconditioner(rate, np.maximum(coefficient, 0))
        kept.solver.setTolerances(rtol=tolerance, max_it=300)
        self.b.array[:] = rhs
        kept.solver.solve(self.b, self.x)
        iterations = kept.solver.getIterationNumber()
        self.iterations += iterations
        kept.fewest = 2 if self.direct else min(kept.fewest, max(iterations, 8))
        kept.wasted += max(iterations - kept.fewest, 0)
        return np.array(self.x.array_r)

    def smooth(self, rhs: Array) -> Array:
        """Apply the last preconditioner: a rough solve, for error estimates."""
        self.b.array[:] = rhs
        next(reversed(self.kept.values())).solver.getPC().apply(self.b, self.x)
        return np.array(self.x.array_r)

    def close(self) -> None:
        """Free the factorisations. Collective."""
        while self.kept:
            self.kept.popitem()[1].solver.destroy()

    def _preconditioner(self, rate: float, coefficient: Array) -> _Kept:
        level = round(np.log2(rate)) if rate else -np.inf
        kept = self.kept.pop(level, None)
        if kept and kept.wasted > PATIENCE and not np.allclose(kept.coefficient, coefficient, 0.2):
            kept.solver.destroy()
            kept = None
        if kept is None:
            while self.kept and (len(self.kept) + 1) * self.model.space.size > KEPT_UNKNOWNS:
                self.kept.pop(next(iter(self.kept))).solver.destroy()
            kept = _Kept(self._build(coefficient), coefficient)
        self.kept[level] = kept
        return kept

    def _build(self, coefficient: Array) -> PETSc.KSP:
        # A trace of capacity keeps a part that nothing holds from making the matrix singular.
        matrix = self.model.matrix(coefficient + 1e-9 * self.model.capacities * self.direct)
        solver = PETSc.KSP().create(self.model.comm)
        solver.setOperators(self.shell, matrix)
        matrix.destroy()
        settings = {"ksp_type": "fgmres", "ksp_gmres_restart": 40, "pc_use_amat": "false"}
        settings |= _DIRECT if self.direct else _MULTIGRID
        prefix = f"gapheat{next(_prefixes)}_"
        options = PETSc.Options(prefix)
        for name, value in settings.items():
            options[name] = value
        solver.setOptionsPrefix(prefix)
        solver.setFromOptions()
        if not self.direct:
            solver.getPC().setMGInterpolation(1, self._linear_to_quadratic())
        solver.setUp()
        solver.getPC().setUpOnBlocks()
        for name in settings:
            del options[name]
        return solver

    def _linear_to_quadratic(self) -> PETSc.Mat:
        if self.interpolation is None:
            space = self.model.space
            ends = space.ends(space.unknown_keys)
            vertex = ends[:, 0] == ends[:, 1]
            number = np.cumsum(np.concatenate(space.comm.allgather(vertex))) - 1
            columns = number[space.unknown[space.dof(np.stack([ends, ends], axis=-1))]]
            rows = sparse.csr_array(
                (np.full(columns.size, 0.5), columns.ravel(), np.arange(0, columns.size + 1, 2)),
                shape=(space.count, number[-1] + 1),
            )
            self.interpolation = petsc_rows(space.comm, rows, int(vertex.sum()))
        return self.interpolation


_DIRECT = {"pc_type": "cholesky", "pc_factor_mat_solver_type": "mumps", "mat_mumps_icntl_14": 60}
# Quadratic elements down to linear ones, then algebraic multigrid. Incomplete Cholesky as the
# smoother copes with a winding that conducts a thousand times better along the wire.
_MULTIGRID = {
    "pc_type": "mg",
    "pc_mg_levels": 2,
    "pc_mg_galerkin": "pmat",
    "mg_levels_ksp_type": "richardson",
    "mg_levels_ksp_max_it": 1,
    "mg_levels_pc_type": "bjacobi",
    "mg_levels_sub_pc_type": "icc",
    "mg_coarse_ksp_type": "preonly",
    "mg_coarse_pc_type": "gamg",
    "mg_coarse_pc_gamg_threshold": 0.05,
    "mg_coarse_pc_gamg_aggressive_coarsening": 0,
    "mg_coarse_mg_levels_pc_type": "sor",
}
