"""Building the arrays of a `ReducedModel` from a field model."""

from functools import partial

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.linalg import expm

from gapheat.pipeline.model import Model
from gapheat.results.realtime import FORMAT, ReducedModel
from gapheat.studies.reduce.inputs import inputs_of, iron_by_speed
from gapheat.studies.reduce.stall import stall_of
from gapheat.studies.reduce.tangents import WARMING_RATE, Curvature, Tangent, Tangents
from gapheat.studies.reduce.trials import trial
from gapheat_base.arrays import Array
from gapheat_base.ranks import total
from machine.losses import RPM
from thermal.linear import Linearised
from thermal.reduction import Projected, krylov_basis, principal_rows, project

SPEEDS, LEVELS = 17, 9  # the table's points, in speed and in the winding's mean temperature
COOLANT_SPEEDS = [0, 1, 3, 8, 16]  # those of the speeds at which the coolant is varied
LEVEL_SPAN_K = 235.0  # the table reaches this far above the coolant: past every class of insulation
TYPICAL_RISE_K = 80.0  # of the winding, in the states about which the modes are found
# The most matrices that correct a step for the coolant's temperature, and their accuracy.
CORRECTIONS, CORRECTION_TOLERANCE = 16, 1e-4


def build(model: Model, typical: Array, ranges: Array, step: float, size: int) -> ReducedModel:
    """Project the model, and tabulate its steps over speed, warmth and coolant temperature."""
    case, losses, tangents = model.case, model.prepared.losses, Tangents(model, typical)
    speeds = max(ranges[0, 1] * RPM, 1e-6) * np.linspace(0, 1, SPEEDS) ** 1.5
    ambient, (cold, hot) = case.operation.ambient_c, ranges[4]
    warmest = max(min(case.coolant_c, ambient) + LEVEL_SPAN_K, max(hot, ambient) + LEVEL_SPAN_K / 2)
    levels = np.linspace(min(cold, ambient) - 5, warmest, LEVELS)
    coolants = tangents.coolants(cold, hot)

    model.job.progress("reduced model", 0.1, "finding its modes")
    basis = _basis(tangents, speeds[[0, SPEEDS // 2, -1]], [hot, case.coolant_c, cold], size)
    modes = project(model.conduction, basis)
    local = np.column_stack([model.space.local(mode) for mode in basis.T])
    outputs = {
        f"{name}_mean_c": modes.sizes[index] @ modes.means[index] / modes.sizes[index].sum()
        for name, index in model.groups.items()
    }
    outputs |= {
        f"probe_{p.name}_c": row
        for p, row in zip(case.probes, model.readings.at_probes(local), strict=True)
    }
    uniform = model.conduction.capacities * modes.sizes @ modes.means
    arrays = {
        "format": FORMAT,
        "step_s": step,
        "speeds_rpm": speeds / RPM,
        "levels_c": levels,
        "coolants_c": coolants,
        **_tables(tangents, modes, speeds, levels, coolants, step),
        "level": outputs["winding_mean_c"],
        "lags": tangents.differences @ modes.means,
        "uniform": uniform,
        "ambient_c": ambient,
        "start": total(model.job.comm, basis.T @ model.conduction.content(model.start())),
        "default_inputs": inputs_of(losses.nominal()),
        "input_ranges": ranges,
        "iron_by_speed": iron_by_speed(losses, speeds[-1]),
        "iron_computed": losses.computes_iron,
        "iron_needs_current": losses.computes_iron and losses.copper > 0,
        "phases_share_current": case.phases > 1 and np.ptp(losses.phase_shares()) == 0,
        "stall": stall_of(tangents, case.coolant_c + TYPICAL_RISE_K),
        "output_names": list(outputs),
        "outputs": np.array(list(outputs.values())),
    }
    hot_points = _hot_points(model, ReducedModel(arrays), typical, local)
    return ReducedModel(arrays | {"hot_points": hot_points})


def _basis(tangents: Tangents, speeds: Array, coolants: list[float], size: int) -> Array:
    """The modes of a warm machine at some pairs of speed and coolant temperature."""
    model, typical = tangents.model, tangents.typical
    conduction, solver, own = model.conduction, model.solver.linear, typical[4]

    def response(terms: Linearised, rate: float, drives: Array) -> Array:
        heats = [conduction.terms(0.0, 0 * drive, drive) for drive in drives]
        return np.array([conduction.sample(solver.solve(terms, rate, q, 1e-6))[1] for q in heats])

    warm = tangents.warm_state(tangents.at(speeds[1], own, tangents.first_guess), response)
    systems = []
    for speed, coolant in zip(speeds, coolants, strict=True):
        found = tangents.at(speed, coolant, warm(coolant + TYPICAL_RISE_K, coolant))
        terms, drives = found.terms, found.drives
        # The last row moves the surroundings and the coolant together, with the windage.
        rest = drives[4] + (drives[3] - terms.coefficient + terms.coupling.sum(1)) * coolant
        scaled = drives[:4] * np.append(typical[1:4], 30)[:, None]
        systems.append((terms, np.vstack([scaled, rest])))
    return krylov_basis(solver, systems, tangents.feedback * typical[1], size)


def _tables(
    tangents: Tangents, modes: Projected, speeds: Array, levels: Array, coolants: Array, step: float
) -> dict[str, Array]:
    """The steps at the case's coolant temperature, and a few matrices that correct them."""
    own, size = tangents.typical[4], len(modes.stiffness)
    stepped = partial(_step, modes, np.tensordot(tangents.feedback, modes.masses, 1), step)
    table = np.empty((len(speeds), len(levels), size, 2 * size + 8))
    changes = np.zeros((len(COOLANT_SPEEDS), len(levels), len(coolants), *table.shape[2:]))

    def response(terms: Linearised, rate: float, drives: Array) -> Array:
        return np.asarray(modes.response(terms, rate, drives) @ modes.means.T)

    # Each tangent gives the state for the next speed's; the first speed is done twice.
    at_rest = tangents.at(0.0, own, tangents.first_guess)
    warm = [tangents.warm_state(at_rest, response)] * len(levels)
    for i, speed in [(-1, 0.0), *enumerate(speeds)]:
        for j, level in enumerate(levels):
            near = tangents.at(speed, own, warm[j](level, own))
            curvature = tangents.curvature(near, response, levels[0])
            warm[j] = tangents.warm_state(near, response)
            table[i, j] = stepped(near, curvature)
            for k in np.flatnonzero(coolants != own) if i in COOLANT_SPEEDS else ():
                other = tangents.with_coolant(near, coolants[k], warm[j](level, coolants[k]))
                changes[COOLANT_SPEEDS.index(i), j, k] = stepped(other, curvature) - table[i, j]
        done = 0.5 + 0.5 * (i + 1) / len(speeds)
        tangents.model.job.progress("reduced model", done, f"{speed / RPM:.0f} rpm")

    # Each column counts by the size of what it multiplies.
    inputs = np.append(tangents.typical[1:4], [TYPICAL_RISE_K, 1])
    state = np.abs(modes.response(near.terms, WARMING_RATE, near.drives).T) @ inputs
    state += 0.01 * state.max()
    scale = np.tile(
        np.concatenate([state, inputs[0] * state, inputs, [TYPICAL_RISE_K**2] * 3]), size
    )
    rows = changes.reshape(-1, len(scale))
    rows *= scale
    weights, kept = principal_rows(rows, CORRECTIONS, CORRECTION_TOLERANCE)
    weights = weights.reshape(*changes.shape[:3], -1)
    return {
        "table": table,
        "corrections": kept / scale,
        "weights": make_interp_spline(speeds[COOLANT_SPEEDS], weights, k=1)(speeds),
    }


def _step(
    modes: Projected, feedback: Array, step: float, tangent: Tangent, curvature: Curvature
) -> Array:
    """The exact step for constant inputs."""
    size = len(modes.stiffness)
    terms = Linearised(tangent.terms.coefficient, tangent.terms.coupling + curvature.coupling)
    constant = tangent.drives[4] + curvature.constant
    drives = np.vstack([tangent.drives[:4], constant, curvature.squares])
    joined = np.zeros((2 * size, 2 * size))
    joined[:size] = np.hstack([-modes.operator(terms), np.eye(size)])
    advance, gain = np.hsplit(expm(joined * step)[:size], 2)
    return np.hstack([advance, gain @ np.hstack([-feedback, modes.heat(drives).T])])


def _hot_points(model: Model, reduced: ReducedModel, typical: Array, local: Array) -> Array:
    """The modes' values at the places where the winding is hottest at some time or other."""
    rows = [
        model.readings.at_hottest(local @ state, model.groups["winding"], local)
        for seed in (101, 102, 103, 104)
        for state in trial(reduced, typical, seed).states[1:]
    ]
    return np.asarray(np.array(rows)[np.unique(np.round(rows, 9), axis=0, return_index=True)[1]])
