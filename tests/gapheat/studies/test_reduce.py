import json
import re
import shutil
import subprocess
import warnings
from pathlib import Path

import fmpy
import numpy as np
import pytest
from pytest import approx
from scipy.io import savemat

import gapheat
from gapheat.pipeline.cases import prepare
from gapheat.pipeline.job import working
from gapheat.pipeline.workflow import build_model
from gapheat.results import realtime
from gapheat.results.realtime import INPUTS, stall_excess
from gapheat.studies.reduce.build import build
from gapheat.studies.reduce.comparison import largest_error
from gapheat.studies.reduce.inputs import typical_and_ranges
from gapheat.studies.reduce.trials import trial
from machine.losses import stall
from tests.helpers import ENCLOSED, QUICK, ROOT, python, warns
from validation.machines import reference

ROUGH = QUICK | {"solve.dimension": 2, "mesh.solid_size_factor": 3.0, "solve.tolerance_k": 0.2}
JACKET = {
    "gap.method": "analytic",
    "gap.correlation": "smooth",  # the slotted gap's steep onset would hide the coolant's effect
    "cooling.flow_l_min": 4.0,
    "cooling.glycol_fraction": 0.5,
    "cooling.temperature_c": 65.0,
    "losses": {"copper_w": 700.0, "stator_iron_w": 280.0, "rotor_iron_w": 100.0},
}
FORMAT_1 = ROOT / "tests/released/1/model.npz"


def machine(*changes):
    return reference(ROUGH, *changes, name="machine-3d")


def hottest(case, overrides):
    return gapheat.run(case, overrides=overrides).summary["temperatures_c"]["winding"]["max"]


def built(case, folder, **options):
    result = gapheat.reduce(case, **options)
    for name, content in result.files.items():
        (folder / name).write_bytes(content)
    return result.summary, gapheat.ReducedModel.load(folder / "model.npz"), folder


@pytest.fixture(scope="module")
def jacket(tmp_path_factory):
    return built(machine(JACKET), tmp_path_factory.mktemp("jacket"))


@pytest.mark.parametrize("coolant", [-10.0, 20.0, 26.0, 33.0, 65.0, 85.0])
def test_it_follows_the_coolant_from_laminar_to_turbulent_flow(jacket, coolant):
    summary, model, _ = jacket
    with warnings.catch_warnings(action="error"):
        found = model.simulate([0, 20_000], coolant_c=coolant)["hot_spot_c"][-1]
    full = hottest(machine(JACKET), {"cooling.temperature_c": coolant})
    assert found == approx(full, abs=1)
    assert abs(found - full) < summary["hot_spot_error_k"]


def test_its_fmu_follows_it(jacket):
    summary, model, folder = jacket
    assert {"thermal_model.c", "thermal_model.fmu"} == summary["exports"].keys()
    inputs = {"speed_rpm": 800.0, "coolant_c": 26.0, "stator_iron_w": 90.0, "rotor_iron_w": 30.0}
    found = fmpy.simulate_fmu(str(folder / "thermal_model.fmu"), stop_time=900, start_values=inputs)
    assert found["hot_spot_c"] == approx(model.simulate([0, 900], **inputs)["hot_spot_c"], abs=0.05)


def test_it_follows_the_air_round_a_naturally_cooled_machine(tmp_path):
    losses = {"copper_w": 80.0, "stator_iron_w": 30.0, "rotor_iron_w": 10.0}
    still = {"cooling": {"kind": "natural"}, "emissivity.outer": 0.9, "losses": losses}
    case = reference(ENCLOSED, ROUGH, still)
    model = built(case, tmp_path, step_s=20, states=20)[1]
    for air in (-15.0, 55.0):
        found = model.simulate([0, 2e5], coolant_c=air)["hot_spot_c"][-1]
        assert found == approx(hottest(case, {"operation.ambient_c": air}), abs=1)


