"""Meshes of the air and of the solids, as plain arrays with named regions and walls."""
