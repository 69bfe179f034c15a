"""The case: dimensions, materials, air, losses and duty, and the errors they raise."""
