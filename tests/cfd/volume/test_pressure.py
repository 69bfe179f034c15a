import numpy as np
import pytest
from pytest import approx

from cfd.operators import laplacian
from cfd.volume import pressure
from cfd.volume.graph import distributed
from gapheat.pipeline.vented_flows import VentedFlows
from machine.geometry.section import build_section
from machine.geometry.vents import WholeLength, build_vents
from meshes.air.spacing import for_wall_law
from meshes.air.volume import build_air_volume, build_whole_length
from tests.cfd.volume.brief import CAVITY, COMM
from validation import ends, vented


@pytest.fixture(scope="module")
def graph():
    section = build_section(ends.machine())
    air = build_air_volume(section, CAVITY, for_wall_law(section, 4.0))
    graph = distributed(COMM, lambda: [air.graph()])[0].graph
    yield graph
    graph.close()


@pytest.mark.parametrize("shift", [0, 3])
def test_a_closed_machines_pressure_is_found_to_the_limit_of_single_precision(graph, shift):
    """Its level is free, and rounding must not run away with it."""
    solver, in_air = pressure.MultigridPressure(graph, speed_scale=1.0), ~graph.closed
    x, y, z = graph.points.T / 0.1
    exact = (np.cos(3 * np.hypot(x, y)) + z**2) * in_air  # the same on both sides of every join
    rhs = np.empty_like(exact)
    laplacian.multiply(graph.open_edges, 0 * exact, exact, rhs)
    graph.shared.shift(shift)
    solver.strict = True
    found = solver.solve(rhs, shift, 0 * exact)
    solver.close()
    assert solver.iterations < 40
    assert np.ptp((found - exact)[in_air]) == approx(0, abs=1e-4)
    assert not found[~in_air].any()


def test_the_outlet_is_at_zero_whatever_the_guess():
    case = vented.machine({"gap.method": "conjugate"})
    section = build_section(case)
    space = WholeLength(*VentedFlows(case, section).cavities, build_vents(case, section))
    air = build_whole_length(section, space, for_wall_law(section, 6.0))
    graph = distributed(COMM, lambda: [air.graph()])[0].graph
    solver, guess = pressure.MultigridPressure(graph, speed_scale=1.0), np.ones(len(graph.points))
    solver.strict = True
    found = solver.solve(0 * guess, 0, guess)
    solver.close()
    graph.close()
    assert graph.nodes.outlet.any()
    assert found == approx(0, abs=1e-4)
