"""Whose depth changes where runs end."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor

from colomoto_mpsim.aliases import Init, Rates, Readouts, Source, Time
from colomoto_mpsim.analyses.timescales.result import Timescales
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.engine.law.dynamics import Depth, Dynamics
from colomoto_mpsim.errors import MPSimError, located
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.closure import trap_space_around
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import default_readouts, title_of
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.studies.recording import recorded
from colomoto_mpsim.studies.sampling import RUNS, Sampling
from colomoto_mpsim.studies.walks import Walks


@recorded
@explained
def timescales(
    model: Source,
    init: Init,
    readouts: Readouts | None = None,
    *,
    components: str | Iterable[str] | None = None,
    rates: Rates = "uniform",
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
) -> Timescales:
    """Give depth to each component in turn, and see which read-outs change.

    That component has full depth, while the rest stay at depth 1. It acts while it is still
    changing, so whole cascades may pass before it is done. Its speed stays as it is.

    Despite its name, this is about unequal thresholds and not about time scales: for those, screen
    `Ensemble.from_speeds` at depth 1.

    Parameters
    ----------
    readouts/outputs
    components
        The name of the component to try, or a list of them. By default, all.
    runs
        The number of runs for each component.

    Returns
    -------
    Timescales
        Its ``to_dataframe()`` has each component's change from depth 1.

    See Also
    --------
    depth_profile : The same depth for all the components.
    Ensemble.from_speeds : Time scales alone.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
    >>> found = mpsim.timescales(rules, [], exact=True)
    >>> found.to_dataframe().loc[:0, ["component", "readout", "change"]]
      component readout  change
    0         a       c     0.5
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
    network = network_of(model)
    known, readouts = (
        network.components,
        default_readouts(network) if readouts is None else readouts,
    )
    walks = Walks.read(network, init, default, sampling, readouts)
    tried, leaders = _tried(known, components), _leaders(network, walks.start)
    deepened = [name for name in tried if not leaders.isdisjoint(known.bits(name))]

    with progress_bar(progress, None, "chain" if exact else "run") as bar:
        bar.parts_after = len(deepened) + 2

        def at(depth: Depth, *names: object) -> Outcome:
            bar.parts_after -= 1
            return walks.outcome(Dynamics(depth, rates), bar, *names)

        shallow, full = at(1, 1), at("max", "max")
        found = {name: at({name: len(network)}, "slow", known.bits(name)) for name in deepened}
    alone = {title_of(known, name): found.get(name) for name in tried}
    return Timescales(shallow, full, alone, sampling.recorded_seed)


def _tried(known: Components, components: str | Iterable[str] | None) -> list[str]:
    if components is None:
        return list(known.grouped(True))
    with located("components"):
        is_several = isinstance(components, Iterable) and not isinstance(components, str)
        names = list(components) if is_several else [str(components)]
        if not names:
            raise MPSimError("there is none")
        known.check_distinct(names)
    return names


def _leaders(network: Network, start: Start) -> set[str]:
    """Those that can start a cascade: they can change, and regulate one that can.

    For any other, full depth gives the very transitions of depth 1.
    """
    free, inputs = trap_space_around(network, start.cube()) == FREE, set(network.inputs)
    moving = {name for name, is_free in zip(network.by_name, free, strict=True) if is_free} - inputs
    return moving & {each for name in moving for each in network.by_name[name].regulators}
