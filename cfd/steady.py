"""Steady transport of heat: in still air, and the slow part of it in moving air."""

from typing import NamedTuple

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from cfd.exchange.routes import Routes
from cfd.graph import Graph
from cfd.pieces import Numbering
from gapheat_base.arrays import Array
from gapheat_base.stopping import stops_held

POSITIONS = 4  # of the rotor, over which still air is averaged


class WallResponse(NamedTuple):
    """Column q is for wall shape q at one kelvin."""

    heat: Array  # from each patch into the air, per conductivity; in a section, per length
    air: Array  # its mean temperature


def assembled(graph: Graph, entries: sparse.coo_array, unknowns: Numbering) -> PETSc.Mat:
    """A distributed matrix, from this rank's entries between its own nodes."""
    size = (int(np.diff(unknowns.starts)[graph.comm.rank]), int(unknowns.starts[-1]))
    matrix = PETSc.Mat().create(graph.comm)
    matrix.setSizes((size, size))
    matrix.setType("aij")
    matrix.setPreallocationCOO(*(unknowns.of[i].astype(PETSc.IntType) for i in entries.coords))
    matrix.setValuesCOO(entries.data)
    # The copy leaves behind the maps for further entries, which take more room than the matrix.
    result = matrix.duplicate(copy=True)
    matrix.destroy()
    return result


def patch_parts(graph: Graph) -> sparse.csr_array:
    """(node, patch): the patch's part in the node's heat."""
    shares = graph.nodes.wall_shares
    return sparse.csr_array(shares / np.maximum(shares.sum(axis=1), 1e-300)[:, None])


def air_mean(graph: Graph, fields: Array) -> Array:
    """Each column's temperature of "the air"."""
    return graph.sum(graph.nodes.in_mean / graph.copies @ fields)


class SteadyTransport:
    """A factorised operator with fixed wall values. Nodes of one number share one unknown."""

    def __init__(
        self,
        graph: Graph,
        links: Array,
        unknowns: Numbering,
        inflow: Array | float = 0.0,
        factors: str = "lu",
    ) -> None:
        """`inflow` is the air that enters each cell from outside, at zero temperature."""
        self.graph, edges, wall = graph, graph.weights, graph.piece.on_wall
        neighbours = sparse.csr_array((links, edges.coords), edges.shape)
        diagonal = sparse.diags_array(neighbours.sum(axis=1) + inflow)
        self.operator = sparse.csr_array(diagonal - neighbours)
        self.free, free = ~wall[:, None], sparse.diags_array(1.0 * ~wall)
        entries = sparse.csr_array(free @ self.operator @ free + sparse.diags_array(1.0 * wall))
        entries.eliminate_zeros()
        self.matrix = assembled(graph, entries.tocoo(), unknowns)
        self.routes = Routes(graph.comm, *unknowns)
        self.solver = PETSc.KSP().create(graph.comm)
        self.solver.setOperators(self.matrix)
        self.solver.setType("preonly")
        self.solver.setErrorIfNotConverged(True)
        self.solver.getPC().setType(factors)
        self.solver.getPC().setFactorSolverType("mumps")
        with stops_held():
            self.solver.setUp()

    def response(self, heat: Array) -> Array:
        """The fields for this rank's part of the heat into each cell, with the walls at zero."""
        owned = self.routes.collect(heat * self.free)
        size = (self.matrix.getSizes()[0], (PETSc.DECIDE, heat.shape[1]))
        given, found = (PETSc.Mat().createDense(size, comm=self.graph.comm) for _ in range(2))
        given.getDenseArray()[:] = owned
        given.assemble()
        found.assemble()
        self.solver.matSolve(given, found)
        fields = self.routes.fetch(found.getDenseArray())
        given.destroy()
        found.destroy()
        return fields

    def extend(self, wall_values: Array) -> Array:
        """The fields that have the given values on the walls."""
        return np.asarray(wall_values - self.response(self.operator @ wall_values))

    def wall_response(self) -> WallResponse:
        """That of every wall shape, a few at a time."""
        shapes, parts, found = self.graph.nodes.wall_shapes, patch_parts(self.graph), []
        for first in range(0, shapes.shape[1], 24):
            fields = self.extend(shapes[:, first : first + 24].toarray())
            heat = self.graph.sum(parts.T @ (self.operator @ fields))
            found.append(np.vstack([heat, air_mean(self.graph, fields)]))
        both = np.hstack(found)
        return WallResponse(both[:-1], both[-1])

    def close(self) -> None:
        """Free the factors. Collective."""
        self.solver.destroy()
        self.matrix.destroy()
        self.routes.close()


def still_air(graph: Graph, mirrored: Array | None = None) -> WallResponse:
    """By conduction alone.

    `mirrored` numbers each patch's mirror image in a pole's axis. Half of the rotor's positions
    are then the images of the others.
    """
    assert graph.piece.sliding
    found = []
    for position in range(POSITIONS if mirrored is None else POSITIONS // 2):
        shift = round(graph.piece.sliding.period * (position + 0.5) / POSITIONS)
        air = SteadyTransport(
            graph, graph.weights.data, graph.piece.cells_at(shift), factors="cholesky"
        )
        found.append(air.wall_response())
        air.close()
    if mirrored is not None:
        found += [WallResponse(heat[mirrored][:, mirrored], air[mirrored]) for heat, air in found]
    return WallResponse(*(np.mean(each, axis=0) for each in zip(*found, strict=True)))
