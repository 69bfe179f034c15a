"""Incompressible Navier-Stokes and heat transport in the air gap, with the rotor turning."""
