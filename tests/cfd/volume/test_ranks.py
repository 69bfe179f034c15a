"""The 3D flow under mpirun, and on another processor."""

import json

import numpy as np
import pytest
from pytest import approx

from tests.helpers import python


def solve(folder, ranks, checkpoint="", **extra):
    result, saved = folder / f"{ranks}.json", [folder / checkpoint] * bool(checkpoint)
    done = python("-m", "tests.cfd.volume.brief", result, 2, *saved, ranks=ranks, **extra)
    assert done.returncode == 0, done.stderr
    return json.loads(result.read_text())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("volume")


@pytest.fixture(scope="module")
def alone(folder):
    return solve(folder, 1, "checkpoint.npz")


def assert_agrees(found, alone):
    for name in ("torque", "conductance", "shear"):
        assert found[name] == approx(alone[name], abs=0.005 * max(alone[name])), name
    apart = np.subtract(found["velocity"], alone["velocity"])
    assert np.linalg.norm(apart) < 0.005 * np.linalg.norm(alone["velocity"])


@pytest.mark.parametrize(
    ("ranks", "computers"), [(2, 1), pytest.param(8, 2, marks=pytest.mark.long)]
)
def test_ranks_agree_and_only_the_first_gets_the_whole_mesh(folder, alone, ranks, computers):
    found = solve(folder, ranks, MPIR_CVAR_NUM_CLIQUES=str(computers))
    assert_agrees(found, alone)
    held, points, velocities = np.transpose(found["ranks"])
    assert held.max() < 1.6 * len(alone["velocity"]) / ranks
    assert not points[1:].any() and not velocities[1:].any()


@pytest.mark.long
def test_a_processor_without_strips_gives_the_same_flow(tmp_path, alone):
    assert_agrees(solve(tmp_path, 1, NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES=""), alone)


def test_a_checkpoint_resumes_on_another_number_of_ranks(folder, alone):
    found = solve(folder, 2, "checkpoint.npz")
    assert found["periods"] == alone["periods"] - 1
    assert_agrees(found, alone)
