"""What the air does to the walls, per unit density; in a section, per metre of stack."""

from typing import NamedTuple

import numpy as np

from cfd.kernels.tensors import axis_cross
from cfd.operators import wall_edges
from cfd.solver import FlowSolver
from gapheat_base.arrays import Array


class PatchLoads(NamedTuple):
    """This rank's part of the integrals over each patch."""

    shear: Array  # of the shear stress's magnitude
    torque: Array  # counter-clockwise
    force: Array  # (patch, direction)


class WallLoads:
    """Forces on this rank's wall nodes, from the momentum balance of their half cells.

    They are the means over the times at which `sample` is called.
    """

    def __init__(self, solver: FlowSolver) -> None:
        self.solver, graph = solver, solver.graph
        self.nodes = nodes = solver.boundary.walls
        layout = graph.layout
        self.visits, self.spin = graph.visits_to(nodes), solver.spin * graph.nodes.turning
        self.acceleration = self.spin[nodes, None] * axis_cross(solver.wall_velocity[nodes])
        self.closing = graph.closing * graph.piece.on_wall[:, None]  # a vector, out of the air
        self.closing[graph.nodes.mirror, -1] = 0
        size = graph.nodes.wall_shares.sum(axis=1) / graph.copies
        area = layout.field(self.closing, float)
        graph.shared.add(size)
        graph.shared.add(area, vector_axes=(1,))
        self.normal = layout.field(area / (np.linalg.norm(area, axis=1, keepdims=True) + 1e-300))
        # Weights for this rank's part of a node's force, and for a force that all ranks know.
        shares = graph.nodes.wall_shares[nodes]
        self.parts = (shares.T / shares.sum(axis=1)).tocsr()
        per_area = 1 / (graph.copies * size)[nodes]
        self.shear_shares = (graph.nodes.shear_shares[nodes].T * per_area).tocsr()
        self._viscous, self._force = (layout.zeros(*area.shape) for _ in range(2))
        self._shear, self._pressure, self._samples = layout.zeros(len(size)), 0 * size, 0

    def clear(self) -> None:
        """Forget the samples."""
        self._force[:] = self._shear[:] = self._pressure[:] = self._samples = 0

    def sample(self) -> None:
        """Count the loads as they are now."""
        solver, nodes, graph, viscous = self.solver, self.nodes, self.solver.graph, self._viscous
        edges, fields = graph.edges, (solver.state, solver.flux_ahead, solver.links)
        viscous[:] = 0
        if not graph.wall_law:  # the wall's cell is open, and its own air takes some of the force
            needed = graph.volume[nodes, None] * (self.acceleration - solver.body_force[nodes])
            viscous[nodes] = -needed - solver.pressure_integral[nodes]
            self._force += viscous
        wall_edges.add_wall_forces(edges, self.visits, self.spin, *fields, viscous, self._force)
        graph.shared.add(viscous, vector_axes=(1,))
        wall_edges.add_shear(edges, self.visits, viscous, self.normal, self._shear)
        self._pressure += solver.pressure
        self._samples += 1

    def by_patch(self) -> PatchLoads:
        """The means since the last call or, with no samples, the loads as they are now."""
        if not self._samples:
            self.sample()
        graph, nodes = self.solver.graph, self.nodes
        pressing = graph.layout.field(self._pressure[:, None] * self.closing, float)
        if graph.wall_law:
            in_air = self._pressure * ~graph.closed
            wall_edges.pressure_on_closed(graph.edges, self.visits, in_air, pressing)
        force = (self._force + pressing)[nodes] / self._samples
        shear = self._shear[nodes] / self._samples
        torque = np.vecdot(axis_cross(graph.points[nodes]), force)
        self.clear()
        return PatchLoads(self.shear_shares @ shear, self.parts @ torque, self.parts @ force)
