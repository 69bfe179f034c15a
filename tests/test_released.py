"""What programs were written against, and what users stored, with each release.

`released/1` holds files as release 3571056 wrote them, and `released/2` those of 13f66e5. Each
`interface.json` is what `tests.interface` read from its release. `released/3` is of version 0.3.0,
and its `interface.json` holds only what that added to the second's, or widened.
Later versions may add to every list in it, and take from none.
"""

import json
import re
import shutil
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pytest import approx

import gapheat
from coupling.paths.jacket import Jacket
from tests import interface
from tests.every_command import CALLS
from tests.helpers import read, temperatures

FIRST = Path(__file__).parent / "released" / "1"
SECOND, THIRD = FIRST.with_name("2"), FIRST.with_name("3")
PINNED = {
    each.name: json.loads((each / "interface.json").read_text()) for each in (FIRST, SECOND, THIRD)
}
PINNED["3"] |= {
    kind: PINNED["2"][kind] | PINNED["3"][kind] for kind in ("names", "commands", "keys")
}


@pytest.mark.parametrize("release", PINNED)
def test_public_names_keep_their_arguments(release):
    found = interface.public_names()
    for name, pinned in PINNED[release]["names"].items():
        by_place = [each for each in pinned if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert found[name][: len(by_place)] == by_place, name
        assert all(each in found[name] for each in pinned), name
        added = [each for each in found[name] if each not in pinned and each[0][0] != "_"]
        assert all(default != "required" for *_, default in added), name


@pytest.mark.parametrize(
    ("kind", "found"), [("commands", interface.commands), ("keys", interface.input_keys)]
)
@pytest.mark.parametrize("release", PINNED)
def test_flags_and_keys_keep_their_meaning(kind, found, release):
    found, released = found(), PINNED[release][kind]
    for name, pinned in released.items():
        now = found[name]
        assert now.get("takes_value") == pinned.get("takes_value"), name
        assert set(now["choices"]) >= set(pinned["choices"]) or not now["choices"], name
        assert pinned["required"] or (not now["required"] and now["default"] == pinned["default"])
    for name in found.keys() - released.keys():
        owner = name.rpartition(" " if kind == "commands" else ".")[0]
        existed = not owner or owner in released or f"{owner} -h" in released
        assert not (existed and found[name]["required"]), name


@pytest.mark.parametrize("call", PINNED["2"]["results"] | PINNED["3"]["results"])
def test_results_keep_their_keys(call):
    result = CALLS[call]()
    for pinned in filter(None, (each["results"].get(call) for each in PINNED.values())):
        # A list that is empty now, such as that of the warnings, still has its key.
        assert interface.paths(result.summary) >= {p.removesuffix("[]") for p in pinned["summary"]}
        for name in ("history", "files", "parts"):
            assert getattr(result, name).keys() >= set(pinned[name])


def test_summaries_still_declare_their_keys():
    found = interface.result_keys()
    for name, always in PINNED["3"]["declared"].items():
        assert found[name] or not always, name


def test_a_result_of_format_1_opens_whole_and_its_case_runs(monkeypatch):
    stored = gapheat.load_result(FIRST)
    assert stored.summary["hot_spot"]["temperature_c"] == approx(40.174, abs=1e-3)
    assert stored.field.temperatures.shape == (9, 2465)
    assert stored.field.temperatures.max() == approx(39.560, abs=1e-3)
    assert stored.flow.conductance.shape == (16, 16)
    assert stored.case == gapheat.load_case(FIRST / "case.toml")
    again = gapheat.run(stored.case)
    assert interface.paths(again.summary) >= interface.paths(stored.summary)
    assert again.history.keys() >= stored.history.keys()
    # The flow has been corrected since, by a few per cent. All else gives what it gave.
    assert again.summary["hot_spot"]["temperature_c"] == approx(40.174, abs=0.1)
    monkeypatch.setattr("gapheat.pipeline.flows._flow", lambda *_: stored.flow)
    same_flow = gapheat.run(stored.case)
    for name, value in temperatures(stored.summary).items():
        assert temperatures(same_flow.summary)[name] == approx(value, abs=1e-4), name


def test_a_3d_result_of_format_1_opens_whole():
    stored = gapheat.load_result(FIRST / "solid")
    assert stored.summary == json.loads((FIRST / "solid/summary.json").read_text())
    assert stored.field.cells.shape[1] == 10
    assert stored.field.mirrored
    hottest = stored.summary["hot_spot"]["temperature_c"]
    assert stored.field.temperatures.max() == approx(hottest, abs=2)


def test_a_3d_case_gives_the_numbers_that_it_gave(monkeypatch):
    """But for its jacket's coefficient, which has since gained the helix's curvature."""
    stored, film = gapheat.load_result(FIRST / "solid"), Jacket.film
    released = stored.summary["cooling"]["h_w_m2k"]
    monkeypatch.setattr(Jacket, "film", lambda *given: film(*given)._replace(h=released))
    again = gapheat.run(stored.case).summary
    for name, value in temperatures(stored.summary).items():
        assert temperatures(again)[name] == approx(value, abs=1e-4), name


@pytest.mark.parametrize(
    "name", ["1", "1/solid", "1/flow", "2/solid", "2/flow", "2/section", "3/drive"]
)
def test_a_stored_result_can_be_written_again(name):
    stored = gapheat.load_result(FIRST.parent / name)
    stored.save("again")
    assert gapheat.load_result("again").summary == stored.summary
    assert "verdict" in Path("again/report.html").read_text()


@pytest.mark.parametrize("folder", [FIRST / "flow", SECOND / "section", SECOND / "flow"])
def test_a_cached_flow_of_a_release_is_used(monkeypatch, folder):
    stored, notes = gapheat.load_result(folder), []
    monkeypatch.setenv("GAPHEAT_CACHE", str(shutil.copytree(folder / "cache", "cache")))
    again = gapheat.flow(stored.case, progress=lambda *told: notes.append(told[2]))
    assert notes == [f"{stored.case.operation.speed_rpm:g} rpm, from the cache"]
    assert again.flow.conductance == approx(stored.flow.conductance)
    assert again.summary["flow"]["windage_torque_nm"] == approx(
        stored.summary["flow"]["windage_torque_nm"]
    )


@pytest.mark.parametrize("release", [FIRST, SECOND, THIRD])
def test_a_sweep_goes_on_from_the_saved_points_of_a_release(release):
    folder, tasks = shutil.copytree(release / "sweep", Path("sweep")), []
    stored = json.loads((folder / "summary.json").read_text())["points"]
    again = gapheat.sweep(
        folder / "case.toml",
        {"losses.copper_w": [100.0, 300.0]},
        folder,
        progress=lambda task, *_: tasks.append(task),
    )
    assert set(tasks) == {"sweep"}  # nothing was meshed or solved
    for old, new in zip(stored, again.summary["points"], strict=True):
        assert set(old.pop("warnings")) <= set(new["warnings"])
        assert new.items() >= old.items()


def test_a_reduced_model_of_format_1_runs():
    found = gapheat.ReducedModel.load(FIRST / "model.npz").simulate([0, 600])
    assert found["hot_spot_c"][-1] == approx(145.4729, abs=1e-3)


def test_a_reduced_model_of_format_2_runs():
    model = gapheat.ReducedModel.load(SECOND / "reduce/model.npz")
    assert model.arrays["format"] == 2
    found = model.simulate(
        [0, 600, 900],
        speed_rpm=[2500, 500, 0],
        copper_w=[900, 300, 0],
        coolant_c=[40, 70, 70],
        stator_iron_w=100,
        rotor_iron_w=30,
    )
    assert found["hot_spot_c"][[300, -1]] == approx([136.3835, 128.7256], abs=1e-3)


def test_a_3d_flow_of_the_second_release_opens_whole():
    stored = gapheat.load_result(SECOND / "flow")
    assert stored.flow.dimension == 3
    assert stored.flow.volume_velocity.shape == stored.flow.volume_points.shape
    assert len(stored.flow.volume_points) == stored.summary["flow"]["nodes"]
    assert stored.flow.conductance.shape == (len(stored.flow.patches),) * 2


def test_a_slot_as_built_gives_the_numbers_that_it_gave():
    stored = gapheat.load_result(SECOND / "solid")
    again = gapheat.run(stored.case).summary
    assert interface.paths(again) >= {p.removesuffix("[]") for p in interface.paths(stored.summary)}
    assert temperatures(again) == approx(temperatures(stored.summary), abs=1e-4)


def test_explain_gives_the_numbers_that_it_gave():
    stored = json.loads((SECOND / "explain/summary.json").read_text())
    ranges = {each["key"]: (each["low"], each["high"]) for each in stored["drivers"]}
    again = gapheat.explain(SECOND / "explain/case.toml", ranges=ranges, only_given=True).summary
    for name in ("p05_c", "p50_c", "p95_c"):
        assert again["hot_spot"][name] == approx(stored["hot_spot"][name], abs=0.01)
    for name in ("losses_k", "path_k"):
        assert again["rise"][name] == approx(stored["rise"][name], abs=0.01)
    for name, figure in (("drivers", "share"), ("levers", "gain_k")):
        old, new = ({each["key"]: each[figure] for each in s[name]} for s in (stored, again))
        assert {key: new[key] for key in old} == approx(old, abs=2e-3)


def assert_as_stored(found, stored):
    assert interface.paths(found) >= {p.removesuffix("[]") for p in interface.paths(stored)}
    assert temperatures(found) == approx(temperatures(stored), abs=0.01)


@pytest.mark.parametrize("name", ["liquids", "ventilated"])
def test_the_ways_of_cooling_of_the_third_release_give_what_they_gave(name):
    assert_as_stored(gapheat.run(THIRD / name / "case.toml").summary, read(THIRD / name))


def test_a_cached_flow_of_the_third_release_is_used(monkeypatch):
    folder, notes = THIRD / "section", []
    monkeypatch.setenv("GAPHEAT_CACHE", str(shutil.copytree(folder / "cache", "cache")))
    again = gapheat.flow(folder / "case.toml", progress=lambda *told: notes.append(told[2]))
    assert notes == ["100 rpm, from the cache"]
    for name in ("windage_torque_nm", "gap_conductance_w_k"):
        assert again.summary["flow"][name] == approx(read(folder)["flow"][name])


def test_a_drives_result_opens_whole_and_its_cached_point_and_flux_map_are_used(monkeypatch):
    stored, tasks = gapheat.load_result(THIRD / "drive"), set()
    hottest = stored.summary["hot_spot"]["temperature_c"]
    assert stored.field.temperatures.max() == approx(hottest, abs=0.5)
    monkeypatch.setenv("GAPHEAT_CACHE", str(shutil.copytree(THIRD / "drive/cache", "cache")))
    watched = {"progress": lambda task, *_: tasks.add(task)}
    again = gapheat.run(stored.case, **watched).summary
    assert_as_stored(again, stored.summary)
    for name in ("torque_nm", "rms_current_a", "dwell_deg", "efficiency"):
        assert again["drive"][name] == approx(stored.summary["drive"][name], rel=1e-4)
    undriven = {"drive": None, "operation.torque_nm": None}
    gapheat.magnetics(stored.case, overrides=undriven, **watched)
    assert not tasks & {"operating points", "flux map"}


def test_a_loss_map_that_rate_wrote_is_read():
    mapped = {"drive": None, "magnetics": None, "operation.torque_nm": 54.1047}
    mapped |= {"losses.map.file": str(THIRD / "drive/loss-map.csv")}
    found = gapheat.run(gapheat.load_result(THIRD / "drive").case, overrides=mapped).summary
    assert not [each for each in found["warnings"] if "loss-map.csv" in each]
    warmer = 1 + 0.00393 * (found["temperatures_c"]["winding"]["mean"] - 20)
    assert found["copper_ac_w"] == approx(12.9142 / warmer, rel=0.01)
    assert found["losses_w"]["copper"] - found["copper_ac_w"] == approx(259.931 * warmer, rel=1e-3)
    assert found["losses_w"]["stator_iron"] == approx(295.8)
    assert found["losses_w"]["rotor_iron"] == approx(104.402)


def test_a_reduced_model_with_its_stall_runs():
    model = gapheat.ReducedModel.load(THIRD / "reduce/model.npz")
    with pytest.warns(UserWarning, match="roughly 13 K"):
        found = model.simulate(
            [0, 600, 630], speed_rpm=[2500, 0, 0], copper_w=900, stator_iron_w=100, rotor_iron_w=30
        )
    assert found["hot_spot_c"][[60, -1]] == approx([140.2839, 143.9175], abs=1e-3)


def test_programs_for_an_exported_model_fit_a_new_export():
    """The header's macros, types and functions, and the FMU's variables, stay as they were."""

    def declarations(header):
        code = re.sub(r"/\*.*?\*/", "", header, flags=re.DOTALL)
        code = re.sub(r"struct \{[^}]*\} (?=thermal_model_(state|sum);)", "", code)  # private
        parts = re.findall(r"#.*|(?:\{[^}]*\}|[^#;{])+;", code.replace('extern "C" {', ""))
        return {" ".join(each.split()) for each in parts if "_FORMAT" not in each}

    def variables(description):
        return {
            (*map(each.get, ("name", "valueReference", "causality")), kind.tag, kind.get("unit"))
            for each in ElementTree.fromstring(description).iter("ScalarVariable")
            for kind in each
        }

    gapheat.export(THIRD / "reduce/model.npz", "out", report=False)
    stored = declarations((THIRD / "reduce/thermal_model.h").read_text())
    assert "void thermal_model_init(thermal_model_state *state);" in stored
    assert declarations(Path("out/thermal_model.h").read_text()) >= stored
    stored = variables((THIRD / "reduce/modelDescription.xml").read_bytes())
    assert ("copper_w", "1", "input", "Real", "W") in stored
    with zipfile.ZipFile("out/thermal_model.fmu") as fmu:
        assert variables(fmu.read("modelDescription.xml")) >= stored
