"""Propensities, sampled or exact."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import TypedDict, Unpack, overload

from colomoto_mpsim.aliases import Init, Readouts, Source, Time
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import Progress, progress_bar
from colomoto_mpsim.engine.law.dynamics import Depth, Dynamics, Rates
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.facade.model import Model
from colomoto_mpsim.io.files import PathLike
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.studies.checkpoint import resumed
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.ensemble import Ensemble, is_ensemble
from colomoto_mpsim.studies.recording import recorded
from colomoto_mpsim.studies.runner import Study
from colomoto_mpsim.studies.sampling import DEPTH, RATES, RUNS, Sampling, one_dynamics
from colomoto_mpsim.studies.walks import Walks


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
@recorded
@explained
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
    """Estimate where the runs of a model end, by sampling them.

    A run is one random path from the start. It ends in an attractor: a steady state, or a set of
    states in which some components oscillate for ever. The result says how likely each is.

    Parameters
    ----------
    model
        A `Model`, or anything that `load` reads; or an `Ensemble`, a folder or a zip of models, of
        which each gets ``runs`` runs.
    readouts/kept
    checkpoint
        For an ensemble, a folder that keeps the finished members. The same call resumes from it.

    Returns
    -------
    Propensities or EnsemblePropensities
        The second is for an ensemble. Print it for a first look, then ask for its ``activity()``,
        ``fates()`` or ``plot()``.

    See Also
    --------
    solve : The exact probabilities, for a small model.
    timecourse : The read-outs along time.
    screen : The same question for many mutants.

    Examples
    --------
    At depth 1, ``b`` can only rise after ``a``, so ``c`` never does:

    >>> import colomoto_mpsim as mpsim
    >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
    >>> result = mpsim.simulate(rules, [], depth=1)
    >>> result.attractors[0], float(result.probabilities[0])
    ({'a': 1, 'b': 1, 'c': 0}, 1.0)
    """
    folder, seed = resumed(checkpoint, seed)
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
        init=init,
    )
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
        return EnsemblePropensities(Study(design, folder).run_all(), design.metadata)
    if folder is not None:
        raise MPSimError("a checkpoint keeps the finished members of an ensemble, not of one model")
    walks = Walks.read(model, init, default, sampling, readouts)
    with progress_bar(progress, sampling.runs, "run") as bar:
        return Propensities(walks.outcome(law, bar))


@recorded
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
    sampling = Sampling.read(time=time, exact=True, init=init)
    walks = Walks.read(model, init, default, sampling, readouts)
    return Propensities(walks.outcome(one_dynamics(depth, rates, dynamics), Progress()))
