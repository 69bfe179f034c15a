"""The search for an operating point, with a known curve in place of the flow solver."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from coupling.conjugate import well_mixed_matrix, with_capacity_rate
from coupling.solved_ducts import FLOW_TOLERANCE, MOST_SOLVES, SolvedDucts
from machine.geometry.section import build_section
from validation import vented

SPEED = 262.0
# Each ring loses 1.5 dynamic pressures, and one of those is in the solved flow already.
VENTS = (2 * 1.5 - 1) / 2 / (np.pi / 4 * (0.25**2 - 0.209**2)) ** 2
FAN = {"flow_m3_h": [0.0, 360.0], "pressure_pa": [240.0, 0.0]}  # 200 - 2000 Q, at 1 kg/m3


def search(changes, resistance, pumping):
    case, asked = vented.machine({"ventilation.flow_m3_h": None}, changes), []
    ducts = SolvedDucts(case, build_section(case))

    def solve(flow):
        asked.append(flow)
        drop = resistance * flow**2 - pumping * np.sign(flow)
        return SimpleNamespace(pressure_drop=drop)

    return ducts, ducts.find(SPEED, solve)[0], asked


@pytest.mark.parametrize(("resistance", "pumping"), [(2e4, 0), (1.2e5, 0), (4e4, 60), (4e4, -60)])
def test_a_fan_works_where_its_curve_meets_the_solved_one(resistance, pumping):
    _, point, asked = search({"ventilation.fan": FAN}, resistance, pumping)
    resistance += VENTS
    assert point.flow == approx(np.roots([resistance, 2000, -200 - pumping]).max(), rel=0.01)
    assert point.error < FLOW_TOLERANCE and len(asked) < MOST_SOLVES


@pytest.mark.parametrize("pumping", [30, -30])
def test_the_rotor_pumps_either_way_nearly_in_proportion_to_its_speed(pumping):
    ducts, point, _ = search({}, 4e4, pumping)
    assert point.flow == approx(np.sign(pumping) * np.sqrt(30 / (4e4 + VENTS)), rel=0.01)
    full, half, rest = (ducts.at([point], share * SPEED, 1.0) for share in (1, 0.5, 0))
    assert full.flow == approx(point.flow) and half.pumping == approx(full.pumping / 4)
    assert 0.48 < half.flow / full.flow <= 0.5  # friction falls more slowly than the pumping
    assert rest.flow == 0


@pytest.mark.parametrize("expansion", [1.0, 1.25])
def test_a_fan_and_a_given_flow_lie_on_one_curve_however_warm_the_air(expansion):
    ducts, point, _ = search({"ventilation.fan": FAN}, 4e4, 0)
    blown = ducts.at([point], SPEED, expansion)
    ducts, point, asked = search({"ventilation.flow_m3_h": blown.flow * 3600}, 4e4, 0)
    assert asked == approx([blown.flow])
    cold, warm = (ducts.at([point], SPEED, each).pressure for each in (1.0, expansion))
    assert cold == approx((4e4 + VENTS) * blown.flow**2, rel=1e-4)  # as the curve is tabulated
    assert warm == approx(blown.pressure, rel=0.01) and warm >= cold


@pytest.mark.parametrize("rate", [0.0, 2.0, 10.0, 50.0])
def test_another_capacity_rate_keeps_the_walls_conductance(rate):
    def to_inlet(rate):
        return rate * -np.expm1(-5.0 / rate) if rate else 0.0

    matrix = well_mixed_matrix(np.full(2, 2 * to_inlet(10.0)))
    found, shares = with_capacity_rate(matrix, np.array([0.4, 0.6]), 10.0, rate)
    assert found == approx(to_inlet(rate) * np.array([[1, -1], [-1, 1]]))
    assert shares.sum() == approx(1) and (shares[-1] > 0) == (rate > 0)


def test_shut_vents_pass_no_air_and_lose_no_pressure():
    shut = {"ventilation.inlet.open_share": 0.0, "ventilation.flow_m3_h": 0.0}
    ducts, point, asked = search(shut, 1e4, 50.0)
    assert (asked, point.flow, ducts.vent_losses(point.flow)) == ([0.0], 0.0, 0.0)
