"""Propensities as the permissive depth grows."""

from __future__ import annotations

from concurrent.futures import Executor

from colomoto_mpsim.aliases import Init, Phenotypes, Rates, Readouts, Source, Time
from colomoto_mpsim.analyses.profile.result import DepthProfile
from colomoto_mpsim.analyses.profile.stability import margin_between
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.model.closure import trap_space_around
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.tables.phenotypes import warn_of_phenotypes
from colomoto_mpsim.studies.recording import recorded
from colomoto_mpsim.studies.sampling import RUNS, Sampling
from colomoto_mpsim.studies.walks import Walks

_AGREEING_DEPTHS = 3
_CONFIDENCE = 0.99  # of a difference from full depth
_WIDEST_MARGIN = 0.25


@recorded
@explained
def depth_profile(
    model: Source,
    init: Init,
    *,
    rates: Rates = "uniform",
    readouts: Readouts | None = None,
    phenotypes: Phenotypes | None = None,
    max_depth: int | None = None,
    exact: bool = False,
    runs: int | None = RUNS,
    precision: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    max_steps: int | None = None,
    max_trials: int | None = None,
    approximate: bool = False,
    time: Time | None = None,
    default: int | str = 0,
    progress: bool | None = None,
) -> DepthProfile:
    """Find where runs end at depth 1, 2, … and at full depth.

    It tells how deep steps must be for an outcome to appear. It stops at ``max_depth``,
    at a depth that no cascade can exceed, or once three depths in a row cannot be told from full
    depth.

    Parameters
    ----------
    readouts/kept
    max_depth
        The last depth to try before full depth, from 1. By default, there is no such limit.
    runs
        The number of runs at each depth.

    Returns
    -------
    DepthProfile
        ``profile[depth]`` is one depth's result, and ``plot()`` draws them all.

    See Also
    --------
    timescales : Which component needs the depth.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
    >>> profile = mpsim.depth_profile(rules, [], exact=True)
    >>> profile.least_depths().to_dict()
    {'a b': 1, 'a b c': 3}
    """
    sampling = Sampling.read(
        runs,
        precision,
        seed,
        jobs=jobs,
        executor=executor,
        max_steps=max_steps,
        max_trials=max_trials,
        approximate=approximate,
        progress=progress,
        time=time,
        exact=exact,
        init=init,
    )
    walks = Walks.read(model, init, default, sampling, readouts, phenotypes)
    deepest = max(1, int((trap_space_around(walks.network, walks.start.cube()) == FREE).sum()))
    last = deepest if max_depth is None else min(deepest, whole_number(max_depth, "max_depth"))
    outcomes, margins = list[Outcome](), list[float]()

    with progress_bar(progress, None, "depth" if exact else "run") as bar:

        def at(depth: int | str) -> Outcome:
            ahead = min(last - len(outcomes), _AGREEING_DEPTHS - len(margins))
            bar.parts_after = ahead if depth == "max" else ahead - 1
            return walks.outcome(Dynamics(depth, rates), bar, depth)

        full = at("max")
        while len(outcomes) < last and len(margins) < _AGREEING_DEPTHS:
            outcomes.append(at(len(outcomes) + 1))
            is_full = len(outcomes) == deepest
            margin = (
                0.0
                if is_full
                else margin_between(outcomes[-1], full, walks.phenotypes, _CONFIDENCE)
            )
            margins = [] if margin is None else [*margins, margin]
    warn_of_phenotypes(Grid.of_outcomes(*outcomes, full), walks.phenotypes)
    # Depths that too few runs could not tell from anything are not known to agree.
    firm = [k for k in range(len(margins)) if max(margins[k:]) <= _WIDEST_MARGIN]
    stable_from = len(outcomes) - len(firm) + 1 if firm else None
    margin = max(margins[firm[0] if firm else 0 :], default=None)
    return DepthProfile(
        [*outcomes, full],
        phenotypes=walks.phenotypes,
        stable_from=stable_from,
        seed=sampling.recorded_seed,
        margin=margin,
    )
