"""A model against a table of experiments."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import islice
from statistics import NormalDist
from typing import Any

import pandas as pd

from colomoto_mpsim.aliases import DynamicsList, Expectations, Init, Source, Time
from colomoto_mpsim.analyses.validate import checking
from colomoto_mpsim.analyses.validate.result import Validation, warn_of_open_rows
from colomoto_mpsim.common.checks import DefaultNumber, fraction
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import Progress, progress_bar
from colomoto_mpsim.engine.law.dynamics import read_dynamics_list
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.results.data.grid import Name
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, corrected
from colomoto_mpsim.results.stats.verdicts import TOLERANCE
from colomoto_mpsim.studies.design import Design, init_of_member
from colomoto_mpsim.studies.ensemble import Ensemble, each_member, source_of
from colomoto_mpsim.studies.expectations import Expectation, Fitting, Question
from colomoto_mpsim.studies.experiment_tables import CUTOFF, read_expectations
from colomoto_mpsim.studies.sampling import Sampling

MOST_RUNS: int = DefaultNumber(100_000)
_CHECKS_AT_ONCE, _MEMBERS_AT_ONCE = 20_000, 256  # members are read in lots, and then let go

_Answers = list[Question | MPSimError]
"""What each row asks of one member, or why that cannot answer it."""


@explained
def validate(
    model: Source | Ensemble,
    init: Init,
    expectations: Expectations,
    *,
    columns: Mapping[str, str] | None = None,
    dynamics: DynamicsList | None = None,
    time: Time | None = None,
    tolerance: float = TOLERANCE,
    cutoff: float = CUTOFF,
    confidence: float = CONFIDENCE,
    runs: int | None = MOST_RUNS,
    precision: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    clamp: bool = True,
    max_steps: int | None = None,
    max_trials: int | None = None,
    approximate: bool = False,
    default: int | str = 0,
    progress: bool | None = None,
) -> Validation:
    """Check a model, or several versions of it, against a table of experiments.

    Each row gets a verdict under each dynamics: ``pass``, ``fail`` or ``undecided``. Each member of
    an ensemble is checked by itself.

    Parameters
    ----------
    model/several
    expectations
        A table's file, a DataFrame or a list of dicts. Columns go by their titles, in any letter
        case, and others are kept:

        - ``readout``: a component, a rule or a score;
        - ``expected``: ``on``, ``off``, ``some``, ``off/some`` or ``some/on``; numbers such as
          ``0.3``, ``> 0.3`` or ``0.2 to 0.6``; ``up``, ``down`` or ``same``; or ``oscillating``;
        - ``mutation``, and ``start``, which overrides ``init``;
        - ``versus``, the mutation that a change is measured from;
        - ``name``, ``time`` and ``weight``.
    columns
        What other titles mean, as in ``{"Knock-out": "mutation"}``.
    dynamics/several
    time
        When to read the runs of the rows that have no time of their own: an instant, a window
        ``(from, to)``, or ``"stored"``. By default, where they end.
    tolerance
        How near a mean must be to an expected number, and how small a change is ``same``.
    confidence
        The chance that no ``pass`` or ``fail`` of the whole table is wrong.
    runs
        The most runs for each experiment and dynamics. Only undecided rows take that many.
    precision
        In place of ``runs``: give up on a row once its interval is about this narrow.

    Returns
    -------
    Validation
        Print it to see what fails. ``summary()`` counts the verdicts, and ``differences()``
        compares versions.

    See Also
    --------
    screen : Compare mutants with no expectation in mind.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> rules = {"EGF": "EGF", "RAS": "EGF", "growth": "RAS"}
    >>> table = [
    ...     {"name": "control", "readout": "growth", "expected": "on"},
    ...     {"name": "resistant", "mutation": "RAS KO", "readout": "growth", "expected": "same"},
    ... ]
    >>> checked = mpsim.validate(rules, ["EGF"], table, dynamics="asynchronous", seed=1)
    >>> checked.to_dataframe()[["name", "mean", "verdict"]]
            name  mean verdict
    0    control   1.0    pass
    1  resistant  -1.0    fail
    """
    if runs is MOST_RUNS or runs is None:
        runs = MOST_RUNS if precision is None else None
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
    limits: dict[str, Any] = {"tolerance": fraction(tolerance, "tolerance"), "cutoff": cutoff}
    rows = read_expectations(expectations, columns, time=sampling.time, **limits)
    if not (laws := read_dynamics_list(dynamics)):
        raise MPSimError("dynamics is empty")
    source = source_of(model)
    base = Design(
        source=source, init=init, default=default, dynamics=laws, sampling=sampling, clamp=clamp
    )
    setting, checks = base.first_setting, len(base.members) * len(laws)
    _refuse_unanswerable(base, rows)
    most = sampling.runs or _runs_for(sampling, corrected(confidence, checks * len(rows)))
    intervals = checks * checking.intervals_of(rows, len(checking.looks_up_to(most)))
    base.sampling = replace(base.sampling, runs=most, precision=None)
    with progress_bar(progress, None, "simulation") as bar:
        figures = pd.concat(_figures(base, rows, corrected(confidence, intervals), bar))
    table = pd.DataFrame([{**row.texts, "weight": row.weight} for row in rows])
    metadata = base.metadata | limits | {"confidence": confidence, "precision": precision}
    del metadata["mutations"]
    result = Validation(table, figures, setting, metadata)
    warn_of_open_rows(result)
    return result


def _runs_for(sampling: Sampling, level: float) -> int:
    """Those that make the widest interval about as narrow as the precision."""
    return math.ceil((NormalDist().inv_cdf((1 - level) / 2) / (sampling.precision or 1)) ** 2)


def _answers(
    base: Design, name: Name, network: Network | MPSimError, rows: Sequence[Expectation]
) -> _Answers:
    if isinstance(network, MPSimError):
        return [network] * len(rows)
    answers: _Answers = []
    try:
        init = init_of_member(base.init, name)
        read_start(network, init, base.default, checks_constants=False)
        base.sampling.check_laws(network, base.dynamics.values())
    except MPSimError as error:
        return [error] * len(rows)
    fitting = Fitting(network, init, base.default, base.clamp)
    for row in rows:
        try:
            answers.append(fitting.question(row, base.dynamics.values()))
        except MPSimError as error:
            answers.append(error)
    return answers


def _refuse_unanswerable(base: Design, rows: Sequence[Expectation]) -> None:
    """Raise the error of the first row that no member can answer."""
    errors: dict[int, MPSimError] = {}
    for name, network in each_member(base.source):
        answers = zip(rows, _answers(base, name, network, rows), strict=True)
        failed = [(row, error) for row, error in answers if isinstance(error, MPSimError)]
        if not (rows := [row for row, _ in failed]):
            return
        if name == base.first.name:
            errors = {row.number: error for row, error in failed}
    raise errors[rows[0].number]


def _figures(
    base: Design, rows: Sequence[Expectation], level: float, bar: Progress
) -> Iterator[pd.DataFrame]:
    """Members of which rows ask the same are checked together, in a study for each time."""
    members, checks = each_member(base.source), len(rows) * len(base.dynamics)
    while lot := dict(islice(members, min(_CHECKS_AT_ONCE // checks + 1, _MEMBERS_AT_ONCE))):
        groups: dict[tuple[tuple[int, Question], ...], dict[Name, Any]] = defaultdict(dict)
        for name, network in lot.items():
            by_time, failed = defaultdict(list), []
            for k, answer in enumerate(_answers(base, name, network, rows)):
                if isinstance(answer, MPSimError):
                    failed += [(name, rows[k].number, law, str(answer)) for law in base.dynamics]
                else:
                    by_time[answer.window].append((k, answer))
            if failed:
                yield pd.DataFrame(failed, columns=["member", "row", "dynamics", "error"])
            for asked in by_time.values():
                groups[tuple(asked)][name] = network
        for questions, networks in groups.items():
            source = networks[None] if None in networks else Ensemble(networks)
            own = [(rows[k], question) for k, question in questions]
            yield checking.check(replace(base, source=source), own, level, bar)
