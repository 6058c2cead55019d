"""The fast path: 512 runs at a time, one in each bit of a vector.

The notation is that of ``docs/method.md``. x is a run's state, and U its unstable components.
``spread(K, d)`` frees, in d rounds, those components of K that can change; the result is H. L are
the irreversible components of H. A set of flips is a transition if, for some K, it holds all of L
and nothing outside H. T(x) is the smallest trap space around x.

Terms
-----
lane
    One bit position of a vector. It holds one run, and no lane reads another run's.
plane
    A vector that says one thing about one component in all the lanes: ``lanes.x[i]`` has the
    lanes in which i is 1. One ``&`` of two planes so works on 512 runs. A branch becomes a mask:
    an argument named ``among`` or ``moving`` has the lanes that a function is to act on.
copies
    When runs are few, each fills several neighbouring lanes, which make trials of their own.
hull
    H when K is everything that is awake. Every transition is a subset of it.
sleeper
    A component that is left out of K for one step, by chance, because its speed is below 1.
proposal, trial
    A random subset of the hull; the drawing of one.
literal
    The statement "i is v". A sub-hypercube is a set of literals, with two planes a component.
look
    A pause in which T(x) is computed, to see whether the end of a run is already known.
plateau, exit
    A trap space in which a run stays for long; a largest trap space strictly inside it.
tick
    An instant at which a run on the clock may move.

How a deep step is drawn
------------------------
A step is *deep* if its depth may be over 1. The lanes take it under geometric weights, where a
transition weighs the product of its flips' odds. `deep.try_step` draws it by rejection:

1. Each run draws its depth (`queues`) and, with speeds, its sleepers (`sleepers`). How soon a trial
   succeeds depends on both, so the run keeps them until it has moved.
2. `spread.spread` finds the hull.
3. A trial tosses a coin for each component of the hull (`coins`). That proposes each subset in
   proportion to its weight, so the first proposal that is a transition has the law of the step.
4. If the hull has no stable component or no irreversible one, any non-empty subset is a transition.
   Else the proposal takes two tests (`membership`). The quick test, one pass down the network,
   rejects most wrong proposals and no right one. A lane tries again until it has a proposal that
   passes. Then the exact test of membership runs for all the lanes at once.
5. Where many lanes keep failing, each grows a `forest` of what needs what. Its coins then avoid
   many wrong proposals, and still draw the others by their weights.
6. The attempt ends once most lanes have a transition. The other runs are packed into lanes anew,
   and in the end go to the plain path. The number of trials that failed says nothing of the
   transition that will be drawn, so giving up and starting afresh leaves the law as it is.

On the clock, the runs of a small network do all this between two ticks, without leaving the lanes.
The tick's own coins then give the sleepers, and often the step itself (`deep_ticks`).

The modules
-----------
=================================== ===============================================================
`planes`, `counters`, `rules`       runs in and out of lanes; a number for each lane; asking a rule
`coins`, `lottery`                  independent coins; one unstable component, chosen by weight
`shallow`                           steps at depth 1
`deep`, `sleepers`, `spread`,       deep steps, as above
`membership`, `forest`
`look`, `literals`, `leap`          when a run ends, and how it gets off a plateau
`ticks`, `deep_ticks`,              runs on the clock, their deep steps, their way in and out of
`timed_runs`, `course`              the lanes, and their time course
=================================== ===============================================================

`kernels.advance` calls these in turn, for a whole batch of runs.

In inner loops, a list grows without a branch, since the processor could not predict one: the item
is always written, and ``size += bool(plane)`` keeps it only if some lane has it.
"""
