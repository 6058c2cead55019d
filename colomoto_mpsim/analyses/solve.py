"""Exact propensities."""

from colomoto_mpsim.aliases import Init, Readouts, Source, Time
from colomoto_mpsim.analyses.walks import Walks
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.law.dynamics import Depth, Dynamics, Rates
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.studies.sampling import DEPTH, RATES, Sampling, one_dynamics


@explained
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
    """Compute exactly where the runs of a small model end.

    It solves the Markov chain of the states that the start can reach, so there is no sampling
    error.

    Parameters
    ----------
    readouts/kept

    Returns
    -------
    Propensities
        Its ``runs`` and ``seed`` are None.

    Raises
    ------
    LimitError
        If the chain is too large. Use `simulate` then.

    See Also
    --------
    simulate : An estimate, for a model of any size.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
    >>> mpsim.solve(rules, [], depth="max").probabilities.round(9)
    array([0.5, 0.5])
    """
    sampling = Sampling.among(locals() | {"exact": True})
    walks = Walks.read(model, init, default, sampling, readouts)
    return Propensities(walks.outcome(one_dynamics(depth, rates, dynamics), Progress()))
