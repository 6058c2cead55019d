"""Our dynamics beside real asynchronous simulators, and beside random kinetics."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import asdict
from typing import Any

import pandas as pd

from colomoto_mpsim.aliases import DynamicsList, Init, Phenotypes, Readouts, Source, Time
from colomoto_mpsim.analyses.compare.kinetics import run_kinetics, warn_of_unresolved
from colomoto_mpsim.analyses.compare.result import Comparison, comparison
from colomoto_mpsim.analyses.compare.simulators import TOOLS, check_simulator, run_simulator
from colomoto_mpsim.analyses.compare.table import ComparedRuns
from colomoto_mpsim.common.checks import known_name
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.engine.kinetics.law import LAWS, Kinetics
from colomoto_mpsim.engine.law.dynamics import read_dynamics_list
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.tables.phenotypes import warn_of_phenotypes
from colomoto_mpsim.studies.recording import recorded
from colomoto_mpsim.studies.sampling import Sampling, derived_seed
from colomoto_mpsim.studies.walks import Walks

Simulator = str | Kinetics


@recorded
@explained
def compare(
    model: Source,
    init: Init,
    *,
    dynamics: DynamicsList | None = None,
    simulators: Simulator | Iterable[Simulator] | Mapping[str, Simulator] = ("maboss",),
    readouts: Readouts | None = None,
    phenotypes: Phenotypes | None = None,
    runs: int = 10_000,
    seed: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    max_steps: int | None = None,
    max_trials: int | None = None,
    approximate: bool = False,
    time: Time | None = None,
    default: int | str = 0,
    progress: bool | None = None,
) -> Comparison:
    """Put the results of several dynamics, and of other simulators, in one table.

    Parameters
    ----------
    dynamics/several
    simulators
        One, a list, or a dict by name; ``[]`` for none. ``"maboss"`` and ``"pyboolnet"`` each need
        the extra of that name, and always run in this process. ``"kinetics"``,
        ``"biased-kinetics"`` and any `Kinetics` are differential equations with random parameters.
        With ``time``, MaBoSS and the kinetics run to the same time.
    readouts/kept
    runs
        The number of runs for each dynamics and each simulator.

    Returns
    -------
    Comparison
        A pandas table with a column for each dynamics and simulator. Its rows are read-outs or
        phenotypes if those are given, and else attractors.

    See Also
    --------
    depth_profile : Each depth in turn.
    witness : Kinetics that lead to one outcome, however rare.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
    >>> table = mpsim.compare(rules, [], simulators=[], seed=1)
    >>> table.missed
    ['a b c']
    """
    sampling = Sampling.read(
        runs,
        seed=seed,
        jobs=jobs,
        executor=executor,
        max_steps=max_steps,
        max_trials=max_trials,
        approximate=approximate,
        progress=progress,
        time=time,
        init=init,
    )
    named = read_dynamics_list(dynamics, may_be_empty=True)
    walks = Walks.read(model, init, default, sampling, readouts, phenotypes)
    listed = read_simulators(simulators)
    titles = [*named, *(title for title, _ in listed)]
    if not titles or len(set(titles)) < len(titles):
        raise MPSimError(f"expected some dynamics or simulators, each once, not {titles}")

    walks.check(named.values())
    tools = {title: each for title, each in listed if isinstance(each, str)}
    laws = {title: each for title, each in listed if isinstance(each, Kinetics)}
    for tool in tools.values():
        check_simulator(tool, walks)

    outcomes = {}
    kinetics = {}
    with progress_bar(progress, (sampling.runs or 0) * len(titles), "run") as bar:
        # The tools go first, so that a missing extra shows before any long work.
        for done, title in enumerate([*tools, *named, *laws], 1):
            bar.parts_after = len(titles) - done
            if title in named:
                outcomes[title] = walks.outcome(named[title], bar, title)
            elif title in tools:
                seed = derived_seed(sampling.seed, title)
                outcomes[title] = run_simulator(tools[title], walks, seed, bar)
            else:
                outcomes[title], kinetics[title] = run_kinetics(title, laws[title], walks, bar)
                warn_of_unresolved(title, outcomes[title], kinetics[title], walks)
    grid = Grid.side_by_side({title: outcomes[title] for title in titles})
    warn_of_phenotypes(grid, walks.phenotypes)
    return comparison(ComparedRuns(grid, walks.phenotypes, kinetics), sampling.seed)


def shares_under_laws(walks: Walks) -> pd.DataFrame:
    """By named law, the share of the runs in which the walks' one read-out ends on."""
    assert walks.readouts is not None
    sampling = walks.sampling
    rows = []
    with progress_bar(sampling.progress, (sampling.runs or 0) * len(LAWS), "run") as bar:
        for title, law in LAWS.items():
            _, runs = run_kinetics(title, law, walks, bar)
            sample = runs.ending_on(walks.readouts)
            figures = sample.estimate(CONFIDENCE).columns("share") | {UNRESOLVED: sample.unresolved}
            rows.append({key: values.item() for key, values in figures.items()})
    return pd.DataFrame(rows, pd.Index(LAWS, name="law"))


def read_simulators(given: Any) -> list[tuple[str, Simulator]]:
    """Each column's title, with the name of its tool or with its law."""
    if isinstance(given, Mapping):
        if not all(isinstance(title, str) and title.strip() for title in given):
            raise MPSimError(f"a dict of simulators must have names for keys, not {excerpt(given)}")
        return [(title, _read_simulator(each)) for title, each in given.items()]
    is_one = isinstance(given, str) or not isinstance(given, Iterable | None)
    simulators = [_read_simulator(each) for each in ([given] if is_one else given or ())]
    laws = [each for each in simulators if isinstance(each, Kinetics)]
    return [(each if isinstance(each, str) else _title(each, laws), each) for each in simulators]


def _read_simulator(given: Any) -> Simulator:
    if isinstance(given, Kinetics):
        return given
    if not isinstance(given, str):
        raise MPSimError(
            f"a simulator is a name, or a law such as Kinetics(spread=100), not {excerpt(given)}"
        )
    name = known_name(given, "simulator", [*TOOLS, *LAWS])
    return LAWS.get(name, name)


def _title(law: Kinetics, laws: list[Kinetics]) -> str:
    """A law's own name if it has one. Among several, it goes by what sets it apart."""
    for name, named in LAWS.items():
        if law == named:
            return name
    if len(laws) == 1:
        return "kinetics"
    usual = asdict(Kinetics())
    changes = [f"{key}={value}" for key, value in asdict(law).items() if value != usual[key]]
    return f"kinetics({', '.join(changes)})"
