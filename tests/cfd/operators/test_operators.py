import numpy as np
import pytest
from pytest import approx

from cfd.kernels.layout import Layout
from cfd.kernels.tensors import axis_cross
from cfd.operators import momentum
from cfd.operators.edges import cell_volumes
from tests.cfd.operators.edge_graph import EdgeGraph


def box(dimension, count=5):
    """Unit cubes beside the shaft, and which of their points are inside."""
    points = 1.0 + np.indices([count] * dimension).reshape(dimension, -1).T
    pairs = np.argwhere(np.triu(np.abs(points[:, None] - points).sum(2) == 1))
    graph = EdgeGraph(points, pairs, np.ones(len(pairs)), Layout(in_strips=dimension == 3))
    inside = ((points > 1) & (points < count)).all(1)
    assert cell_volumes(graph.moments)[inside] == approx(1)
    return graph, inside


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_same_operators_are_exact_for_a_linear_field_in_any_dimension(dimension):
    graph, inside = box(dimension)
    slope = np.random.default_rng(0).random((dimension, dimension))
    gradients = graph.gradients(graph.points @ slope)
    assert gradients == approx(np.broadcast_to(slope, gradients.shape))
    assert graph.fluxes(graph.points @ slope)[1][inside] == approx(np.trace(slope))


@pytest.mark.parametrize("dimension", [2, 3])
def test_convection_gives_the_air_no_torque(dimension):
    graph, _ = box(dimension)
    random, origin, to, count = np.random.default_rng(1), graph.origin, graph.to, len(graph.points)
    flux = random.random((count, count))
    flux = (flux - flux.T)[origin, to]
    links = np.zeros((count, count))
    links[origin, to] = 1
    potential = np.linalg.pinv(np.diag(links.sum(1)) - links) @ graph.summed(flux)
    flux += potential[to] - potential[origin]
    assert graph.summed(flux) == approx(0, abs=1e-12)

    state = graph.field(random.random((count, dimension + 2)))
    gradients, turning, torques = graph.gradients(state), graph.field(axis_cross(graph.points)), []
    for about_shaft in (False, True):
        rhs = graph.summed(-flux[:, None] * state[np.where(flux < 0, to, origin)])
        fields = (flux, state, gradients, turning)
        momentum.add_explicit_convection(graph.edges, *fields, about_shaft, rhs)
        torques.append(np.vdot(turning, rhs[:, :dimension]))
    assert abs(torques[0]) > 0.1 and torques[1] == approx(0, abs=1e-10)
