"""What users stored with a release still opens, and its result keys are still written."""

from pathlib import Path

from pytest import approx

import gapheat

FIRST = Path(__file__).parent / "released" / "1"


def paths(value, prefix=""):
    if not isinstance(value, dict):
        return {prefix}
    return {path for key, item in value.items() for path in paths(item, f"{prefix}/{key}")}


def test_a_result_of_format_1_opens_whole_and_its_case_runs():
    stored = gapheat.load_result(FIRST)
    assert stored.summary["hot_spot"]["temperature_c"] == approx(40.174, abs=1e-3)
    assert stored.field.temperatures.shape == (9, 2465)
    assert stored.field.temperatures.max() == approx(39.560, abs=1e-3)
    assert stored.flow.conductance.shape == (16, 16)
    assert stored.case == gapheat.load_case(FIRST / "case.toml")
    again = gapheat.run(stored.case)
    assert paths(again.summary) >= paths(stored.summary)
    assert again.history.keys() >= stored.history.keys()


def test_a_reduced_model_of_format_1_runs():
    found = gapheat.ReducedModel.load(FIRST / "model.npz").simulate([0, 600])
    assert found["hot_spot_c"][-1] == approx(145.4729, abs=1e-3)
