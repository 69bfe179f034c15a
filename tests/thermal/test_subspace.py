import numpy as np
import pytest
from pytest import approx

from machine.materials import Solid
from meshes.solids.extrude import sweep
from meshes.solids.mesh import SolidMesh
from tests.helpers import assert_balanced, cli, read, summary, temperatures, write_case
from thermal import factors
from thermal.linear import Linearised, LinearSolver
from validation.grids import grid
from validation.solid import Problem

# Loads that switch, with copper and radiation that follow the temperature.
CASE = {
    "mesh.solid_size_factor": 4.0,
    "solve.dimension": 3,
    "solve.duration_s": 600.0,
    "duty": {"kind": "S3", "period_s": 300.0, "on_s": 120.0, "periodic": False},
    "losses.copper_at_c": 20.0,
    "gap.radiation": True,
}
BRIEF = {"mesh.solid_size_factor": 4.0, "solve.dimension": 3, "solve.duration_s": 10.0}


@pytest.fixture(scope="module")
def plain():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LinearSolver, "_uses_subspace", lambda _: False)
        return summary(CASE)


def test_steps_among_earlier_fields_agree_with_plain_ones_on_fewer_factors(plain, monkeypatch):
    built, build = [], LinearSolver._build
    monkeypatch.setattr(LinearSolver, "_build", lambda *given: built.append(1) or build(*given))
    found = summary(CASE)
    assert temperatures(found) == approx(temperatures(plain), abs=2e-3)
    assert found["energy_j"] == approx(plain["energy_j"], rel=1e-4)
    assert_balanced(found)
    assert len(built) <= 3


def test_they_agree_on_two_ranks(plain):
    cli("run", write_case(CASE), "-o", "out", ranks=2)
    assert temperatures(read("out")) == approx(temperatures(plain), abs=2e-3)


@pytest.fixture
def precisions(monkeypatch):
    """The kind of each set of factors that is built."""
    names, set_up = [], LinearSolver._set_up
    monkeypatch.setattr(
        LinearSolver, "_set_up", lambda *given: names.append(given[2]) or set_up(*given)
    )
    factors.allows_single.cache_clear()
    yield names
    factors.allows_single.cache_clear()


def test_a_petsc_that_refuses_single_precision_uses_double(precisions, monkeypatch):
    single = summary(BRIEF)
    if set(precisions) != {"single"}:
        pytest.skip("this PETSc refuses it anyway")
    precisions.clear()
    factors.allows_single.cache_clear()
    monkeypatch.setattr(factors, "SINGLE", {**factors.DOUBLE, "pc_precision": "__float128"})
    assert temperatures(summary(BRIEF)) == approx(temperatures(single), abs=1e-4)
    assert set(precisions) == {"direct"}


@pytest.mark.parametrize(("seconds", "expected"), [(1.0, ["single"]), (1e9, ["single", "direct"])])
def test_double_precision_takes_over_where_single_is_too_coarse(precisions, seconds, expected):
    """Only its heat capacity holds an insulated solid, and in a very long step hardly at all."""
    if not factors.allows_single():
        pytest.skip("this PETSc has only double precision")
    edges = np.linspace(0, 0.1, 5)
    flat, triangles, _ = grid(edges, edges)
    layers = np.array([np.column_stack([flat, np.full(len(flat), z)]) for z in edges])
    cells = sweep(layers, np.sort(triangles, 1))[0]
    mesh = SolidMesh(layers.reshape(-1, 3), cells, np.zeros(len(cells), int), {"stator": 1.0}, {})
    cube = Problem(mesh, Solid(30.0, 30.0, 7600.0, 460.0))
    exact = cube.space.scatter(100 + 1e3 * cube.points[:, 0])
    none = Linearised(0 * cube.model.sizes, np.diag(0 * cube.model.sizes))
    heat = cube.model.conducted(exact) + cube.model.content(exact) / seconds
    assert cube.solver.linear.solve(none, 1 / seconds, heat, 1e-8) == approx(exact, abs=1e-3)
    assert precisions == expected
