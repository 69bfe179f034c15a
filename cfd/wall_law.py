"""Spalding's law of the wall, which holds at any y+, and the thermal law that goes with it.

With u+ the speed over the friction speed, y+ the distance in wall units, and x = kappa u+:

    y+ = u+ + (exp(x) - 1 - x - x^2 / 2 - x^3 / 6) / E
    nu_t / nu = dy+/du+ - 1 = kappa / E (exp(x) - 1 - x - x^2 / 2)

(Spalding, Journal of Applied Mechanics 28, 1961; second-hand.) Each edge from a wall gets the
viscosity nu y+ / u+, with which a straight profile carries the law's shear. The temperature follows
from the same eddy viscosity, as shear and heat flux are both constant near the wall:

    dT+/du+ = (1 + nu_t / nu) / (1 / Pr + nu_t / (nu Pr_t))

The law is implicit in the shear, so it is tabulated against u y / nu = u+ y+, which is known.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from cfd.graph import Graph
from cfd.operators import wall_edges
from cfd.operators.sst import KARMAN
from cfd.operators.state import velocity_of
from gapheat_base.arrays import Array

TURBULENT_PRANDTL = 0.85  # the usual value for air in a boundary layer
LOG_CONSTANT = 9.8  # E in u+ = ln(E y+) / kappa, for a smooth wall

_U_PLUS = np.linspace(1e-3, 50, 1001)  # 50 is a y+ of 1e8
_X = KARMAN * _U_PLUS
# nu_t / nu
_EDDY_RATIO = KARMAN / LOG_CONSTANT * (np.expm1(_X) - _X - _X**2 / 2)
_Y_PLUS = _U_PLUS + (np.expm1(_X) - _X - _X**2 / 2 - _X**3 / 6) / LOG_CONSTANT
_LOG_REYNOLDS = np.linspace(0, np.log1p(_U_PLUS * _Y_PLUS)[-1], 4001)  # of 1 + u y / nu


def _by_reynolds(values: Array) -> Array:
    return np.interp(_LOG_REYNOLDS, np.log1p(_U_PLUS * _Y_PLUS), values)


_VISCOSITY = _by_reynolds(_Y_PLUS / _U_PLUS)  # an edge's, over the molecular one
# du/dy at the first node, over u / y
_SLOPE_RATIO = _by_reynolds(_Y_PLUS / _U_PLUS / (1 + _EDDY_RATIO))


def heat_diffusivity(viscosity: Array, prandtl: float) -> Array:
    """An edge's diffusivity for heat from that for momentum, both over the molecular viscosity."""
    slope = (1 + _EDDY_RATIO) / (1 / prandtl + _EDDY_RATIO / TURBULENT_PRANDTL)  # dT+ / du+
    temperature = cumulative_trapezoid(slope, _U_PLUS, initial=0) + prandtl * _U_PLUS[0]
    return np.asarray(np.interp(viscosity, _Y_PLUS / _U_PLUS, _Y_PLUS / temperature))


class WallEdges:
    """This rank's edges from a wall to the air. Without a wall law there are none."""

    def __init__(self, graph: Graph, *, use_wall_function: bool) -> None:
        self.graph, on_wall, origin, to = graph, graph.piece.on_wall, graph.origin, graph.to
        self.outward = np.flatnonzero(on_wall[origin] & ~on_wall[to] & use_wall_function)
        self.wall, self.node = origin[self.outward], to[self.outward]  # and the first node
        reverse = np.empty(len(to), int)
        reverse[np.lexsort((to, origin))] = np.lexsort((origin, to))
        both_ways = (self.outward, self.wall), (reverse[self.outward], self.node)
        self._both_ways = [graph.layout.listed(*each) for each in both_ways]

    def impose(self, flux: Array, diffusivity: Array, links: Array, diagonal: Array) -> None:
        """Replace their diffusivities in the equations, and those of their reverses."""
        for listed in self._both_ways * bool(len(self.node)):
            wall_edges.set_diffusivity(
                self.graph.edges, *listed, flux, diffusivity, links, diagonal
            )


class WallLaw(WallEdges):
    """The law for the flow's state. k does not diffuse into a wall."""

    def __init__(self, graph: Graph, viscosity: float, *, use_wall_function: bool) -> None:
        super().__init__(graph, use_wall_function=use_wall_function)
        layout, points, self.viscosity = graph.layout, graph.points[self.node], viscosity
        self.reynolds_per_speed = layout.field(graph.nodes.distance[self.node] / viscosity)
        self.ratio = np.ones(len(self.node))  # each edge's viscosity over the molecular one
        self._slip, self._ends = layout.field(points), layout.listed(self.wall, self.node)
        face = graph.weights.data[self.outward, None] / 2 * (graph.points[self.wall] - points)
        inverse = graph.edges.inverse_moments.array[self.node]
        self._stencil = layout.field(np.einsum("eab,eb->ea", inverse, face))

    def diffusivity(self, like: Array) -> Array:
        """Each edge's, in rows like those of the nodes' diffusivity."""
        found = self.graph.layout.zeros(len(self.node), like.shape[1])
        velocity_of(found)[:] = self.viscosity * self.ratio[:, None]
        return found

    def update(self, state: Array, share: Array, gradients: Array) -> None:
        """Take the edges' viscosities from a state, and correct the first nodes' gradients."""
        if not len(self.node):
            return
        slip, (rows, wall, node) = self._slip, self._ends
        wall_edges.slip_velocity(rows, wall, node, state, slip)
        reynolds = np.sqrt(np.einsum("ea,ea->e", slip, slip)) * self.reynolds_per_speed
        nearest = (np.log1p(reynolds) / _LOG_REYNOLDS[1] + 0.5).astype(int)
        self.ratio = _VISCOSITY.take(nearest, mode="clip")
        excess = (_SLOPE_RATIO.take(nearest, mode="clip") - 1).astype(slip.dtype)
        wall_edges.correct_wall_gradient(rows, node, self._stencil, slip, excess, share, gradients)
