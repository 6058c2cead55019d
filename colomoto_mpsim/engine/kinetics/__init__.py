"""A Boolean network as differential equations, and the integrator that follows them.

Each component has a *level* x from 0 to 1 and a time constant τ. Each *interaction*, from a
regulator to its target, has a threshold θ::

    dx/dt = (F(h_1, …, h_k) - x) / τ        h = 1 / (1 + (odds(θ) / odds(x))ⁿ)

The *drive* F is the rule's chance of being true if each regulator is on, independently, with the
chance h. One pass up the rule's diagram gives it, so it does not depend on the rule's spelling.
F - x is the component's *gap*. With n over 1, h is flat at 0 and at 1, so every Boolean fixed
point is a stable steady state.

A run is *still* once every gap is tiny. It *cycles* if every level sweeps the same range in both
halves of a *look*, which is the later half of the time so far. Each look is twice as long as the
one before.

- `law` has `Kinetics`, from which each run draws its parameters.
- `equations` lays a network out as arrays.
- `stepping` and `kernel` are the integrator, which is compiled only when kinetics are asked for.
- `runs` calls it, and reads each level as on, off, intermediate, oscillating or unresolved.
"""
