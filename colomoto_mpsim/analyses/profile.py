"""Propensities as the permissive depth grows."""

from colomoto_mpsim.aliases import Init, Phenotypes, Rates, Readouts, Source
from colomoto_mpsim.analyses.simulate import sample
from colomoto_mpsim.analyses.solve import absorb
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.engine.law.dynamics import Dynamics, whole_number
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.closure import trap_space_around
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.profile import DepthProfile
from colomoto_mpsim.results.tables.phenotypes import warn_of_phenotypes
from colomoto_mpsim.results.tables.stability import margin_between
from colomoto_mpsim.studies.sampling import RUNS, Sampling, derived_seed, read_questions

_AGREEING_DEPTHS = 3
_RISK = 0.01
_WIDEST_MARGIN = 0.25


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
    max_steps: int | None = None,
    default: int | str = 0,
    progress: bool | None = None,
) -> DepthProfile:
    """The propensities at depth 1, 2, … up to where they stop changing, and at full depth.

    It stops at ``max_depth``, at a depth that no cascade can exceed, or once three depths in a row
    cannot be told from full depth. With ``readouts``, only those are kept and compared. ``exact``
    uses `solve`. The rest is as in `simulate`.
    """
    network = network_of(model)
    amount = (RUNS, None) if exact else (runs, precision)
    sampling = Sampling.read(*amount, seed, jobs=jobs, max_steps=max_steps, init=init)
    start = read_start(network, init, default)
    kept, labels = read_questions(network.components, readouts, phenotypes)
    deepest = max(1, int((trap_space_around(network, start.cube()) == FREE).sum()))
    last = deepest if max_depth is None else min(deepest, whole_number(max_depth, "max_depth"))
    outcomes, margins = list[Outcome](), list[float]()

    with progress_bar(progress, None, "depth" if exact else "run") as bar:

        def at(depth: int | str) -> Outcome:
            ahead = min(last - len(outcomes), _AGREEING_DEPTHS - len(margins))
            bar.parts_after, dynamics = ahead - (depth != "max"), Dynamics(depth, rates)
            if exact:
                return absorb(network, start, dynamics, sampling, kept, bar)
            own_seed = derived_seed(sampling.seed, depth)
            return sample(network, start, dynamics, sampling, own_seed, kept, bar)

        full = at("max")
        while len(outcomes) < last and len(margins) < _AGREEING_DEPTHS:
            outcomes.append(at(len(outcomes) + 1))
            is_full = len(outcomes) == deepest
            margin = 0.0 if is_full else margin_between(outcomes[-1], full, labels, _RISK)
            margins = [] if margin is None else [*margins, margin]
    warn_of_phenotypes(labels, [*outcomes, full])
    # Depths that too few runs could not tell from anything are not known to agree.
    firm = [k for k in range(len(margins)) if max(margins[k:]) <= _WIDEST_MARGIN]
    stable_from = len(outcomes) - len(firm) + 1 if firm else None
    margin = max(margins[firm[0] if firm else 0 :], default=None)
    return DepthProfile(
        [*outcomes, full], labels, stable_from, None if exact else sampling.seed, margin
    )
