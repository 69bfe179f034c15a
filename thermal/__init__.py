"""Conduction in the solids, in 2D and 3D. Boundaries and sources arrive as plain numbers."""
