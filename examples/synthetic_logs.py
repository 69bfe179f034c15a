"""Write synthetic logs on which to try `gapheat identify` and `gapheat calibrate`.

    python examples/synthetic_logs.py cylinder LOG.csv          # made with h = 25 W/m2K
    python examples/synthetic_logs.py machine CASE LOG.csv      # made with TRUTH below

They are simulated, with 0.1 K of noise added. Nothing in them was measured.
"""

import sys

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import PchipInterpolator

import gapheat

TRUTH = {"contacts.liner_w_m2k": 350.0, "materials.winding.conductivity_w_mk": 0.45}


def cylinder(inner_h=25.0, seed=0):
    """The rig of cylinder-rig.toml, by finite volumes that share no code with `identify`."""
    faces = np.linspace(0.1965, 0.2015, 41)
    width, capacity = faces[1] - faces[0], 7850 * 460 * np.diff(faces**2) / 2

    def warming(_, rise):
        outward = np.concatenate(
            [[-inner_h * rise[0]], -43 * np.diff(rise) / width, [12 * rise[-1] - 2745]]
        )
        return -np.diff(faces * outward) / capacity

    time = np.arange(0.0, 2401, 5)
    rise = solve_ivp(warming, time[[0, -1]], np.zeros(40), "Radau", time, rtol=1e-7).y[-1]
    noise = np.random.default_rng(seed).normal(0, 0.1, len(time))
    return {"time_s": time, "temperature_c": 20 + rise + noise}


def machine(case, truth=TRUTH, seed=0):
    """The case's probes every ten seconds, from a run with short steps."""
    history = gapheat.run(case, overrides=truth | {"solve.max_step_s": 10.0}).history
    time, rng = np.arange(0.0, history["time_s"][-1] + 1, 10), np.random.default_rng(seed)
    return {"time_s": time} | {
        name.removeprefix("probe_"): PchipInterpolator(history["time_s"], values)(time)
        + rng.normal(0, 0.1, len(time))
        for name, values in history.items()
        if name.startswith("probe_")
    }


def write(path, columns):
    """Save a log, saying that it is synthetic."""
    header = "# synthetic data\n" + ",".join(columns)
    np.savetxt(
        path, np.column_stack(list(columns.values())), "%.2f", ",", header=header, comments=""
    )


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    write(sys.argv[-1], cylinder() if sys.argv[1] == "cylinder" else machine(sys.argv[2]))
