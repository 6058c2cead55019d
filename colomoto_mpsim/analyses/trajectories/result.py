"""`Trajectories`: the configurations that walks go through."""

from __future__ import annotations

import base64
from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.model.phenotypes import OTHER, UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet, probe
from colomoto_mpsim.results.base import TextResult, captioned, metadata_of
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import about, contents
from colomoto_mpsim.results.pages.cautions import outdated
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.pages.selection import READOUTS_IN_A_FATE, part_of
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.tables.fates import fates_of, in_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PLOTTED = 10


class Trajectories(TextResult):
    """Walks of equal length. `trajectories` makes these.

    Attributes
    ----------
    states
        A uint8 array (runs, steps + 1, n), in the order of `components`.
    approximated_runs
        The runs with an inexact step. Only ``approximate=True`` allows any.

    See Also
    --------
    trajectories : Make these.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> walks = mpsim.trajectories({"a": 1, "b": "a"}, [], depth=1, steps=2)
    >>> walks.states.shape
    (1000, 3, 2)
    """

    _kind = "trajectories"

    def __init__(self, setting: Setting, states: NDArray[np.uint8], approximated_runs: int) -> None:
        self._made_from = setting
        self.states = states
        self.approximated_runs = approximated_runs

    @property
    def _setting(self) -> Setting:
        return self._made_from

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the Boolean components, in the model's order."""
        return self._setting.components.names

    @property
    def seed(self) -> int | None:
        """The seed that was given or drawn."""
        return self._setting.seed

    @property
    def dynamics(self) -> Dynamics:
        """The law by which steps were drawn."""
        return self._setting.dynamics

    @property
    def metadata(self) -> dict[str, Any]:
        """How this was made: the model's hash, the parameters, the seed and the version."""
        runs, times, _ = self.states.shape
        law = documents.encode_dynamics(self.dynamics)
        return metadata_of(self._setting, **law, runs=runs, steps=times - 1)

    def __repr__(self) -> str:
        runs, times, n = self.states.shape
        inexact = ", approximate" if self.approximated_runs else ""
        summary = (
            f"<Trajectories: {runs:,} runs of {times - 1:,} steps, {n} components "
            f"({self.dynamics.name}{inexact}, seed {self.seed})>"
        )
        return "\n".join([summary, *outdated(self._settings())])

    @explained
    def to_dataframe(self, *, levels: bool = False) -> pd.DataFrame:
        """Tabulate the configuration after every step of every run.

        Returns
        -------
        pandas.DataFrame
            The index is ``run`` and ``step``, and each component has a column.

        See Also
        --------
        Trajectories.mean_activity : The mean over the runs.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> walks = mpsim.trajectories({"a": 1, "b": "a"}, [], depth=1, steps=2)
        >>> walks.to_dataframe().loc[0, "b"].tolist()
        [0, 0, 1]
        """
        runs, times, n = self.states.shape
        table = cubes.columns(self.states.reshape(-1, n), self._setting.components, levels)
        index = pd.MultiIndex.from_product([range(runs), range(times)], names=["run", "step"])
        return table.set_axis(index)

    def mean_activity(self, components: Readouts | None = None) -> pd.DataFrame:
        """Give the share of runs in which each component is active, at each step.

        Parameters
        ----------
        components
            Components, rules or scores; by default, every Boolean component. A multivalued one,
            asked for by its own name, gives its mean level. That counts its leading bits only,
            since a deep run may pass through bits such as 01.

        Returns
        -------
        pandas.DataFrame
            A row for each ``step``, and a column of means for each of ``components``.

        See Also
        --------
        Trajectories.plot : The same, as lines.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> walks = mpsim.trajectories({"a": 1, "b": "a"}, [], depth=1, steps=2)
        >>> walks.mean_activity()["a"].tolist()
        [0.0, 1.0, 1.0]
        """
        known = self._setting.components
        if components is None or (isinstance(components, list | tuple) and not components):
            table = pd.DataFrame(self.states.mean(axis=0), columns=map(known.shown, known.names))
            return table.rename_axis("step")
        return self._means(self._setting.chosen_readouts(components))

    def _means(self, readouts: ReadoutSet) -> pd.DataFrame:
        index = self._setting.components.index
        states = self.states.reshape(-1, len(self.components))
        table = {
            name: sum(
                weight * rule.holds_on(states, index).reshape(len(self.states), -1).mean(axis=0)
                for rule, weight in readout.terms
            )
            for name, readout in readouts.named.items()
        }
        return pd.DataFrame(table).rename_axis("step")

    @explained
    def fates(self, readouts: Readouts | None = None) -> pd.DataFrame:
        """Give the share of runs with each combination of the read-outs' values, at each step.

        Parameters
        ----------
        readouts/outputs

        Returns
        -------
        pandas.DataFrame
            A row for each ``step``, and a column for each fate. A configuration is never
            oscillating or unresolved.

        See Also
        --------
        Propensities.fates : How fates are named.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> walks = mpsim.trajectories({"a": 1, "b": "a"}, [], depth=1, steps=2)
        >>> walks.fates()["none"].tolist()
        [1.0, 1.0, 0.0]
        """
        return self._fates(self._setting.chosen_readouts(readouts))

    def _fates(self, readouts: ReadoutSet) -> pd.DataFrame:
        steps, totals = [], Counter[str]()
        for states in self.states.swapaxes(0, 1):
            probed = probe(readouts.probes, states, self._setting.components.index)
            fates, names = fates_of(readouts, probed)
            steps.append(dict(zip(names, np.bincount(fates).tolist(), strict=True)))
            totals.update(steps[-1])
        order = in_order(list(totals), np.array(list(totals.values())))
        columns = pd.Index([*order, UNRESOLVED], name="fate")
        counts = np.zeros((len(steps), len(columns)))
        for row, found in zip(counts, steps, strict=True):
            row[columns.get_indexer(list(found))] = list(found.values())
        return pd.DataFrame(counts / len(self.states), columns=columns).rename_axis("step")

    def _most_changing(self, readouts: ReadoutSet, most: int) -> ReadoutSet:
        means = self._means(readouts)
        return readouts.only((means.max() - means.min()).nlargest(most).index)

    def _about(self) -> str:
        return about.of_setting(self._setting, "at every step")

    def _title(self) -> str:
        return f"{self.dynamics.name}, {len(self.states):,} runs"

    @explained
    @captioned
    def plot(self, components: Readouts | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the mean activity of components along the steps.

        Parameters
        ----------
        components
            Components, rules or scores. By default, the ten components that change most.

        See Also
        --------
        Trajectories.mean_activity : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> walks = mpsim.trajectories({"a": 1, "b": "a"}, [], depth=1, steps=2)
        >>> ax = walks.plot()
        """
        from colomoto_mpsim.analyses.trajectories import plot
        from colomoto_mpsim.results.plots import style

        if components is not None:
            return plot.activity(self.mean_activity(components), self._title(), ax)
        every = self._setting.every_component()
        shown = self._most_changing(every, _PLOTTED)
        ax = plot.activity(self._means(shown), self._title(), ax)
        style.add_notes(ax, part_of(shown, every, "change"))
        return ax

    @explained
    @captioned
    def plot_fates(
        self, readouts: Readouts | None = None, *, ax: Axes | None = None, top: int = 10
    ) -> Axes:
        """Draw the fates, stacked along the steps.

        Of many outputs, those that change most make the fates by default.

        Parameters
        ----------
        readouts/outputs
        top/fates

        See Also
        --------
        Trajectories.fates : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> walks = mpsim.trajectories({"a": 1, "b": "a"}, [], depth=1, steps=2)
        >>> ax = walks.plot_fates()
        """
        from colomoto_mpsim.analyses.trajectories import plot
        from colomoto_mpsim.results.plots import style

        every = self._setting.chosen_readouts(readouts)
        chosen = self._most_changing(every, READOUTS_IN_A_FATE) if readouts is None else every
        table = self._fates(chosen)
        kept = table.columns.isin(table.max().nlargest(whole_number(top, "top")).index)
        shown = table.loc[:, kept & table.any()].assign(**{OTHER: table.loc[:, ~kept].sum(axis=1)})
        ax = plot.fates(shown, self._title(), ax)
        rest = style.rarer((~kept & table.any()).sum(), "fate")
        style.add_notes(ax, part_of(chosen, every, "change"), rest)
        return ax

    def _contents(self) -> Contents:
        page = Page(f"Trajectories ({self._title()}, seed {self.seed})", self._about())
        shown = self._most_changing(self._setting.every_component(), _PLOTTED)
        ends = self._means(shown).iloc[[0, -1]].T.rename(columns="step {}".format)
        table = ends.rename_axis(index="component", columns=None).reset_index()
        page.add_table(table, "Means of the components that change most:")
        if self.approximated_runs:
            page.add(f"Runs with an inexact step: {self.approximated_runs:,}.")
        page.add(*outdated(self._settings()))
        plots = [Part("Activity", self.plot), Part("Fates", self.plot_fates)]
        tables = [Part("Mean activity", self.mean_activity), contents.fates(self.fates)]
        return Contents(page, plots, tables)

    def _flat_table(self) -> pd.DataFrame:
        return self.to_dataframe().reset_index(allow_duplicates=True)

    def _content(self) -> documents.Document:
        runs, times, _ = self.states.shape
        return {
            **documents.encode_shared(self._setting),
            **documents.encode_setting(self._setting),
            "runs": runs,
            "steps": times - 1,
            "approximated_runs": self.approximated_runs,
            "states": base64.b64encode(np.packbits(self.states).tobytes()).decode(),
        }

    @classmethod
    def _from_content(cls, document: documents.Document) -> Trajectories:
        setting = documents.decode_setting(document, documents.decode_shared(document))
        shape = document["runs"], document["steps"] + 1, len(setting.components)
        bits = np.unpackbits(np.frombuffer(base64.b64decode(document["states"]), np.uint8))
        states = bits[: np.prod(shape)].reshape(shape)
        return cls(setting, states, document["approximated_runs"])
