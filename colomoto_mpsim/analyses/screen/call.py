"""Every mutant under every dynamics, in each member and condition."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sized
from concurrent.futures import Executor
from itertools import islice
from typing import Any

import pandas as pd

from colomoto_mpsim.aliases import DynamicsList, Init, Mutation, Phenotypes, Readouts, Source, Time
from colomoto_mpsim.analyses.screen.result import Screen
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.engine.law.dynamics import read_dynamics_list
from colomoto_mpsim.errors import Advice, LimitError, MPSimError, advising, warn
from colomoto_mpsim.io.files import PathLike
from colomoto_mpsim.model.tables.record import records_of
from colomoto_mpsim.results.tables.phenotypes import warn_of_phenotypes
from colomoto_mpsim.studies.checkpoint import resumed
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.ensemble import Ensemble, source_of
from colomoto_mpsim.studies.recording import recorded
from colomoto_mpsim.studies.runner import Study
from colomoto_mpsim.studies.sampling import RUNS, Sampling
from colomoto_mpsim.studies.tables import listed_mutants, read_conditions
from colomoto_mpsim.studies.treatments import read_treatments

MAX_MUTANTS = 200_000
_MANY_VALUES = 2 * 10**8


@recorded
@explained
def screen(
    model: Source | Ensemble,
    init: Init,
    mutations: Iterable[Mutation] | Mapping[str, Mutation] | pd.DataFrame | PathLike,
    *,
    dynamics: DynamicsList | None = None,
    readouts: Readouts | None = None,
    phenotypes: Phenotypes | None = None,
    conditions: Mapping[str, Init] | pd.DataFrame | PathLike | None = None,
    runs: int | None = RUNS,
    precision: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    clamp: bool = True,
    treatment: str = "permanent",
    max_steps: int | None = None,
    max_trials: int | None = None,
    approximate: bool = False,
    time: Time | None = None,
    default: int | str = 0,
    progress: bool | None = None,
    max_mutants: int = MAX_MUTANTS,
    packed: bool = False,
) -> Screen:
    """Simulate the wild type and each mutant, under each dynamics.

    The result says what each mutant changes, and whether that depends on the dynamics.

    Parameters
    ----------
    model/several
    mutations
        A list of mutations, such as ``["p53%0", {"NICD": 1}]``, where ``p53%0`` holds p53 at 0; a
        dict of them by name; a table, or its CSV file, with one in each row; or a
        ``ReprogrammingStrategies``. Each is what `Model.mutate` takes, or a
        ``TemporaryPerturbation`` or an ``InstantaneousPerturbation``. One that fails is reported in
        a warning and in the result, and the rest go on.
    dynamics/several
    readouts/kept
    runs
        The number of runs for each mutant and dynamics, in each member and condition.
    checkpoint
        A folder that keeps the finished mutants. The same call resumes from it.
    treatment
        How long the mutations last: ``"permanent"``; ``"temporary"``, until an attractor; or
        ``"instantaneous"``, only at the start. A perturbation keeps its own kind.
    max_mutants
        A screen of more mutants is refused at once. `search` takes millions.
    packed
        Whether cells of few runs are sampled together, which is several times as fast. The
        probabilities are the same, and a seed still fixes the screen. But adding or removing a
        mutant then changes which runs the others draw, and so their digits.

    Returns
    -------
    Screen
        Print it for a first look. ``ranking()`` orders the mutants, ``robustness()`` has every
        verdict, and ``save("screen.html")`` writes a report.

    See Also
    --------
    single_mutants : Every knock-out and knock-in.
    double_mutants : Every pair of them.
    Screen.ranking : The mutants, best first.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> rules = {"a": "a", "b": "b", "growth": "a | b"}
    >>> study = mpsim.screen(rules, ["a"], ["a%0", "b%0"], readouts="growth", seed=1)
    >>> study.ranking("growth")[["mutant", "worst_change", "verdict"]]
      mutant  worst_change         verdict
    0    a%0          -1.0  same direction
    1    b%0           0.0       no effect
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
        packed=packed,
    )
    source = source_of(model)
    laws = read_dynamics_list(dynamics)
    starts = read_conditions(conditions, source)
    mutants = listed_mutants(mutations, source)
    design = Design(
        source=source,
        init=init,
        default=default,
        conditions=starts,
        treatments=read_treatments(_at_most(mutants, max_mutants), treatment),
        tables=records_of(mutants),
        dynamics=laws,
        sampling=sampling,
        readouts=readouts,
        phenotypes=phenotypes,
        clamp=bool(clamp),
    )
    if time is not None and any(each.held for each in design.treatments.values()):
        raise MPSimError(
            "a temporary treatment lasts until an attractor, as does each step of a sequence, and "
            "no time can follow that. To give a drug for a set time, simulate the mutant to that "
            "time, and pass the result as init"
        )
    _warn_of_whole_states(design)
    is_resumed = folder is not None and folder.seed is not None  # and so can no longer be packed
    study = Study(design, folder)
    if not packed and not is_resumed and study.would_gain_by_packing():
        warn(
            "this is a long screen of small cells, which packed=True would sample about twice "
            "as fast, or faster. A mutant's digits then depend on which others the screen has",
            advice=[Advice.PACKED],
        )
    grid = study.run_all()
    classes = design.phenotype_set
    warn_of_phenotypes(grid, classes)
    return Screen(grid, phenotypes=classes, metadata=design.metadata, parts=study.parts)


def check_count(count: int, most: int) -> None:
    if count > (most := whole_number(most, "max_mutants")):
        raise advising(
            LimitError,
            f"a screen takes at most {most:,} mutants, and this has more. search finds the best "
            "among millions of sets; or raise max_mutants",
            Advice.SEARCH,
            Advice.MAX_MUTANTS,
        )


def _at_most(mutations: Any, most: int) -> Any:
    if isinstance(mutations, Iterator):
        mutations = list(islice(mutations, whole_number(most, "max_mutants") + 1))
    if isinstance(mutations, Sized) and not isinstance(mutations, str):
        check_count(len(mutations), most)
    return mutations


def _warn_of_whole_states(design: Design) -> None:
    """At a time, nearly every run of a large model is in a state of its own."""
    size, runs = len(design.first.network), design.sampling.runs or RUNS
    values = math.prod(design.shape) * min(runs, 2**size) * size
    if design.sampling.time is not None and not design.first.readouts and values > _MANY_VALUES:
        warn(
            "with a time and no readouts, this screen keeps each run's whole state, and its table "
            f"may take {values / 1e9:.1f} GB or more: name a few readouts",
            advice=[Advice.READOUTS],
        )