def test_a_winding_far_below_the_cases_coolant_leaves_the_rotor_right():
    """The gap's vortices set in just below the coldest air that this machine can have."""
    plain = {"cooling": {"kind": "fixed", "h_w_m2k": 8000.0, "temperature_c": 60.0}}
    plain |= {"slot_cooling": None, "gap.radiation": False}
    case = reference(ROUGH, plain, name="slot-cooled")
    with working(None) as job:
        prepared = prepare(job.comm, case)
        typical, ranges = typical_and_ranges(prepared, prepared.losses.nominal().speed)
        model = build(build_model(job, prepared), typical, ranges, step=30, size=20)
    watts = {"copper_w": 200.0, "stator_iron_w": 150.0, "rotor_iron_w": 60.0}
    found = model.simulate([0, 30_000], coolant_c=-20, **watts)
    cold = {"cooling.temperature_c": -20.0} | {f"losses.{name}": w for name, w in watts.items()}
    full = gapheat.run(case, overrides=cold).summary["temperatures_c"]
    assert found["rotor_mean_c"][-1] == approx(full["rotor"]["mean"], abs=1)
    assert found["hot_spot_c"][-1] == approx(full["winding"]["max"], abs=1)


def test_its_test_takes_each_input_over_its_range_and_gets_warm(jacket):
    summary, model, _ = jacket
    tried = trial(model, model.arrays["default_inputs"], seed=1)
    assert tried.seconds.sum() == summary["check_duration_s"]
    for name, values in zip(INPUTS, tried.inputs.T, strict=True):
        assert [values.min(), values.max()] == approx(summary["input_ranges"][name])
    assert np.linalg.matrix_rank(tried.inputs - tried.inputs.mean(0)) == len(INPUTS)
    assert 160 < (tried.states @ model.arrays["level"]).max() < model.arrays["levels_c"][-1]


@pytest.mark.parametrize("name", INPUTS)
def test_it_names_an_input_outside_its_range(jacket, name):
    summary, model, _ = jacket
    inside = dict(zip(INPUTS, model.arrays["default_inputs"], strict=True))
    low, high = summary["input_ranges"][name]
    with warnings.catch_warnings(action="error"):
        model.simulate([0, 4, 8], **inside | {name: [low, high, high]})
    for value in [low - 1, high + 1] if name == "coolant_c" else [high + 1]:
        with pytest.warns(UserWarning, match=f"{name} reaches {value:g}"):
            model.simulate([0, 8], **inside | {name: value})


def test_it_says_what_does_not_follow_the_speed(jacket):
    model = jacket[1]
    with pytest.warns(UserWarning, match="give stator_iron_w and rotor_iron_w"):
        model.simulate([0, 60], speed_rpm=1000)
    with pytest.warns(UserWarning, match="stalled"):
        model.simulate([0, 60], speed_rpm=0, stator_iron_w=0, rotor_iron_w=0)


@pytest.mark.parametrize("seconds", [10.0, 60.0])
def test_its_estimate_of_a_stall_is_near_what_one_phase_gets(jacket, seconds):
    model = jacket[1]
    case = machine(JACKET, {"operation.speed_rpm": 0.0, "solve.duration_s": seconds})
    stalled = hottest(case, {"losses.phase_current_pu": [3**0.5, 0.0, 0.0]})
    with pytest.warns(UserWarning):
        missed = stalled - model.simulate([0, seconds], speed_rpm=0)["hot_spot_c"][-1]
    assert 2 / 3 < stall_excess(model.arrays, [seconds], np.zeros(1), [700.0]) / missed < 3 / 2


def test_its_degree_of_stall_has_the_constants_of_a_run():
    for name in ("SHARED_S", "STALLED_S", "STROKE_RISE_K"):
        assert getattr(realtime, name) == getattr(stall, name)


def test_a_machine_with_no_way_out_for_heat_keeps_its_states(tmp_path):
    rough = {"cooling": {"kind": "none"}, "mesh.solid_size_factor": 4.0, "solve.duration_s": 300.0}
    case = machine(JACKET, rough)
    summary, model, _ = built(case, tmp_path, states=12, step_s=10)
    assert summary["states"] == 12
    assert model.simulate([0, 300])["hot_spot_c"][-1] == approx(hottest(case, {}), abs=1)
    for name, error in summary["errors_k"].items():
        assert bool(warns(summary, f"{name} by up to")) == (error > 3 and name != "hot_spot_c")


