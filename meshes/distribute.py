"""Handing a mesh held as arrays on rank 0 to DOLFINx, which partitions it."""

import basix.ufl
import dolfinx
import numpy as np
import ufl

from machine.arrays import Array
from machine.ranks import Comm


def distribute(comm: Comm, points: Array | None, cells: Array | None) -> dolfinx.mesh.Mesh:
    """A distributed mesh of triangles or tetrahedra. Only rank 0's arrays are read."""
    dimension = comm.bcast(None if points is None else points.shape[1])
    if comm.rank > 0 or points is None or cells is None:
        points, cells = np.empty((0, dimension)), np.empty((0, dimension + 1))
    shape = "triangle" if dimension == 2 else "tetrahedron"
    domain = ufl.Mesh(basix.ufl.element("Lagrange", shape, 1, shape=(dimension,)))
    return dolfinx.mesh.create_mesh(
        comm, np.ascontiguousarray(cells, dtype=np.int64), domain, np.ascontiguousarray(points)
    )


def input_vertices(mesh: dolfinx.mesh.Mesh) -> Array:
    """For each local cell, the indices that its vertices had in the arrays."""
    return np.asarray(mesh.geometry.input_global_indices)[mesh.geometry.dofmaps[0]]
