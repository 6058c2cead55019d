"""What the tests of `search` share."""

import colomoto_mpsim as mpsim

# From random states, growth is 3/4. Either knock-out leaves 1/2, and both leave none.
EITHER = {"a": "a", "b": "b", "relay": "a", "growth": "relay | b"}
QUICK = {"dynamics": "asynchronous", "seed": 1, "runs": 1000}


def search(model=EITHER, init="random", readout="growth", *goal, **options):
    return mpsim.search(model, init, readout, *goal, **QUICK | options)


def listed(found):
    return {frozenset(name.split()) for name in found.sets}


def sets(*names):
    return {frozenset(name.split()) for name in names}


def text(result):
    return " ".join(repr(result).split())
