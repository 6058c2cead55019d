"""Compile each kernel into the cache, so that a first notebook does not wait for that."""

import colomoto_mpsim as mpsim

race = mpsim.load({"x": "!y", "y": "!x"}).with_speeds({"x": 0.5})
for time in (None, 1):
    mpsim.simulate(race, [], time=time, runs=10)
mpsim.solve(race, [])
mpsim.trajectories(race, [], runs=1)
list(mpsim.successors(race, []))
mpsim.witness(race, [], "x", runs=10)  # its page has the shares under random kinetics

# Runs linger here until they jump, since they stop only where all are on or all are off.
names = [f"v{k}" for k in range(24)]
on, off = " & ".join(names), " & ".join(f"!{name}" for name in names)
mpsim.simulate({name: f"{on} | !{name} & !({off})" for name in names}, ["v0"], depth="max", runs=2)
