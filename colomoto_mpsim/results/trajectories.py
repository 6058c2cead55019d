"""`Trajectories`: the configurations that walks go through."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.engine.dynamics import Dynamics
from colomoto_mpsim.results import cubes
from colomoto_mpsim.results.outcome import Setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PLOTTED = 10


class Trajectories:
    """Walks of equal length. `trajectories` makes these.

    Attributes
    ----------
    states
        A uint8 array (runs, steps + 1, n), in the order of `components`.
    approximated_runs
        The runs with an inexact step. Only ``approximate=True`` allows any.
    """

    def __init__(self, setting: Setting, states: NDArray[np.uint8], approximated_runs: int) -> None:
        self._setting = setting
        self.states = states
        self.approximated_runs = approximated_runs

    @property
    def components(self) -> tuple[str, ...]:
        return self._setting.components.names

    @property
    def seed(self) -> int | None:
        return self._setting.seed

    @property
    def dynamics(self) -> Dynamics:
        return self._setting.dynamics

    def __repr__(self) -> str:
        runs, times, n = self.states.shape
        inexact = ", approximate" if self.approximated_runs else ""
        return (
            f"<Trajectories: {runs:,} runs of {times - 1:,} steps, {n} components "
            f"({self.dynamics.name}{inexact}, seed {self.seed})>"
        )

    def to_dataframe(self, *, levels: bool = False) -> pd.DataFrame:
        """A row for each run and step, and a column for each component."""
        runs, times, n = self.states.shape
        table = cubes.columns(self.states.reshape(-1, n), self._setting.components, levels)
        index = pd.MultiIndex.from_product([range(runs), range(times)], names=["run", "step"])
        return table.set_axis(index)

    def mean_activity(self, components: Sequence[str] | None = None) -> pd.DataFrame:
        """For each step, the share of runs in which each component is active.

        A multivalued component, asked for by its own name, gives its mean level.
        """
        known, means = self._setting.components, self.states.mean(axis=0)
        names = [components] if isinstance(components, str) else components or known.names
        table = {
            known.shown(name): means[:, [known.index[bit] for bit in known.bits(name)]].sum(axis=1)
            for name in names
        }
        return pd.DataFrame(table).rename_axis("step")

    def plot(self, components: Sequence[str] | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """`mean_activity` as lines; by default, of the ten components that change most."""
        from colomoto_mpsim.results.plots import lines

        table = self.mean_activity(components)
        if components is None:
            moving = (table.max() - table.min()).nlargest(_PLOTTED).index
            table = table.loc[:, table.columns.isin(moving)]
        return lines.activity(table, f"{self.dynamics.name}, {len(self.states):,} runs", ax)
