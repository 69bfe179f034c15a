import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr

import gapheat
from gapheat.pipeline.cases import derive
from gapheat.report.digest import digest
from gapheat.studies.explain.ranges import (
    END,
    WINDING,
    Windage,
    given_ranges,
    settings,
    with_defaults,
)
from machine.materials import solids
from tests.helpers import QUICK, TITLE, cli, read, warns, write_case
from validation.machines import ENCLOSED, reference

ROUGH = QUICK | {"mesh.solid_size_factor": 4.0}
BUILT = {"contacts.liner_w_m2k": 500.0, "housing.thickness_mm": 8.0}
BUILT["contacts.housing_w_m2k"] = 900.0
PROBE = {"probes": [{"name": TITLE, "x_mm": 80.0, "y_mm": 28.0}]}
# With no exchange to speak of across the gap, all of the stator's heat takes the one way out.
APART = {"gap.h_w_m2k": 1e-3, "losses": {"copper_w": 450.0, "stator_iron_w": 286.0}}


def case(*changes, **options):
    return reference(ENCLOSED, ROUGH, *changes, **options)


def one_key(given, key, low, high):
    return gapheat.explain(given, ranges={key: (low, high)}, only_given=True).summary


def plain(given, **keys):
    return gapheat.run(given, overrides=keys).summary


def hot(given, key, value):
    return plain(given, **{key: value})["hot_spot"]["temperature_c"]


@pytest.fixture(scope="module")
def built():
    given = case(BUILT, APART, PROBE)
    return given, one_key(given, WINDING, 0.25, 0.9)


def test_one_keys_interval_ends_at_plain_runs(built):
    given, found = built
    for value, point in ((0.9, "p05_c"), (np.sqrt(0.25 * 0.9), "p50_c"), (0.25, "p95_c")):
        run = plain(given, **{WINDING: value})
        assert found["hot_spot"][point] == approx(run["hot_spot"]["temperature_c"], abs=0.1)
        assert found["probes_c"][TITLE][point] == approx(run["probes_c"][TITLE], abs=0.1)
        mean = found["temperatures_c"]["winding"]["mean_interval"][point]
        assert mean == approx(run["temperatures_c"]["winding"]["mean"], abs=0.1)
    (driver,) = found["drivers"]
    assert (driver["key"], driver["share"]) == (WINDING, 1)
    assert driver["hot_spot_at_low_c"] == approx(run["hot_spot"]["temperature_c"], abs=1e-3)


def test_the_chance_is_that_of_the_value_which_reaches_the_limit(built):
    given, found = built
    ends = np.log([0.25, 0.9])
    scores = np.linspace(-3, 3, 6001)
    score = np.interp(found["insulation"]["chance_over_limit"], ndtr(scores), scores)
    value = np.exp(ends.mean() + score * np.ptp(ends) / 2 / END)
    assert hot(given, WINDING, value) == approx(180, abs=0.2)


def test_the_rise_divides_as_by_hand(built):
    given, found = built
    rise, watts = found["rise"], 450 + 286
    for parts in (rise["losses_k"], rise["path_k"]):
        assert sum(parts.values()) == approx(found["hot_spot"]["temperature_c"] - 40, abs=1e-2)
    assert rise["path_k"]["contact"] == approx(watts / (900 * np.pi * 0.25 * 0.15), rel=2e-3)
    assert rise["path_k"]["coolant"] == approx(watts / (1500 * np.pi * 0.266 * 0.15), rel=2e-3)
    assert rise["path_k"]["coil"] > rise["path_k"]["liner"] > 0
    alone = hot(given, "losses.stator_iron_w", 0.0) - 40
    assert rise["losses_k"]["copper"] == approx(alone, abs=0.1)


def test_the_rise_leads_to_ducts_that_take_the_heat():
    tube = {"diameter_mm": 9.0, "wall_mm": 1.0, "h_w_m2k": 2000.0, "flow_l_min": 50.0}
    alone = {"cooling": {"kind": "none"}, "losses": {"copper_w": 90.0}, "potting": {}}
    given = case(alone, {"slot_cooling": tube | {"inlet_c": 40.0}})
    found = one_key(given, "losses.copper_w", 80.0, 100.0)
    path, per_metre = found["rise"]["path_k"], 90 / (6 * 0.15)
    assert sum(path.values()) == approx(found["hot_spot"]["temperature_c"] - 40, abs=1e-2)
    assert path["liner"] == path["iron"] == path["contact"] == 0 < path["potting"]
    assert path["coolant"] == approx(per_metre / (2000 * np.pi * 0.007), rel=0.02)
    wall = np.log(9 / 7) / (2 * np.pi * solids(given)["duct"].conductivity)
    assert path["duct"] == approx(per_metre * wall, rel=0.05)


def test_a_lever_is_a_plain_run(built):
    given, found = built
    gains = [each["gain_k"] for each in found["levers"]]
    assert gains == sorted(gains, reverse=True)
    levers = {each["key"]: each for each in found["levers"]}
    for key in ("losses.copper_w", "contacts.liner_w_m2k", "stator.stack_length_mm"):
        after = hot(given, key, levers[key]["new_value"])
        assert levers[key]["gain_k"] == approx(found["hot_spot"]["temperature_c"] - after, abs=0.01)


