"""PETSc's settings for Cholesky factors, and whether those in single precision can be used."""

from __future__ import annotations

from functools import cache

import numpy as np

from gapheat_base.deferred import PETSc
from gapheat_base.petsc_options import Settings, default_options
from gapheat_base.stopping import stops_held

SERIAL: Settings = {"pc_type": "cholesky", "pc_factor_mat_ordering_type": "nd"}
DOUBLE: Settings = {
    "pc_type": "cholesky",
    "pc_factor_mat_solver_type": "mumps",
    "mat_mumps_icntl_14": 60,
}
# Half the memory, and so half the time of a solve. A PETSc that does not know the option skips it.
SINGLE: Settings = {**DOUBLE, "pc_precision": "single"}
MOST_ROUND_OFF = 1e-2  # the relative error of a solve; more would slow the iterations round it


@cache
def allows_single() -> bool:
    """Whether PETSc takes `SINGLE`. It does not if its MUMPS was built for one precision."""
    matrix = PETSc.Mat().createAIJ(1, csr=([0, 1], [0], [1.0]), comm=PETSc.COMM_SELF)
    trial = PETSc.PC().create(PETSc.COMM_SELF)
    trial.setOperators(matrix)
    trial.setOptionsPrefix(prefix := "gapheat_single_")
    try:
        with default_options(prefix, SINGLE), stops_held():
            trial.setFromOptions()
            trial.setUp()
    except PETSc.Error:
        trial.incRef()  # PETSc 3.25 crashes if it frees the factors that it refused
        return False
    return True


def precise(solver: PETSc.KSP) -> bool:
    """Whether its factors give back a uniform field, on which round-off tells most. Collective."""
    matrix = solver.getOperators()[1]
    field, heat = matrix.createVecs()
    field.set(1.0)
    matrix.mult(field, heat)
    solver.getPC().apply(heat, field)
    close = np.allclose(field.array_r, 1.0, MOST_ROUND_OFF)
    for used in (field, heat):
        used.destroy()
    return all(solver.getComm().tompi4py().allgather(close))
