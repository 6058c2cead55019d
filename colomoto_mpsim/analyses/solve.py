"""Exact propensities."""

from colomoto_mpsim.aliases import Init, Readouts, Source, Time
from colomoto_mpsim.analyses.walks import Walks
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.law.dynamics import Depth, Dynamics, Rates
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
    time: Time | None = None,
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
    sampling = Sampling.among(locals() | {"exact": True})
    walks = Walks.read(model, init, default, sampling, readouts)
    return Propensities(walks.outcome(one_dynamics(depth, rates, dynamics), Progress()))
