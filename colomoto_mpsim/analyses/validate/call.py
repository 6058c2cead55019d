"""A model against a table of experiments."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import pandas as pd

from colomoto_mpsim.aliases import DynamicsList, Expectations, Init, Source, Time
from colomoto_mpsim.analyses.validate import fitting, looks, next_calls
from colomoto_mpsim.analyses.validate.result import Validation, warn_of_open_rows
from colomoto_mpsim.analyses.validate.table import CheckTable
from colomoto_mpsim.common.checks import DefaultNumber, fraction
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.engine.law.dynamics import read_dynamics_list
from colomoto_mpsim.model.tables.record import records_of
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, corrected
from colomoto_mpsim.results.stats.verdicts import TOLERANCE
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.ensemble import Ensemble, first_network, source_of
from colomoto_mpsim.studies.experiment_tables import CUTOFF, read_expectations
from colomoto_mpsim.studies.recording import recorded
from colomoto_mpsim.studies.sampling import Sampling

MOST_RUNS: int = DefaultNumber(100_000)


@recorded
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
        What other titles mean, as in ``{"Drug": "mutation"}``.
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
    source = source_of(model)
    rows = read_expectations(
        expectations, columns, network=first_network(source), time=sampling.time, **limits
    )
    laws = read_dynamics_list(dynamics)
    base = Design(
        source=source,
        init=init,
        default=default,
        dynamics=laws,
        sampling=sampling,
        clamp=bool(clamp),
        tables=records_of(rows),
    )
    setting = base.first_setting
    fitting.refuse_unanswerable(base, rows)

    checks_a_row = len(base.members) * len(laws)
    most_runs = sampling.runs or _runs_for(sampling, confidence, checks_a_row * len(rows))
    level = corrected(confidence, checks_a_row * looks.possible_intervals(rows, most_runs))
    base.sampling = replace(base.sampling, runs=most_runs, precision=None)
    with progress_bar(progress, None, "simulation") as bar:
        figures = pd.concat(fitting.check_members(base, rows, level, bar))

    table = pd.DataFrame([{**row.texts, "weight": row.weight} for row in rows])
    metadata = base.metadata | limits | {"confidence": confidence, "precision": precision}
    del metadata["mutations"]  # each row has its own
    checks = CheckTable.of(table, base.members, list(laws), figures)
    result = Validation(checks, setting, metadata, next_calls.proposed(base, rows, checks))
    warn_of_open_rows(result)
    return result


def _runs_for(sampling: Sampling, confidence: float, checks: int) -> int:
    """The runs that make the widest interval, that of a mean of ½, about ``precision`` wide."""
    tail = (1 - corrected(confidence, checks)) / 2
    return math.ceil((NormalDist().inv_cdf(tail) / (sampling.precision or 1)) ** 2)
