"""Incompressible Navier-Stokes and heat transport in the air gap, with the rotor turning."""

from mpi4py import MPI  # noqa: F401  (it finds the MPI library, which DOLFINx and PETSc then need)
