"""What is read from a temperature field: maxima, their places, and probes."""

from collections.abc import Mapping

import numpy as np
from mpi4py import MPI

from gapheat_base.arrays import Array
from gapheat_base.deferred import basix
from gapheat_base.ranks import total
from machine.geometry import polyline as pl
from meshes.solids.probes import check_inside, nearest_place
from thermal.space import Space, cell_type


class Readings:
    """Evaluates fields on one space. Every method is collective."""

    def __init__(self, space: Space, probes: Mapping[str, Array]) -> None:
        self.space, shape = space, cell_type(space.dimension)
        self.element = basix.create_element(
            basix.ElementFamily.P, shape, 2, basix.LagrangeVariant.equispaced
        )
        self.lattice = basix.create_lattice(shape, 12, basix.LatticeType.equispaced, True)
        self.on_lattice = self._shapes(self.lattice)
        self.corners = space.solid.points[space.cell_vertices]
        self.cells = [
            np.flatnonzero(space.cell_region == i) for i in range(len(space.solid.regions))
        ]
        self.dofs = [np.array(space.cell_dofs[cells].T, np.intp, order="C") for cells in self.cells]
        self.probes = [self._locate(name, point) for name, point in probes.items()]

    def maxima(self, local: Array) -> Array:
        """Each region's highest temperature, between the nodes too."""
        return self._highest(self._tops(local, np.arange(len(self.cells))))

    def place(self, local: Array, regions: Array) -> Array:
        """Where some regions are hottest. Of places equal by symmetry, that nearest the x axis."""
        tops = self._tops(local, regions)
        maxima = self._highest(tops)
        cells, values = tops[maxima.argmax()]
        cell, point = np.nonzero(values > maxima.max() - 1e-4)
        weights = np.column_stack([1 - self.lattice.sum(1), self.lattice])[point]
        mine = np.einsum("nv,nvd->nd", weights, self.corners[cells[cell]])
        places = np.vstack(self.space.comm.allgather(mine))
        order = np.abs(pl.angle(places) - 1e-6) + np.linalg.norm(places, axis=1) * 1e-3
        order += 1e-9 * (places[:, 2:] < 0).any(1)  # and of two like ends, the drive end
        return np.asarray(places[order.argmin()])

    def at_hottest(self, local: Array, regions: Array, others: Array) -> Array:
        """The values of the fields in the columns of `others` where `local` is hottest."""
        best = (-np.inf, np.zeros(others.shape[1]))
        for cells, values in self._tops(local, regions):
            if values.max(initial=-np.inf) > best[0]:
                cell, point = np.unravel_index(values.argmax(), values.shape)
                best = (
                    values.max(),
                    self.on_lattice[point] @ others[self.space.cell_dofs[cells[cell]]],
                )
        return np.asarray(max(self.space.comm.allgather(best), key=lambda found: found[0])[1])

    def at_probes(self, local: Array) -> Array:
        """The temperature at each probe; a row of them if `local` has several columns."""
        values = np.array([weights @ local[dofs] for dofs, weights in self.probes], float)
        return total(self.space.comm, values.reshape(-1, *local.shape[1:]))

    def _highest(self, tops: list[tuple[Array, Array]]) -> Array:
        found = np.array([values.max(initial=-np.inf) for _, values in tops])
        self.space.comm.Allreduce(MPI.IN_PLACE, found, op=MPI.MAX)
        return found

    def _tops(self, local: Array, regions: Array) -> list[tuple[Array, Array]]:
        """For each region, the cells round its hottest nodes, and a lattice of values in them."""
        values = [local[self.dofs[region]] for region in regions]
        nodal = [each.max(0, initial=-np.inf) for each in values]
        tops = np.array([each.max(initial=-np.inf) for each in nodal])
        self.space.comm.Allreduce(MPI.IN_PLACE, tops, op=MPI.MAX)
        near = [np.flatnonzero(each > top - 1e-3) for each, top in zip(nodal, tops, strict=True)]
        near = [chosen[:500] for chosen in near]  # in a uniform field every cell is near
        return [
            (self.cells[region][chosen], each.T[chosen] @ self.on_lattice.T)
            for region, each, chosen in zip(regions, values, near, strict=True)
        ]

    def _shapes(self, points: Array) -> Array:
        return np.asarray(self.element.tabulate(0, points)[0, :, :, 0])

    def _locate(self, name: str, given: Array) -> tuple[Array, Array]:
        """This rank's degrees of freedom and weights for a probe; empty on all ranks but one."""
        space = self.space
        best = nearest_place(space.solid, self.corners, self.cells, given)
        ranking = (
            round(best.distance, 12),
            space.cell_region[best.cell] if len(best.weights) else 0,
        )
        (off, _), rank = min(space.comm.allgather((ranking, space.comm.rank)))
        check_inside(name, given, off)
        if rank != space.comm.rank:
            return np.zeros(0, int), np.zeros(0)
        return space.cell_dofs[best.cell], self._shapes(best.weights[None, 1:])[0]
