"""Sampled propensities."""

from concurrent.futures import Executor
from typing import TypedDict, Unpack, overload

from colomoto_mpsim.aliases import Init, Readouts, Source, Time
from colomoto_mpsim.analyses.walks import Walks
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.engine.law.dynamics import Depth, Dynamics, Rates
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.facade.model import Model
from colomoto_mpsim.io.files import PathLike
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.studies.checkpoint import resumed
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.ensemble import Ensemble, is_ensemble
from colomoto_mpsim.studies.runner import Study
from colomoto_mpsim.studies.sampling import DEPTH, RATES, RUNS, one_dynamics


class _Options(TypedDict, total=False):
    """The keywords of `simulate`, for its overloads."""

    depth: Depth
    rates: Rates
    dynamics: str | Dynamics | None
    readouts: Readouts | None
    runs: int | None
    precision: float | None
    seed: int | None
    jobs: int | None
    executor: Executor | None
    checkpoint: PathLike | None
    max_steps: int | None
    max_trials: int | None
    approximate: bool
    time: Time | None
    default: int | str
    progress: bool | None


@overload
def simulate(model: Model, init: Init, **options: Unpack[_Options]) -> Propensities: ...
@overload
def simulate(  # type: ignore[overload-overlap]
    model: Ensemble, init: Init, **options: Unpack[_Options]
) -> EnsemblePropensities: ...
@overload
def simulate(model: Source, init: Init, **options: Unpack[_Options]) -> Propensities: ...
def simulate(
    model: Source | Ensemble,
    init: Init,
    *,
    depth: Depth = DEPTH,
    rates: Rates = RATES,
    dynamics: str | Dynamics | None = None,
    readouts: Readouts | None = None,
    runs: int | None = RUNS,
    precision: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    max_steps: int | None = None,
    max_trials: int | None = None,
    approximate: bool = False,
    time: Time | None = None,
    default: int | str = 0,
    progress: bool | None = None,
) -> Propensities | EnsemblePropensities:
    """Estimate how likely each attractor is, by sampling walks.

    Parameters
    ----------
    model
        A `Model`, or anything that `load` reads; or an `Ensemble`, with ``runs`` for each member.
    init
        A list of the active components; a dict from component to level, ``"*"`` or probability;
        a state string; the name of a stored state; ``"random"`` or ``"inputs"``; a table of
        states; or a result to go on from.
    depth, rates, dynamics
        The law of a step; see `Dynamics`. ``dynamics`` gives both, as in ``"most-permissive"``.
    readouts
        Keep only the joint values of these components, rules or scores, and no attractors.
    time
        Read the runs at this time, and not where they end: an instant, a window ``(from, to)`` to
        average over, or ``"stored"`` for `Model.time`. The result then has states for attractors.
    runs, precision
        The number of walks; or, instead, the greatest width of a 95 % interval.
    seed
        It fixes the result, whatever ``jobs`` and ``executor`` are. One is drawn if it is None.
    jobs, executor
        The number of threads (by default, of usable cores); or an executor to use instead.
    checkpoint
        For an ensemble, a folder that keeps the finished members. The same call resumes from it.
    max_steps, max_trials
        A run is unresolved after that many steps (by default 10,000, or 10 n if that is more; with
        ``time``, as many as it needs), or after that many trials in one step (by default 10,000,
        down to 1,000 for n = 10,000).
    approximate
        Finish a step that is out of trials with a transition whose law is not exact.
    default
        The level of the components that ``init`` leaves out: 0, 1 or ``"*"``.
    progress
        Whether to show a bar. By default, one shows on long work in a terminal or a notebook.

    Examples
    --------
    >>> result = simulate({"a": 1, "b": "a", "c": "(!a & b) | c"}, [], depth=1)
    >>> result.attractors[0], float(result.probabilities[0])
    ({'a': 1, 'b': 1, 'c': 0}, 1.0)
    """
    folder, sampling = resumed(checkpoint, locals())
    law = one_dynamics(depth, rates, dynamics)
    if is_ensemble(model):
        design = Design(
            source=Ensemble(model),  # type: ignore[arg-type]
            init=init,
            default=default,
            dynamics={law.name: law},
            sampling=sampling,
            readouts=readouts,
        )
        return EnsemblePropensities(Study(design, folder).run(), design.metadata)
    if folder is not None:
        raise MPSimError("a checkpoint keeps the finished members of an ensemble, not of one model")
    walks = Walks.read(model, init, default, sampling, readouts)
    with progress_bar(progress, sampling.runs, "run") as bar:
        return Propensities(walks.outcome(law, bar))
