"""The section's own kernels on a box of uneven 3D cells, against exact answers."""

import numpy as np
import pytest
from pytest import approx

from cfd.kernels.layout import Layout
from cfd.operators import momentum, projection, sst, transport
from cfd.operators.edges import cell_volumes, inverse_moments
from cfd.operators.relaxation import Equations, FlowTolerance, relax
from cfd.operators.state import k_of, omega_of, velocity_of
from tests.cfd.operators.edge_graph import EdgeGraph

SLOPES = np.random.default_rng(1).normal(size=(3, 5))  # of a linear state
VELOCITY_SLOPES = SLOPES[:, :3]
COUNTS = (5, 6, 11)  # so a line along the shaft is a whole strip and a part of one


@pytest.fixture(scope="module", params=[False, True], ids=["node by node", "in strips"])
def box(request):
    lines = [np.linspace(0, 1, count) ** 1.4 for count in COUNTS]
    widths = [np.diff([0, *(line[1:] + line[:-1]) / 2, 1]) for line in lines]
    points = np.stack(np.meshgrid(*lines, indexing="ij"), -1).reshape(-1, 3)
    sizes = np.stack(np.meshgrid(*widths, indexing="ij"), -1).reshape(-1, 3)
    number, pairs, weights = np.arange(len(points)).reshape(COUNTS), [], []
    for axis in range(3):
        here, there = (np.delete(number, end, axis).ravel() for end in (-1, 0))
        pairs.append(np.column_stack([here, there]))
        area = sizes[here].prod(1) / sizes[here, axis]
        weights.append(area / (points[there, axis] - points[here, axis]))
    layout = Layout(in_strips=request.param)
    box = EdgeGraph(points, np.vstack(pairs), np.concatenate(weights), layout)
    box.volume, box.inside = sizes.prod(1), ((points > 0) & (points < 1)).all(1)
    return box


def test_the_cells_have_their_volumes(box):
    assert cell_volumes(box.moments) == approx(box.volume)


def test_the_gradients_of_a_linear_state_and_pressure_are_exact(box):
    found = box.gradients(box.points @ SLOPES)
    assert found == approx(np.broadcast_to(SLOPES, found.shape))
    found = box.at_nodes(3)
    projection.subtract_gradient(box.edges, box.points @ (1, -2, 3), box.at_edges(), found)
    projection.per_volume(box.edges, box.field(inverse_moments(box.moments)), found)
    assert found == approx(np.broadcast_to((1, -2, 3), found.shape))


def test_the_divergence_of_a_linear_velocity_is_its_trace(box):
    outflow = box.fluxes(box.points @ VELOCITY_SLOPES)[1]
    assert (outflow / box.volume)[box.inside] == approx(VELOCITY_SLOPES.trace())


def test_relaxation_finds_a_parabola_by_diffusion(box):
    exact, diffusivity = box.points**2 @ SLOPES**2, np.array([1.0, 2.0, 3.0])
    links, diagonal = box.at_edges(3), box.at_nodes(5)
    even = box.field(box.at_nodes(3) + diffusivity)
    transport.add_convection_diffusion(box.edges, box.at_edges(), even, links, diagonal)
    rhs = -np.outer(box.volume, 2 * diffusivity[[0, 0, 0, 1, 2]] * (SLOPES**2).sum(0))
    equations = Equations(links, box.field(rhs), box.field(box.inside[:, None] / diagonal))
    x = box.field(exact * ~box.inside[:, None])
    assert relax(box.edges, box.shared, equations, x, FlowTolerance(1e-10, 1e-10), 1000)
    assert x == approx(exact)


def test_convection_and_the_transposed_stress_of_a_linear_flow(box):
    wind, viscosity_slope = np.array([1.0, -2.0, 0.5]), np.array([0.1, 0.2, 0.3])
    state, flux = box.field(box.points @ SLOPES), box.fluxes(0 * box.points + wind)[0]
    viscosity = 1 + box.points @ viscosity_slope
    diffusivity = box.field(np.outer(viscosity, np.ones(3)))
    links, rhs, diagonal = box.at_edges(3), box.at_nodes(5), box.at_nodes(5)
    transport.add_convection_diffusion(box.edges, flux, diffusivity, links, diagonal)
    gradients = box.gradients(state)
    momentum.add_transposed_stress(box.edges, gradients, viscosity, box.volume, rhs)
    momentum.add_explicit_convection(box.edges, flux, state, gradients, box.at_nodes(3), False, rhs)
    gain = rhs + box.summed(links[:, :1] * state[box.to]) - diagonal * state
    exact = (VELOCITY_SLOPES + VELOCITY_SLOPES.T) @ viscosity_slope - wind @ VELOCITY_SLOPES
    found = (velocity_of(gain) / box.volume[:, None])[box.inside]
    assert found == approx(np.broadcast_to(exact, found.shape))


def test_a_step_of_time_and_forces_in_turning_axes(box):
    state, step = box.field(box.points @ SLOPES), momentum.TimeStep.after(0.0, 0.1)
    rhs, diagonal, force = box.at_nodes(5), box.at_nodes(5), box.field(box.points**2)
    momentum.time_derivative(box.edges, step, box.volume, state, state, rhs, diagonal)
    pressing = box.field(box.volume[:, None] * box.points)
    momentum.add_forces(box.edges, box.volume, force, pressing, rhs)
    wind, mesh_velocity = np.array([1.0, -2.0, 0.5]), box.field(np.cross((0, 0, 3), box.points))
    flux, spin = box.fluxes(0 * box.points + wind)[0], np.full(len(state), 3.0)
    momentum.add_turning(box.edges, flux, box.volume, spin, mesh_velocity, rhs)
    velocity_of(state)[:] += 0.1 * (force - box.points - np.cross((0, 0, 3), mesh_velocity + wind))
    assert rhs / diagonal == approx(state)


def test_shear_along_the_shaft_produces_turbulence(box):
    state, shear, nu = box.at_nodes(5), 4.0, 1e-5
    velocity_of(state)[:, 1] = shear * box.points[:, 2]
    k_of(state)[:], omega_of(state)[:] = 0.5, 100.0
    diffusivity, rhs, diagonal = box.at_nodes(3), box.at_nodes(5), box.at_nodes(5)
    gradients, far = box.gradients(state), np.full(len(state), 1e3)
    sst.add_closure(box.edges, state, gradients, far, nu, box.volume, diffusivity, rhs, diagonal)
    assert velocity_of(diffusivity) == approx(nu + 0.5 / 100)
    assert k_of(rhs) == approx(box.volume * 0.5 / 100 * shear**2)


@pytest.mark.parametrize("wrong", [np.nan, np.inf, -np.inf])
def test_one_value_that_is_not_finite_shows_a_diverged_step(box, wrong):
    state = box.at_nodes(5) + 1
    assert not momentum.has_diverged(box.edges.nodes, state, 1.8)
    assert momentum.has_diverged(box.edges.nodes, state, 1.7)
    k_of(state)[-1] = wrong
    assert momentum.has_diverged(box.edges.nodes, state, 1.8)


def test_the_blending_functions_tanh():
    for x in np.linspace(0, 9, 200):
        assert sst._tanh(x) == approx(np.tanh(x), abs=1e-8)
