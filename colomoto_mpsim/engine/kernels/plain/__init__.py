"""The plain path: one run at a time, under any law.

It takes what the lanes do not: weights that are not geometric, trajectories, steps on which the
lanes have given up, and the last few runs of a batch. The notation is that of ``docs/method.md``.

All its kernels work on one `work.Workspace`, which has a record for each component, its *cell*.
`configuration` keeps x and U up to date there, `spread` finds H and L, and `spaces` tests whether a
set of flips is a transition.

`walk` takes a step. It draws the depth and, with `speeds`, the sleepers. Then it tries the samplers
from the cheapest on:

1. `forest`: proposals that respect each component's nearest need, 64 at a time (`words`).
2. `tree`: proposals from groups of dependents (`proposal`). Each rejection splits them in two, so
   that they come ever closer to the transitions. It alone takes any weights.
3. `coupling`: coupling from the past, for thousands of irreversible changes.
4. `tree` again, until ``max_trials`` is used up.

`chain` and `awake_sets` draw nothing. They list every transition with its chance, for ``solve``.
"""
