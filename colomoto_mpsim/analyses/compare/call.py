"""Our dynamics beside real asynchronous simulators."""

from collections.abc import Iterable
from concurrent.futures import Executor

from colomoto_mpsim.aliases import DynamicsList, Init, Phenotypes, Readouts, Source, Time
from colomoto_mpsim.analyses.compare.result import Comparison, comparison
from colomoto_mpsim.analyses.compare.simulators import SIMULATORS, check_simulator, run_simulator
from colomoto_mpsim.common.checks import known_name
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.engine.law.dynamics import read_dynamics_list
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.tables.phenotypes import warn_of_phenotypes
from colomoto_mpsim.studies.sampling import Sampling, derived_seed
from colomoto_mpsim.studies.walks import Walks


@explained
def compare(
    model: Source,
    init: Init,
    *,
    dynamics: DynamicsList | None = None,
    simulators: Iterable[str] = ("maboss",),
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
        Any of ``"maboss"`` and ``"pyboolnet"``, each with the extra of that name; ``[]`` for none.
        They always run in this process. With ``time``, MaBoSS runs in continuous time, to the same
        time.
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
    named = read_dynamics_list(dynamics)
    walks = Walks.read(model, init, default, sampling, readouts, phenotypes)
    listed = [simulators] if isinstance(simulators, str) else simulators or ()
    tools = [known_name(str(name), "simulator", SIMULATORS) for name in listed]
    titles = [*named, *tools]
    if not titles or len(set(titles)) < len(titles):
        raise MPSimError(f"expected some dynamics or simulators, each once, not {titles}")

    walks.check(named.values())
    for tool in tools:
        check_simulator(tool, walks)

    outcomes = {}
    with progress_bar(progress, (sampling.runs or 0) * len(titles), "run") as bar:
        for done, title in enumerate([*tools, *named], 1):  # a missing extra shows before long work
            bar.parts_after = len(titles) - done
            if title in named:
                outcomes[title] = walks.outcome(named[title], bar, title)
            else:
                seed = derived_seed(sampling.seed, title)
                outcomes[title] = run_simulator(title, walks, seed, bar)
    grid = Grid.side_by_side({title: outcomes[title] for title in titles})
    warn_of_phenotypes(grid, walks.phenotypes)
    return comparison(grid, walks.phenotypes, sampling.seed)
