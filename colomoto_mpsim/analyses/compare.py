"""Our dynamics beside real asynchronous simulators."""

from collections.abc import Iterable
from dataclasses import replace

from colomoto_mpsim.aliases import DynamicsList, Init, Phenotypes, Readouts, Source
from colomoto_mpsim.analyses.simulate import sample
from colomoto_mpsim.analyses.simulators import SIMULATORS, run_simulator
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.engine.law.dynamics import known_name, read_dynamics_list
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.results.comparison import Comparison, comparison
from colomoto_mpsim.results.tables.phenotypes import warn_of_phenotypes
from colomoto_mpsim.studies.sampling import Sampling, derived_seed, read_questions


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
    max_steps: int | None = None,
    default: int | str = 0,
    progress: bool | None = None,
) -> Comparison:
    """Propensities under each dynamics and from each simulator, in one table.

    Parameters
    ----------
    dynamics
        As in `screen`. By default, the paper's four.
    simulators
        ``"maboss"`` and ``"pyboolnet"``, each with the extra of that name.
    readouts, phenotypes
        The rows: the means of read-outs, or the probabilities of phenotypes. With neither, rows
        are attractors.

    The other arguments are those of `simulate`.
    """
    network, named = network_of(model), read_dynamics_list(dynamics)
    sampling = Sampling.read(runs, None, seed, jobs=jobs, max_steps=max_steps, init=init)
    start, runs = read_start(network, init, default), sampling.runs or 0
    kept, labels = read_questions(network.components, readouts, phenotypes)
    listed = [simulators] if isinstance(simulators, str) else simulators or ()
    tools = [known_name(str(name), "simulator", SIMULATORS) for name in listed]
    titles = [*named, *tools]
    if not titles or len(set(titles)) < len(titles):
        raise MPSimError(f"expected some dynamics or simulators, each once, not {titles}")

    outcomes = {}
    with progress_bar(progress, runs * len(titles), "run") as bar:
        for done, title in enumerate([*tools, *named], 1):  # a missing extra shows before long work
            own_seed, bar.parts_after = derived_seed(sampling.seed, title), len(titles) - done
            if title in named:
                outcomes[title] = sample(
                    network, start, named[title], sampling, own_seed, kept, bar
                )
                continue
            found = run_simulator(title, network, start, runs, own_seed, sampling.max_steps, bar)
            parameters = {**found.setting.parameters, **sampling.origin(network, start)}
            setting = replace(found.setting, parameters=parameters)
            outcomes[title] = replace(found, setting=setting).projected(kept)
    warn_of_phenotypes(labels, outcomes.values())
    return comparison({title: outcomes[title] for title in titles}, labels, sampling.seed)
