"""Conduction in the solids, in 2D and 3D. Boundaries and sources arrive as plain numbers."""

from mpi4py import MPI  # noqa: F401  (it finds the MPI library, which DOLFINx and PETSc then need)
