"""The air's equations, term by term, on an edge graph in any number of dimensions.

With u the absolute velocity, w the mesh's velocity, Omega its rotation and p the pressure per
unit density, in components that turn with the mesh:

    du/dt + (u - w) . grad u = -grad p - Omega x u + f + div(nu (grad u + grad u^T))
    div u = 0
    dq/dt + (u - w) . grad q = div(D grad q) + source - sink q      for q = k, omega, temperature

Conventions, for all of `cfd`:

- `i` is a node, `e` one of its edges and `j` the node at the edge's other end.
- An edge's `span` points from i to j. Its flux is the volume that leaves i's cell for j's in unit
  time, relative to the mesh. So a flux is positive outward, and a divergence is a net outflow.
- A gradient's first index is the direction: gradient[a, b] = d u_b / d x_a.
- Each equation is integrated over the cell, and takes the form

      diagonal[i] x[i] = rhs[i] + sum over e of link[e] x[j]

  Links are never negative, and whatever makes x grow adds to `rhs`.
- A sum over a node's edges is this rank's part, until `SharedNodes.add` completes it.
- `i`, `e` and `j` may each be a strip of up to eight; see `kernels.strips`.
- A kernel's results are its last arguments. One whose name starts with `add` adds to them.
"""