def test_a_runaway_counts_as_over_the_limit():
    given = case({"losses.copper_w": 400.0, "losses.copper_at_c": 20.0})
    found = one_key(given, "losses.copper_w", 200.0, 2500.0)
    with pytest.raises(gapheat.SolveError, match="runaway"):
        hot(given, "losses.copper_w", 2500.0)
    risk = found["insulation"]
    assert found["hot_spot"]["p95_c"] is None and found["drivers"][0]["hot_spot_at_high_c"] is None
    assert found["hot_spot"]["p05_c"] == approx(hot(given, "losses.copper_w", 200.0), abs=1)
    assert 0.05 < risk["chance_of_runaway"] < risk["chance_over_limit"] < 0.95
    assert warns(found, "runaway") and "to runaway" in digest(found).verdict


def test_a_duty_is_explained_at_its_peak():
    duty = {"duty": {"kind": "S2", "on_s": 300.0}, "solve.duration_s": 400.0}
    given = case(duty, {"solve.tolerance_k": 0.5})
    found = one_key(given, "operation.ambient_c", -10.0, 45.0)
    assert found["hot_spot"]["p05_c"] == approx(hot(given, "operation.ambient_c", -10.0), abs=1)
    assert found["hot_spot"]["p95_c"] == approx(hot(given, "operation.ambient_c", 45.0), abs=1)
    assert found["hot_spot"]["time_s"] == approx(300)
    assert -15 < found["rise"]["losses_k"]["surroundings"] < -10  # it starts 15 K under the coolant


def test_the_defaults_give_the_same_on_two_ranks():
    write_case(ROUGH, {"title": TITLE, "gap.method": "cfd", "gap.h_w_m2k": None})
    assert "Measure first: " + WINDING in cli("explain", "case.toml", "-o", "two", ranks=2).stdout
    one, two = gapheat.explain("case.toml").summary, read("two")
    assert one["hot_spot"] == approx(two["hot_spot"], abs=0.01)
    for name in ("drivers", "levers"):
        assert one[name] == [approx(each, abs=0.01) for each in two[name]]
    assert sum(each["share"] for each in one["drivers"]) == approx(1, abs=1e-3)
    assert "gap.scale" in [each["key"] for each in one["drivers"]]
    assert one["untried_levers"]["stator.yoke_mm"] == "it would need a new flow"
    assert one["surrogate"]["error_k"] < 2


def test_a_default_does_not_hide_a_given_range():
    given = reference(name="machine-3d")
    own = {"time_s": None, "temperatures_c": {"housing": {}, "winding": {"mean": 100.0}}}
    fill = given_ranges(given, {"winding.fill_factor": (0.5, 0.7)})
    ranges = with_defaults(derive(given), fill, Windage(0, 0), own)
    thin, full = (settings(given, ranges, [z] + [0.0] * (len(ranges) - 1)) for z in (-END, END))
    assert full[WINDING] / thin[WINDING] == approx((1.7 / 0.3) / (1.5 / 0.5), rel=0.01)


def test_the_losses_and_the_winding_s_heat_capacity_have_default_ranges():
    wound = {"materials.winding": None, "winding.fill_factor": 0.5}
    given = case(wound, {"solve": {"duration_s": 10.0, "tolerance_k": 1.0, "initial_c": 40.0}})
    found = gapheat.explain(given, ranges={"losses.stator_iron_w": (280, 290)}).summary
    drivers = {each["key"]: each for each in found["drivers"]}
    assert "iron_loss_factor" not in drivers  # the given range takes its place
    copper, heat = drivers["copper_loss_factor"], drivers["materials.winding.specific_heat_j_kgk"]
    assert copper["hot_spot_at_high_c"] == approx(
        hot(given, "losses.copper_w", 968 * copper["high"]), abs=0.01
    )
    density = 0.5 * 8918 + 0.5 * 1400  # half copper, and half varnish
    assert heat["low"] * density == approx(0.5 * 8918 * 385, rel=1e-3)
    assert heat["high"] * density == approx(0.5 * 8918 * 385 + 0.5 * 1400 * 1700)
    assert heat["hot_spot_at_low_c"] > heat["hot_spot_at_high_c"] + 1


def test_a_lever_that_changes_the_coils_scales_a_measured_resistance():
    wires = {
        "materials.winding": None,
        "winding.turns": 22,
        "winding.strands": 9,
        "winding.wire_diameter_mm": 1.5,
    }
    given = case(wires, {"losses": {"copper": {"peak_ampere_turns": 5000.0}}})
    ohms = plain(given)["winding"]["phase_resistance_ohm"]
    computed, measured = (
        {e["key"]: e["gain_k"] for e in one_key(each, "gap.scale", 1, 1)["levers"]}
        for each in (given, gapheat.load_case(given, {"winding.phase_resistance_ohm": ohms}))
    )
    assert computed["winding.wire_diameter_mm"] > 10
    assert measured == approx(computed, abs=0.01)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"ranges": {"losses.coper_w": (1, 2)}}, "did you mean copper_w"),
        ({"ranges": {"losses.copper_w": (2, 1)}}, "losses.copper_w: the range's low end"),
        ({"ranges": {"losses.copper_w": (1, np.nan)}}, "losses.copper_w: a range is two finite"),
        ({"ranges": {"losses.copper_w": 5}}, "losses.copper_w: a range is two finite"),
        ({"ranges": {"losses.copper_w": (-1, 2)}}, "losses.copper_w: must be"),
        ({"ranges": {"stator.poles": (6, 8)}}, "stator.poles: cannot vary smoothly"),
        ({"only_given": True}, "leaves nothing uncertain"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(gapheat.CaseError, match=words):
        gapheat.explain(case(), **options)
