"""The discrete conduction problem.

Every region and every surface is a *term* that takes up heat at the rate

    drive - coefficient * T        (per volume or per area, with T the local temperature)

so a Robin boundary has coefficient h and drive h T_fluid, a fixed loss has only a drive, and
copper that follows its temperature has a negative coefficient. Heat into the solid is
positive. The matrices are assembled once; only the terms' two numbers change in a solve.
"""

from collections.abc import Callable, Mapping
from typing import Any

import dolfinx
import numpy as np
import ufl
from petsc4py import PETSc
from scipy import sparse

from machine.arrays import Array
from machine.materials import Solid
from machine.ranks import total
from meshes.forms import assemble_rows, compile_form
from thermal.space import Space, local_vertices, multiply, petsc_rows


class Conduction:
    """Stiffness, with contacts, and the stacked mass matrices of the terms."""

    def __init__(
        self, space: Space, materials: Mapping[str, Solid], contacts: Mapping[str, float]
    ) -> None:
        """`materials` is by region, `contacts` in W/m2K by contact."""
        self.space, self.comm, solid = space, space.comm, space.solid
        self.names = [*solid.regions, *solid.surfaces]
        self._trial, self._test = (
            ufl.TrialFunction(space.functions),
            ufl.TestFunction(space.functions),
        )
        self._weight = self._per_cell(np.array(list(solid.regions.values()))[space.cell_region])
        faces = {f"contact {name}": sides[0] for name, sides in solid.contacts.items()}
        facets = space.facet_entities(solid.surfaces | faces)

        self.stiffness = self._reduced(self._assemble(self._conduction(materials)))
        for name, sides in solid.contacts.items():
            self._add_contact(sides, contacts[name], self._mass("ds", facets[f"contact {name}"]))

        blocks, rows = [], []
        for index, name in enumerate(self.names):
            if name in solid.regions:
                mass = self._mass("dx", np.flatnonzero(space.cell_region == index))
            else:
                mass = self._mass("ds", facets[name])
            mass = self._reduced(mass)
            block = sparse.csr_array(mass.getValuesCSR()[::-1], shape=(space.count, space.size))
            mass.destroy()
            block.eliminate_zeros()
            rows.append(np.flatnonzero(np.diff(block.indptr)))
            blocks.append(block[rows[-1]])
        # Row r of the stack is row `row_unknown[r]` of the mass matrix of term `row_term[r]`.
        self.row_unknown = np.concatenate(rows)
        self.row_term = np.repeat(np.arange(len(rows)), [len(each) for each in rows])
        stacked = sparse.vstack(blocks, format="csr")
        del blocks
        self.stack = petsc_rows(self.comm, stacked, space.count)
        self.row_size = multiply(self.stack, np.ones(space.count))
        self.sizes = self._by_term(self.row_size)  # volumes and areas, for the whole machine
        self.capacities = np.array(
            [materials[name].capacity if name in solid.regions else 0.0 for name in self.names]
        )

    def sample(self, temperature: Array) -> tuple[Array, Array]:
        """The stack times a field, for `terms`; and each term's mean temperature."""
        rows = multiply(self.stack, temperature)
        return rows, self._by_term(rows) / self.sizes

    def terms(self, rows: Array | float, coefficient: Array, drive: Array) -> Array:
        """The heat that the terms put into each unknown."""
        heat = drive[self.row_term] * self.row_size - coefficient[self.row_term] * rows
        return np.bincount(self.row_unknown, heat, self.space.count).astype(float)

    def conducted(self, temperature: Array) -> Array:
        """The heat that conduction takes from each unknown."""
        return multiply(self.stiffness, temperature)

    def content(self, temperature: Array) -> Array:
        """The capacity matrix times a field."""
        return self.terms(self.sample(temperature)[0], -self.capacities, 0 * self.sizes)

    def matrix(self, coefficient: Array) -> PETSc.Mat:
        """Stiffness plus the terms' mass matrices times their coefficients."""
        first, count = self.stack.getOwnershipRange()[0], len(self.row_term)
        active = np.flatnonzero(coefficient[self.row_term])
        place = (self.row_unknown[active], first + active)
        shape = (self.space.count, self.stack.getSize()[0])
        weights = sparse.csr_array((coefficient[self.row_term[active]], place), shape=shape)
        picker = petsc_rows(self.comm, weights, count)
        masses, result = picker.matMult(self.stack), self.stiffness.copy()
        result.axpy(1.0, masses, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
        for used in (picker, masses):
            used.destroy()
        result.setOption(PETSc.Mat.Option.SPD, True)
        return result

    def source(self, density: Callable[[Any], Any]) -> Array:
        """The heat into each unknown from a source in W/m3, a UFL function of position."""
        value = density(ufl.SpatialCoordinate(self.space.mesh))
        form = compile_form(self.comm, self._weight * value * self._test * ufl.dx(degree=8))
        vector = dolfinx.fem.assemble_vector(form)
        vector.scatter_reverse(dolfinx.la.InsertMode.add)
        owned = np.array(vector.array[: self.space.owned])
        spread = self.space.spread
        return owned if spread is None else multiply(spread.copy().transpose(), owned)

    def _by_term(self, rows: Array) -> Array:
        return total(self.comm, np.bincount(self.row_term, rows, len(self.names)).astype(float))

    def _per_cell(self, values: Array) -> Any:
        cells = dolfinx.fem.functionspace(self.space.mesh, ("DG", 0, values.shape[1:]))
        function = dolfinx.fem.Function(cells)
        function.x.array.reshape(values.shape)[cells.dofmap.list[:, 0]] = values
        return function

    def _conduction(self, materials: Mapping[str, Solid]) -> Any:
        space = self.space
        table = np.array(
            [(materials[n].conductivity, materials[n].axial) for n in space.solid.regions]
        )
        across, along = table[space.cell_region].T
        trial, test = ufl.grad(self._trial), ufl.grad(self._test)
        flux = self._per_cell(across) * ufl.dot(trial, test)
        if space.dimension == 3:
            axial = np.tile([0.0, 0.0, 1.0], (len(along), 1))
            wire = self._per_cell(axial if space.cell_wire is None else space.cell_wire)
            flux += self._per_cell(along - across) * ufl.dot(wire, trial) * ufl.dot(wire, test)
        return self._weight * flux * ufl.dx

    def _mass(self, measure: str, entities: Array) -> PETSc.Mat:
        domain = [(1, entities.astype(np.int32).ravel())]
        over = ufl.Measure(measure, self.space.mesh, subdomain_data=domain)
        return self._assemble(self._weight * self._trial * self._test * over(1))

    def _assemble(self, form: Any) -> PETSc.Mat:
        return petsc_rows(self.comm, assemble_rows(self.comm, form), self.space.owned)

    def _reduced(self, matrix: PETSc.Mat) -> PETSc.Mat:
        return matrix if self.space.spread is None else _sandwich(matrix, self.space.spread)

    def _add_contact(self, sides: tuple[Array, Array], conductance: float, mass: PETSc.Mat) -> None:
        """Add the integral of conductance [T][v], with [.] the jump from side to side."""
        space = self.space
        pairs = local_vertices(2) if space.dimension == 3 else np.array([[0, 0], [1, 1], [0, 1]])
        here, there = (space.dof(side[:, pairs]).ravel() for side in sides)
        here, once = np.unique(here, return_index=True)
        mine = (here >= space.first) & (here < space.first + space.owned)
        columns = space.unknown[np.concatenate([here[mine], there[once][mine]])]
        place = (np.tile(here[mine] - space.first, 2), columns)
        signs = np.repeat([1.0, -1.0], mine.sum())
        jump = petsc_rows(
            self.comm, sparse.csr_array((signs, place), (space.owned, space.size)), space.count
        )
        coupling = _sandwich(mass, jump)
        self.stiffness.axpy(conductance, coupling, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
        for used in (jump, coupling):
            used.destroy()


def _sandwich(matrix: PETSc.Mat, outer: PETSc.Mat) -> PETSc.Mat:
    """outer^T matrix outer, as a plain matrix. `matrix` is used up."""
    product = matrix.ptap(outer)
    matrix.destroy()
    result = product.copy()  # a product holds on to its factors and work space
    product.destroy()
    return result
