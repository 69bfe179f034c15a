"""Solving the linearised problem, with preconditioners that are kept and reused."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from gapheat_base.arrays import Array
from gapheat_base.deferred import PETSc
from gapheat_base.petsc_options import Settings, default_options
from gapheat_base.stopping import stops_held
from thermal import factors, multigrid
from thermal.conduction import Conduction, Sampled
from thermal.subspace import Subspace

# The most unknowns that are factorised, by dimension; beyond them, multigrid.
DIRECT_LIMIT = {2: 1_500_000, 3: 60_000}
KEPT_UNKNOWNS = 600_000  # summed over the preconditioners kept for different time steps
# A preconditioner is rebuilt once being out of date has cost this many extra iterations.
MOST_WASTED_ITERATIONS = 40
# A small section's factors are so thin that PETSc's own, on one rank, are quicker than MUMPS's.
SERIAL_CHOLESKY_LIMIT = 150_000
# A 3D time step borrows the factors of one whose length is within this many doublings of its own,
# until that has cost as many extra iterations as its own factors would.
BORROW_OCTAVES, MOST_BORROWED_ITERATIONS = 5, 30
LOOK_AHEAD_OCTAVES = 4  # time steps mostly grow, so new factors are for one this much longer
ESTIMATE_TOLERANCE = 0.05  # the relative residual of an error estimate


@dataclass(frozen=True)
class Linearised:
    """The terms near a state: local coefficients, and how mean temperatures drive each term."""

    coefficient: Array
    coupling: Array  # [p, q]: rise of term p's drive for a kelvin on term q's mean


@dataclass
class _Preconditioner:
    solver: PETSc.KSP
    coefficient: Array
    fewest: float = np.inf
    wasted: float = 0


class _Operator:
    """The whole operator, for PETSc: sparse, plus the dense coupling of the terms' means."""

    def __init__(self, model: Conduction) -> None:
        self.model = model
        self.terms = Linearised(np.zeros(0), np.zeros(0))

    def apply(self, x: Sampled) -> Array:
        heat = self.model.terms(x.rows, self.terms.coefficient, self.terms.coupling @ x.means)
        return np.asarray(x.conducted - heat)

    def mult(self, _: PETSc.Mat, x: PETSc.Vec, y: PETSc.Vec) -> None:
        y.array[:] = self.apply(self.model.sampled(x.array_r))


