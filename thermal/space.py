"""Quadratic elements on a distributed solid mesh, numbered alike on any number of ranks.

Each degree of freedom has a key made of the input indices of the two vertices between which
it lies (the same one twice for a vertex). Sorted keys give the order of gathered fields, and
find a degree of freedom's partner across a contact or a periodic side.
"""

from dataclasses import replace

import basix
import dolfinx
import numpy as np
from petsc4py import PETSc
from scipy import sparse

from machine.arrays import Array
from machine.ranks import Comm
from meshes.distribute import distribute, input_vertices
from meshes.solid import SolidMesh, row_labels, wire_lines


def local_vertices(dimension: int) -> Array:
    """For each degree of freedom of a cell, the two cell vertices between which it lies."""
    topology = basix.topology(cell_type(dimension))
    return np.array([[v[0], v[0]] for v in topology[0]] + topology[1])


def cell_type(dimension: int) -> basix.CellType:
    """The simplex of a dimension."""
    return basix.CellType.triangle if dimension == 2 else basix.CellType.tetrahedron


def petsc_rows(comm: Comm, rows: sparse.csr_array, own_columns: int) -> PETSc.Mat:
    """A PETSc matrix from this rank's rows, whose columns are numbered globally."""
    rows.sum_duplicates()
    csr = (rows.indptr.astype(PETSc.IntType), rows.indices.astype(PETSc.IntType), rows.data)
    size = ((rows.shape[0], PETSc.DECIDE), (own_columns, rows.shape[1]))
    return PETSc.Mat().createAIJ(size, csr=csr, comm=comm)


class Space:
    """The unknowns. Those on one periodic side are removed, and follow the other side."""

    def __init__(self, comm: Comm, given: SolidMesh | None) -> None:
        """`given` is read on rank 0 alone."""
        self.comm = comm
        light = given and replace(given, cells=given.cells[:0], region=given.region[:0], wire=None)
        self.solid: SolidMesh = comm.bcast(light)
        self.vertex_lines: Array = comm.bcast(given and wire_lines(given))
        self.dimension, self.vertex_count = self.solid.points.shape[1], len(self.solid.points)
        self.mesh = distribute(comm, *((given.points, given.cells) if given else (None, None)))
        self.functions = dolfinx.fem.functionspace(self.mesh, ("Lagrange", 2))
        self.cell_vertices = input_vertices(self.mesh)
        self.cell_dofs = self.functions.dofmap.list
        origins = comm.gather(np.asarray(self.mesh.topology.original_cell_index))
        shares = None
        if given and origins:
            wire = given.wire
            shares = [(given.region[o], None if wire is None else wire[o]) for o in origins]
        self.cell_region, self.cell_wire = comm.scatter(shares)
        self.cell_origin = origins

        index_map = self.functions.dofmap.index_map
        self.owned, (self.first, _) = index_map.size_local, index_map.local_range
        keys = np.zeros(self.owned + index_map.num_ghosts, np.int64)
        keys[self.cell_dofs] = self.key(self.cell_vertices[:, local_vertices(self.dimension)])
        every = np.concatenate(comm.allgather(keys[: self.owned]))
        self.by_key = np.argsort(every)
        self.keys = every[self.by_key]
        self.local_place = np.searchsorted(self.keys, keys)  # of local dofs, in key order

        # `unknown` maps each global dof to the unknown that gives its value.
        leader = np.arange(len(every))
        if self.solid.image is not None:
            images = self.solid.image[self.ends(every)]
            facing = (images >= 0).all(1)
            leader[facing] = self.dof(images[facing])
        kept = leader == np.arange(len(every))
        self.unknown = (np.cumsum(kept) - 1)[leader]
        self.size, mine = int(kept.sum()), slice(self.first, self.first + self.owned)
        self.unknown_keys = every[mine][kept[mine]]
        self.count = len(self.unknown_keys)
        self.spread = self.selection(self.unknown[mine]) if self.size < len(every) else None
        self._to_local = self.selection(self.unknown[self.by_key[self.local_place]])

    def key(self, ends: Array) -> Array:
        """The keys of pairs of vertices."""
        return np.asarray(ends.min(-1) * self.vertex_count + ends.max(-1))

    def ends(self, keys: Array) -> Array:
        """The reverse of `key`."""
        return np.stack(np.divmod(keys, self.vertex_count), axis=-1)

    def dof(self, ends: Array) -> Array:
        """The global degrees of freedom between pairs of vertices."""
        return np.asarray(self.by_key[np.searchsorted(self.keys, self.key(ends))])

    def selection(self, unknowns: Array) -> PETSc.Mat:
        """The matrix whose rows on this rank pick the given unknowns."""
        count = len(unknowns)
        rows = sparse.csr_array(
            (np.ones(count), unknowns, np.arange(count + 1)), (count, self.size)
        )
        return petsc_rows(self.comm, rows, self.count)

    def facet_entities(self, surfaces: dict[str, Array]) -> dict[str, Array]:
        """This rank's share of each surface, as (cell, facet of the cell) pairs."""
        marked = np.zeros(self.vertex_count, bool)
        for facets in surfaces.values():
            marked[facets] = True
        corners = basix.topology(cell_type(self.dimension))[self.dimension - 1]
        cell, side = np.nonzero(marked[self.cell_vertices][:, corners].all(2))
        mine = np.take_along_axis(self.cell_vertices[cell], np.array(corners)[side], axis=1)
        own, *labels = row_labels(*(np.sort(each, axis=1) for each in (mine, *surfaces.values())))
        pairs = np.column_stack([cell, side]).astype(np.int32)
        return {
            name: pairs[np.isin(own, found)] for name, found in zip(surfaces, labels, strict=True)
        }

    def local(self, values: Array) -> Array:
        """From this rank's unknowns to the values at all its degrees of freedom."""
        return multiply(self._to_local, values)

    def gather(self, values: Array) -> Array:
        """The whole field in key order, on every rank."""
        return np.concatenate(self.comm.allgather(values))[self.unknown[self.by_key]]

    def scatter(self, whole: Array) -> Array:
        """The reverse of `gather`."""
        return np.asarray(whole[np.searchsorted(self.keys, self.unknown_keys)])

    def whole_mesh(self) -> tuple[Array, Array, Array] | None:
        """On rank 0: the points of `gather`, each cell's nodes among them, and its region."""
        cells = self.comm.gather(self.local_place[self.cell_dofs].astype(np.int32))
        regions = self.comm.gather(self.cell_region)
        if not (cells and regions and self.cell_origin):
            return None
        order = np.argsort(np.concatenate(self.cell_origin))
        points = self.solid.points[self.ends(self.keys)].mean(1)
        return points, np.vstack(cells)[order], np.concatenate(regions)[order]


def multiply(matrix: PETSc.Mat, values: Array) -> Array:
    """A distributed product, with this rank's parts as arrays."""
    x, y = matrix.createVecs()
    x.array[:] = values
    matrix.mult(x, y)
    result = np.array(y.array_r)
    x.destroy()
    y.destroy()
    return result
