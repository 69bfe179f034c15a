"""Meshes of the air and of the solids, as plain arrays with named regions and walls."""

from mpi4py import MPI  # noqa: F401  (it finds the MPI library, which DOLFINx and PETSc then need)