class LinearSolver:
    """GMRES on the whole operator, preconditioned by its sparse part.

    Where factors are dear, in 3D, time steps are solved among the fields of earlier ones.
    """

    def __init__(self, model: Conduction) -> None:
        self.model, space = model, model.space
        self.operator = _Operator(model)
        size = (space.count, space.size)
        self.shell = PETSc.Mat().createPython((size, size), self.operator, comm=model.comm)
        self.shell.setUp()
        self.x, self.b = model.stiffness.createVecs()
        self.direct = space.size <= DIRECT_LIMIT[space.dimension]
        self.kept: dict[float, _Preconditioner] = {}
        self.hierarchy = None if self.direct else multigrid.Hierarchy(space)
        self.iterations, self.rate = 0, 0.0
        self.subspace: Subspace | None = None
        self.tries_single = True  # until single precision has proved too coarse
        self.borrowed: Counter[float] = Counter()  # extra iterations, by the octave of the rate

    def solve(self, terms: Linearised, rate: float, rhs: Array, tolerance: float) -> Array:
        """Solve with `rate` times the capacity added, to a relative residual if it can."""
        return self.sampled_solve(terms, rate, rhs, tolerance).temperature

    def sampled_solve(
        self, terms: Linearised, rate: float, rhs: Array, tolerance: float
    ) -> Sampled:
        """As `solve`, with the answer's products."""
        coefficient = terms.coefficient + rate * self.model.capacities
        self.operator.terms, self.rate = Linearised(coefficient, terms.coupling), rate
        if found := self._from_subspace(rhs, tolerance):
            return found
        kept = self._preconditioner(rate, np.maximum(coefficient, 0))
        kept.solver.setTolerances(rtol=tolerance, max_it=300)
        self.b.array[:] = rhs
        kept.solver.solve(self.b, self.x)
        iterations = kept.solver.getIterationNumber()
        self.iterations += iterations
        kept.fewest = 2 if self.direct else min(kept.fewest, max(iterations, 8))
        kept.wasted += max(iterations - kept.fewest, 0)
        return self.model.sampled(np.array(self.x.array_r))

    def rough_solve(self, rhs: Array) -> Array:
        """A rough solve with the sparse part of the last operator, for error estimates."""
        last = self.operator.terms
        self.operator.terms = Linearised(np.maximum(last.coefficient, 0), 0 * last.coupling)
        if found := self._from_subspace(rhs, ESTIMATE_TOLERANCE):
            return found.temperature
        if self._uses_subspace():
            self._preconditioner(self.rate, self.operator.terms.coefficient)
        return self._applied(next(reversed(self.kept.values())), rhs)

    def close(self) -> None:
        """Free the factorisations, and forget the earlier solves. Collective."""
        self.subspace, self.borrowed, self.tries_single = None, Counter(), True
        while self.kept:
            self.kept.popitem()[1].solver.destroy()

    def _uses_subspace(self) -> bool:
        return bool(self.rate and self.direct and self.model.space.dimension == 3)

    def _from_subspace(self, rhs: Array, tolerance: float) -> Sampled | None:
        """The answer in the subspace, which grows until it holds one; None if that fails."""
        if not self._uses_subspace():
            return None
        subspace = self.subspace = self.subspace or Subspace(self.model)
        terms, wanted = self.operator.terms, tolerance * subspace.norm(rhs)
        subspace.aim_at(rhs)
        with suppress(np.linalg.LinAlgError):
            for extra in range(MOST_BORROWED_ITERATIONS):
                x = self.model.sampled(subspace.solve(terms.coefficient, terms.coupling))
                residual = rhs - self.operator.apply(x)
                if subspace.norm(residual) <= wanted and self.kept:  # `rough_solve` needs factors
                    return x
                kept = self._nearest(np.maximum(terms.coefficient, 0), wasting=extra > 0)
                self.iterations += 1
                if not subspace.add(self._applied(kept, residual)):
                    break
        return None

    def _nearest(self, coefficient: Array, wasting: bool) -> _Preconditioner:
        """Factors for the present rate, or borrowed ones."""
        octave = _octave(self.rate)
        near = min(self.kept, key=lambda other: abs(other - octave), default=np.inf)
        if near != octave and self.borrowed[octave] < MOST_BORROWED_ITERATIONS:
            self.borrowed[octave] += wasting
            if abs(near - octave) <= BORROW_OCTAVES:
                return self.kept[near]
            ahead = self.rate / 2**LOOK_AHEAD_OCTAVES
            local = np.maximum(coefficient - self.rate * self.model.capacities, 0)
            return self._preconditioner(ahead, local + ahead * self.model.capacities)
        kept = self._preconditioner(self.rate, coefficient)
        kept.wasted += wasting
        return kept

    def _applied(self, kept: _Preconditioner, rhs: Array) -> Array:
        self.b.array[:] = rhs
        kept.solver.getPC().apply(self.b, self.x)
        return np.array(self.x.array_r)

    def _preconditioner(self, rate: float, coefficient: Array) -> _Preconditioner:
        octave = _octave(rate)
        kept = self.kept.pop(octave, None)
        if (
            kept
            and kept.wasted > MOST_WASTED_ITERATIONS
            and not np.allclose(kept.coefficient, coefficient, 0.2)
        ):
            if self.direct and self._refactorise(kept.solver, coefficient):
                kept = _Preconditioner(kept.solver, coefficient)
            else:
                kept.solver.destroy()
                kept = None
        if kept is None:
            while self.kept and (len(self.kept) + 1) * self.model.space.size > KEPT_UNKNOWNS:
                self.kept.pop(next(iter(self.kept))).solver.destroy()
            kept = _Preconditioner(self._build(coefficient), coefficient)
        self.kept[octave] = kept
        return kept

    def _matrix(self, coefficient: Array) -> PETSc.Mat:
        # A trace of capacity keeps a part that nothing holds from making the matrix singular.
        return self.model.matrix(coefficient + 1e-9 * self.model.capacities * self.direct)

    def _refactorise(self, solver: PETSc.KSP, coefficient: Array) -> bool:
        """New factors in the pattern of the old, which took most of their time. False if poor."""
        matrix = self._matrix(coefficient)
        matrix.copy(solver.getOperators()[1], PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        matrix.destroy()
        solver.getPC().setUp()
        return factors.precise(solver)

    def _build(self, coefficient: Array) -> PETSc.KSP:
        space = self.model.space
        if self.hierarchy:
            return self._set_up(coefficient, "multigrid", multigrid.SETTINGS)
        if space.dimension == 2 and space.size <= SERIAL_CHOLESKY_LIMIT and space.comm.size == 1:
            return self._set_up(coefficient, "plain", factors.SERIAL)
        # These factors only suggest fields to the subspace, which is solved in double precision.
        if self._uses_subspace() and self.tries_single and factors.allows_single():
            solver = self._set_up(coefficient, "single", factors.SINGLE)
            if factors.precise(solver):
                return solver
            solver.destroy()
            self.tries_single = False
        return self._set_up(coefficient, "direct", factors.DOUBLE)

    def _set_up(self, coefficient: Array, name: str, chosen: Settings) -> PETSc.KSP:
        matrix = self._matrix(coefficient)
        solver = PETSc.KSP().create(self.model.comm)
        solver.setOperators(self.shell, matrix)
        settings = {"ksp_type": "fgmres", "ksp_gmres_restart": 40, "pc_use_amat": "false"}
        solver.setOptionsPrefix(prefix := f"gapheat_{name}_")
        with default_options(prefix, {**settings, **chosen}), stops_held():
            solver.setFromOptions()
            if self.hierarchy:
                self.hierarchy.attach(solver.getPC(), matrix)
            matrix.destroy()
            solver.setUp()
            solver.getPC().setUpOnBlocks()
        return solver


def _octave(rate: float) -> float:
    return round(np.log2(rate)) if rate else -np.inf
