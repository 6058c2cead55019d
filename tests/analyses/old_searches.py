"""The searches of which release 1.3.0 wrote ``data/release-1.3/require``. They must not change.

Each has a checkpoint in a folder of its name, and its result beside that.
"""

import colomoto_mpsim as mpsim

STRESSED = {"stress": "stress", "A": 1, "B": 1, "growth": "A & B", "death": "!A & stress"}
CONDITIONS = {"stressed": {"stress": 1}, "calm": {"stress": 0}}
DRUGS = {"wide": "A%0 B%0", "narrow": "B%0", "idle": "A%1"}
OFF = {"readout": "death", "expected": "off"}

SEARCHES = {
    "conditions": {"conditions": CONDITIONS, "require": [OFF]},
    "lost-target": {"among": DRUGS, "require": [OFF | {"model": {"A": 1, "death": "!A"}}]},
    "margin": {"init": {"stress": 0.001}, "require": [OFF | {"expected": "<= 0"}]},
    # No correction concerns these.
    "own-start": {"conditions": CONDITIONS, "require": [OFF | {"start": "stress"}]},
    "absent-drug": {"require": [OFF | {"model": {"A": 1, "death": "!A"}}]},
}


def old_search(name, **options):
    usual = {"init": [], "readout": "growth", "dynamics": "asynchronous", "runs": 50, "seed": 1}
    return mpsim.search(STRESSED, **usual | SEARCHES[name] | options)
