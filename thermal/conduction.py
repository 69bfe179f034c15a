"""The discrete conduction problem.

Every region and every surface is a *term* that takes up heat at the rate

    drive - coefficient * T        (per volume or per area, with T the local temperature)

so a Robin boundary has coefficient h and drive h T_fluid, a fixed loss has only a drive, and
copper that follows its temperature has a negative coefficient. Heat into the solid is
positive. The matrices are assembled once; only the terms' two numbers change in a solve.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gapheat_base.arrays import Array
from gapheat_base.deferred import PETSc, dolfinx, ufl
from gapheat_base.ranks import total
from machine.geometry.ribs import Ribs
from machine.geometry.walls import without_end
from machine.losses.model import LossShape
from machine.materials import Solid
from meshes.forms import assemble_rows, compile_form
from meshes.solids.mesh import part_of
from thermal.shapes import cell_densities
from thermal.space import Space, added, local_vertices, multiply, petsc_rows


class Band(NamedTuple):
    """The part of a surface between two distances from mid-stack: a term besides the whole."""

    surface: str
    low: float
    high: float
    radial: bool = False  # the distances are from the axis instead
    side: int = 0  # the sign of z, if the band lies on only one side of mid-stack


@dataclass(frozen=True)
class Sampled:
    """A field with its products with the matrices. All are linear, so a sum needs no new ones."""

    temperature: Array  # this rank's unknowns, in C
    rows: Array  # of `Conduction.sample`
    means: Array  # of each term
    conducted: Array

    def plus(self, factor: float, other: Sampled) -> Sampled:
        """This field, and a multiple of another."""
        return Sampled(
            self.temperature + factor * other.temperature,
            self.rows + factor * other.rows,
            self.means + factor * other.means,
            self.conducted + factor * other.conducted,
        )


class Conduction:
    """Stiffness, with contacts, and the stacked mass matrices of the terms."""

    def __init__(
        self,
        space: Space,
        materials: Mapping[str, Solid],
        contacts: Mapping[str, float],
        bands: Mapping[str, Band] | None = None,
        shapes: Mapping[str, LossShape] | None = None,
        ribs: Callable[[Array], Ribs] | None = None,
        patches: Mapping[str, Array] | None = None,
    ) -> None:
        """`materials` is by region, `contacts` in W/m2K by contact.

        Each of `shapes` is a term over its part, whose volume is weighted by the loss's density.
        `ribs` tells from their corners what vents leave of the housing's cells.
        Each of `patches` is some facets of a surface, and a term besides the whole.
        """
        self.space, self.comm, solid = space, space.comm, space.solid
        bands, shapes, patches = bands or {}, shapes or {}, patches or {}
        self.names = [*solid.regions, *solid.surfaces, *bands, *patches, *shapes]
        self._trial, self._test = (
            ufl.TrialFunction(space.functions),
            ufl.TestFunction(space.functions),
        )
        copies = np.array(list(solid.regions.values()))[space.cell_region]
        left = np.ones((len(Ribs._fields), len(copies)))
        if ribs:
            cells = self._cells_of("housing")
            left[:, cells] = ribs(solid.points[space.cell_vertices[cells]])
        self._weight, metal = self._per_cell(copies), self._per_cell(copies * Ribs(*left).metal)
        faces = {f"contact {name}": sides[0] for name, sides in solid.contacts.items()}
        facets = space.facet_entities({**solid.surfaces, **patches, **faces})

        stiffness = space.fold(assemble_rows(self.comm, self._conduction(materials, Ribs(*left))))
        jumps = [
            contacts[name] * self._contact(sides, self._mass("ds", facets[f"contact {name}"]))
            for name, sides in solid.contacts.items()
        ]
        stiffness = added(stiffness, reduce(added, jumps)) if jumps else stiffness
        self.stiffness = petsc_rows(self.comm, stiffness, space.count)
        del stiffness

        blocks, rows = [], []
        for index, name in enumerate(self.names):
            if name in solid.regions:
                mass = self._mass("dx", np.flatnonzero(space.cell_region == index), metal)
            elif name in shapes:
                mass = self._shaped_mass(shapes[name])
            elif name in bands:
                mass = self._band_mass(bands[name], facets[bands[name].surface])
            else:
                outside = without_end(name) in ("outer", "cap_outer")
                mass = self._mass("ds", facets[name], metal if outside else None)
            block = space.fold(mass)
            block.eliminate_zeros()
            rows.append(np.flatnonzero(np.diff(block.indptr)))
            blocks.append(block[rows[-1]])
        # Row r of the stack is row `row_unknown[r]` of the mass matrix of term `row_term[r]`.
        self.row_unknown = np.concatenate(rows)
        self.row_term = np.repeat(np.arange(len(rows)), [len(each) for each in rows])
        self._starts = np.searchsorted(self.row_term, np.arange(len(rows) + 1))
        stacked = sparse.vstack(blocks, format="csr")
        del blocks, block, mass
        self.stack = petsc_rows(self.comm, stacked, space.count)
        place = (self.row_unknown, np.arange(len(self.row_term)))
        shape = (space.count, len(self.row_term))
        self._to_unknowns = sparse.csc_array((np.ones(shape[1]), place), shape)
        self.row_size = multiply(self.stack, np.ones(space.count))
        self.sizes = self._integrals(self.row_size)  # volumes and areas, for the whole machine
        self.capacities = np.array(
            [materials[name].capacity if name in solid.regions else 0.0 for name in self.names]
        )

    def sample(self, temperature: Array) -> tuple[Array, Array]:
        """The stack times a field, for `terms`; and each term's mean temperature."""
        rows = multiply(self.stack, temperature)
        return rows, self._integrals(rows) / self.sizes

    def sampled(self, temperature: Array) -> Sampled:
        """A field with its products."""
        return Sampled(temperature, *self.sample(temperature), self.conducted(temperature))

    def peaks(self, temperature: Array) -> Array:
        """Each term's highest temperature at a node. Collective."""
        found, present = np.full(len(self.names), -np.inf), np.flatnonzero(np.diff(self._starts))
        found[present] = np.maximum.reduceat(temperature[self.row_unknown], self._starts[present])
        return np.asarray(np.max(self.comm.allgather(found), axis=0))

    def terms(self, rows: Array | float, coefficient: Array, drive: Array) -> Array:
        """The heat that the terms put into each unknown."""
        counts = np.diff(self._starts)
        heat = drive.repeat(counts) * self.row_size - coefficient.repeat(counts) * rows
        return np.asarray(self._to_unknowns @ heat)

    def by_term(self, field: Array, rows: Array) -> Array:
        """(term, column): this rank's part of a field times each term's mass matrix times others.

        The columns of `rows` are those others' rows from `sample`.
        """
        at_rows = field[self.row_unknown]
        return np.array([at_rows[a:b] @ rows[a:b] for a, b in pairwise(self._starts)])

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
        space = self.space
        unknown = space.unknown[space.first : space.first + space.owned]
        whole = total(self.comm, np.bincount(unknown, vector.array[: space.owned], space.size))
        return whole[space.first_unknown :][: space.count]

    def _integrals(self, rows: Array) -> Array:
        sums, present = np.zeros(len(self.names)), np.flatnonzero(np.diff(self._starts))
        sums[present] = np.add.reduceat(rows, self._starts[present])
        return total(self.comm, sums)

    def _per_cell(self, values: Array) -> Any:
        cells = dolfinx.fem.functionspace(self.space.mesh, ("DG", 0, values.shape[1:]))
        function = dolfinx.fem.Function(cells)
        function.x.array.reshape(values.shape)[cells.dofmap.list[:, 0]] = values
        return function

    def _cells_of(self, part: str) -> Array:
        in_part = np.array([part_of(name) == part for name in self.space.solid.regions])
        return np.flatnonzero(in_part[self.space.cell_region])

    def _conduction(self, materials: Mapping[str, Solid], left: Ribs) -> Any:
        space = self.space
        table = np.array(
            [(materials[n].conductivity, materials[n].axial) for n in space.solid.regions]
        )
        across, along = table[space.cell_region].T * (left.across, left.along)
        trial, test = ufl.grad(self._trial), ufl.grad(self._test)
        flux = self._per_cell(across) * ufl.dot(trial, test)
        if space.dimension == 3:
            axial = np.tile([0.0, 0.0, 1.0], (len(along), 1))
            wire = self._per_cell(axial if space.cell_wire is None else space.cell_wire)
            flux += self._per_cell(along - across) * ufl.dot(wire, trial) * ufl.dot(wire, test)
        return self._weight * flux * ufl.dx

    def _mass(self, measure: str, entities: Array, weight: Any = None) -> sparse.csr_array:
        domain = [(1, entities.astype(np.int32).ravel())]
        over = ufl.Measure(measure, self.space.mesh, subdomain_data=domain)
        weight = self._weight if weight is None else weight
        return assemble_rows(self.comm, weight * self._trial * self._test * over(1))

    def _shaped_mass(self, shape: LossShape) -> sparse.csr_array:
        space = self.space
        cells, density = self._cells_of(shape.part), np.zeros(len(space.cell_region))
        density[cells] = cell_densities(shape, space.solid.points[space.cell_vertices[cells]])
        over = ufl.Measure("dx", space.mesh, subdomain_data=[(1, cells.astype(np.int32))])
        weight = self._weight * self._per_cell(density)
        return assemble_rows(self.comm, weight * self._trial * self._test * over(1))

    def _band_mass(self, band: Band, entities: Array) -> sparse.csr_array:
        """The band's edges may cut through facets, so many points of each are asked."""
        mesh, domain = self.space.mesh, [(1, entities.astype(np.int32).ravel())]
        low, high = (dolfinx.fem.Constant(mesh, np.float64(z)) for z in (band.low, band.high))
        x = ufl.SpatialCoordinate(mesh)
        z = dolfinx.fem.Constant(mesh, np.float64(band.side)) * x[2] if band.side else abs(x[2])
        z = ufl.sqrt(x[0] ** 2 + x[1] ** 2) if band.radial else z
        inside = ufl.conditional(ufl.And(z >= low, z < high), self._weight, 0.0)
        over = ufl.Measure("ds", mesh, subdomain_data=domain, metadata={"quadrature_degree": 20})
        return assemble_rows(self.comm, inside * self._trial * self._test * over(1))

    def _contact(self, sides: tuple[Array, Array], mass: sparse.csr_array) -> sparse.csr_array:
        """The integral of [T][v], with [.] the jump from side to side, from one side's mass."""
        space, entries = self.space, mass.tocoo()
        pairs = local_vertices(2) if space.dimension == 3 else np.array([[0, 0], [1, 1], [0, 1]])
        here, there = (space.dof(side[:, pairs]).ravel() for side in sides)
        facing = np.arange(len(space.unknown))
        facing[here] = there
        row, column, value = entries.row + space.first, entries.col, entries.data
        on_face = (facing[row] != row) & (facing[column] != column)
        row, column, value = row[on_face], column[on_face], value[on_face]
        return space.deliver(
            space.unknown[np.concatenate([row, row, facing[row], facing[row]])],
            space.unknown[np.concatenate([column, facing[column]] * 2)],
            np.concatenate([value, -value, -value, value]),
        )
