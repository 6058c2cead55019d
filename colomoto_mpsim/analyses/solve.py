"""Exact propensities."""

import numpy as np

from colomoto_mpsim.aliases import Init, Readouts, Source
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.law.dynamics import Depth, Dynamics, Rates
from colomoto_mpsim.engine.law.markov import Problem
from colomoto_mpsim.engine.threads import interruptibly
from colomoto_mpsim.errors import UnresolvedWarning
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import ReadoutSet, Roles, read_readouts
from colomoto_mpsim.model.states import Start, read_start
from colomoto_mpsim.results.data.outcome import EXPLANATIONS, Outcome, Setting
from colomoto_mpsim.results.pages.page import percent
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.studies.sampling import DEPTH, RATES, Sampling, one_dynamics


def solve(
    model: Source,
    init: Init,
    *,
    depth: Depth = DEPTH,
    rates: Rates = RATES,
    dynamics: str | Dynamics | None = None,
    readouts: Readouts | None = None,
    default: int | str = 0,
) -> Propensities:
    """Compute how likely each attractor is, from the absorbing Markov chain.

    The arguments are those of `simulate`. A chain past the limits of ``docs/method.md`` raises
    `LimitError`.

    Examples
    --------
    >>> solve({"a": 1, "b": "a", "c": "(!a & b) | c"}, [], depth="max").probabilities.round(9)
    array([0.5, 0.5])
    """
    network, law = network_of(model), one_dynamics(depth, rates, dynamics)
    start = read_start(network, init, default)
    kept = None if readouts is None else read_readouts(network.components, readouts)
    return Propensities(absorb(network, start, law, Sampling.read(init=init), kept, Progress()))


def absorb(
    network: Network,
    start: Start,
    dynamics: Dynamics,
    sampling: Sampling,
    readouts: ReadoutSet | None,
    bar: Progress,
) -> Outcome:
    """`solve`, once its arguments are read."""
    bar.expect(1, 1)
    found = interruptibly(Problem(network, dynamics, start).solve)
    bar(1)
    started = 1 - start.lost  # the chain has only the walks that do start
    lost = {"earlier": start.lost, "trapped": started * found.unresolved}
    unresolved = {reason: share for reason, share in lost.items() if share}
    for reason, share in unresolved.items():
        message = f"{percent(share)} of the walks are unresolved: they {EXPLANATIONS[reason]}"
        bar.warn_once(reason, message, UnresolvedWarning)
    order = np.argsort(-found.probabilities, kind="stable")
    parameters = sampling.origin(network, start) | {"states": found.states}
    model = network.components, network.fingerprint
    setting = Setting(*model, dynamics, parameters, roles=Roles.of(network))
    chances = started * found.probabilities[order]
    whole = Outcome(setting, found.attractors[order], chances, unresolved)
    return whole.projected(readouts)