def test_a_wall_that_is_quicker_than_a_step_is_no_error():
    steps, found, changes = np.array([0.0, 2, 4, 6]), np.array([20.0, 20, 80, 80]), np.array([0, 2])
    times, right = np.array([0, 2, 2.1, 4, 5]), np.array([20.0, 20, 80, 80, 80])
    assert largest_error(steps, found, times, right, changes) == 0
    for wrong in np.eye(5):
        assert largest_error(steps, found, times, right + 7 * wrong, changes) == approx(7)
    assert largest_error(steps, found, times, right - [0, 0, 0, 7, 0], changes) == approx(7)


def test_computed_losses_unequal_phases_and_a_duty_on_numpy_alone(tmp_path):
    Path("duty.csv").write_text("time_s,speed_rpm,coolant_c\n0,4000,95\n100,700,95\n200,0,95\n")
    plain = [ENCLOSED, {"losses.phase_current_pu": [1.0, 0.8, 1.0]}]
    case = machine(*plain, {"duty": {"kind": "file", "file": "duty.csv"}})
    summary = built(case, tmp_path, states=30, step_s=1)[0]
    assert summary["input_ranges"]["coolant_c"][1] == 95
    assert summary["check_duration_s"] > 3600
    assert 0 < summary["duty_hot_spot_error_k"] <= summary["hot_spot_error_k"]
    assert max(summary["errors_k"].values()) < 1
    assert any("phase_current_pu makes the heat 0.88" in line for line in summary["assumptions"])
    script = (
        "import sys, json; sys.path[:0] = ['.']; from run_model import ReducedModel\n"
        "out = ReducedModel.load('model.npz').simulate([0, 50000], speed_rpm=900)\n"
        "assert not {'gapheat', 'scipy'} & set(sys.modules)\n"
        "print(json.dumps([out[n][-1] for n in ('hot_spot_c', 'rotor_mean_c', 'probe_slot_c')]))"
    )
    full = gapheat.run(machine(*plain, {"operation.speed_rpm": 900.0})).summary
    parts = full["temperatures_c"]
    assert json.loads(python("-W", "error", "-c", script).stdout) == approx(
        [parts["winding"]["max"], parts["rotor"]["mean"], full["probes_c"]["slot"]], abs=0.5
    )


def test_a_model_of_format_1_warns_of_a_coolant_that_it_does_not_follow():
    with pytest.warns(UserWarning, match="coolant_c reaches 5"):
        gapheat.ReducedModel.load(FORMAT_1).simulate([0, 10], coolant_c=5)


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
@pytest.mark.parametrize("stored_format", [1, 2])
def test_octave_gives_the_same_numbers_and_warning(jacket, stored_format):
    _, model, folder = jacket
    shutil.copy(folder / "run_model.m", ".")
    if stored_format == 1:
        model = gapheat.ReducedModel.load(FORMAT_1)
        names = model.arrays["output_names"].astype(object)
        savemat("model.mat", model.arrays | {"output_names": names})
    else:
        shutil.copy(folder / "model.mat", ".")
    top = [model.input_ranges["speed_rpm"][1], 2000, 400, 150, 99]
    inputs = np.random.default_rng(0).random((300, 5)) * top
    inputs[100:130, 0] = 2 * (-1) ** np.arange(30)
    np.savetxt("inputs.txt", inputs)
    script = "printf('%.9f ', run_model('model.mat', load('inputs.txt')))"
    done = subprocess.run(["octave-cli", "--eval", script], capture_output=True, text=True)
    columns = dict(zip(INPUTS, np.vstack([inputs, inputs[-1]]).T, strict=True))
    with pytest.warns(UserWarning) as caught:
        expected = model.simulate(model.step_s * np.arange(301), **columns)["hot_spot_c"]
    assert np.array(done.stdout.split(), float) == approx(expected, abs=1e-5), done.stderr
    said = " ".join(str(each.message) for each in caught)
    for words in ("coolant_c reaches", re.search(r"by roughly \d+ K", said)[0]):
        assert words in said and words in done.stderr


def test_the_model_starts_where_the_case_does():
    warm = {"solve.initial_c": 90.0, "solve.duration_s": 1.0, "mesh.solid_size_factor": 4.0}
    case = reference(ENCLOSED, QUICK, warm, {"solve.tolerance_k": 5.0})
    gapheat.reduce(case, "out", states=8)
    start = gapheat.ReducedModel.load("out/model.npz").simulate([0, 2])["winding_mean_c"][0]
    assert start == approx(90)
