"""`compare`: our dynamics beside other simulators, on the same read-outs.

Each dynamics and each simulator fills one *column*, with runs of its own from the same start.

- A *tool*, MaBoSS or PyBoolNet, walks asynchronously. `simulators` calls it, and maps the states
  in which it stops to our attractors.
- A *law* of kinetics gives differential equations, which `engine.kinetics` integrates. `kinetics`
  shares those runs out, and `readings` keeps what became of their levels.

Every column has a Boolean `Outcome`, and these stand side by side in a `Grid`. For a law, that is
only a coarse view: its levels are cut at 1/2 to find an attractor, and a run that is then in none
is *unsettled*. So `table` takes a law's read-outs, fates and phenotypes from its readings instead,
in which a level between 0 and 1 counts for what it is.

A law's *distance* to a dynamics is their greatest difference in any row of the first look.
"""
