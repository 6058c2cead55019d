"""`Witness`: parameters under which a network's equations reach an outcome."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.witness import page as witness_page
from colomoto_mpsim.analyses.witness.course import Instance
from colomoto_mpsim.analyses.witness.finding import Proof
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.io import files
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import rule_from_diagram
from colomoto_mpsim.results.base import PagedResult, TextResult, captioned, metadata_of
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import about
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.storage import documents

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 501
_PAST_THE_LOCK = 1.5  # the usual course lasts so many times as long as it takes to get there
_LEAST_DURATION = 5.0


def is_sbml(path: files.PathLike) -> bool:
    return files.as_path(path).suffix.lower() in (".xml", ".sbml")


class Witness(PagedResult, TextResult):
    """One set of parameters under which a network's equations go from a start into a lock.

    `Kinetics` describes the equations. Components go by their Boolean names.

    See Also
    --------
    witness : Find one.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> proof = mpsim.witness({"x": "!y", "y": "!x"}, [], "x", seed=1)
    >>> proof.lock, proof.time_constants.to_dict()
    ({'x': 1, 'y': 0}, {'x': 1.0, 'y': 10.0})
    """

    _kind = "witness"

    def __init__(self, setting: Setting, proof: Proof, shares: pd.DataFrame) -> None:
        self._own_setting = setting
        self._proof = proof
        self._shares = shares

    @property
    def _setting(self) -> Setting:
        return self._own_setting

    @property
    def _outcome(self) -> str:
        return next(iter(self._setting.chosen_readouts().named))

    @property
    def metadata(self) -> dict[str, Any]:
        """What was asked, with the model's hash, the seed and the version."""
        return metadata_of(self._setting, outcome=self._outcome)

    @property
    def seed(self) -> int | None:
        """The seed that was given or drawn."""
        return self._setting.seed

    @property
    def start(self) -> dict[str, int]:
        """Each component's level at time 0."""
        return dict(self._proof.instance.start)

    @property
    def lock(self) -> dict[str, int]:
        """The values that the equations reach, which keep each other and make the outcome hold."""
        return dict(self._proof.lock)

    @property
    def hill(self) -> float:
        """The Hill exponent of every interaction."""
        return self._proof.instance.hill

    @property
    def time_constants(self) -> pd.Series:
        """Each component's time constant."""
        constants = pd.Series(self._proof.instance.time_constants, name="time_constant")
        return constants.rename_axis("component")

    @property
    def thresholds(self) -> pd.DataFrame:
        """A row for each interaction: its ``source``, its ``target`` and its ``threshold``."""
        rows = [(*pair, value) for pair, value in self._proof.instance.thresholds.items()]
        return pd.DataFrame(rows, columns=["source", "target", "threshold"])

    @property
    def shares(self) -> pd.DataFrame:
        """By law, the ``share`` of random kinetics that end with the outcome on, and its bounds."""
        return self._shares.copy()

    def course(self, times: Iterable[float] | None = None) -> pd.DataFrame:
        """Solve the equations with LSODA.

        Parameters
        ----------
        times
            The times at which to give the levels, in rising order. By default, evenly from 0 until
            well after the lock is reached.

        Returns
        -------
        pandas.DataFrame
            A row for each ``time``, and a column of levels for each component.

        See Also
        --------
        Witness.plot : Draw it.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> mpsim.witness({"a": 1}, [], "a").course([0, 1]).round(3)["a"].tolist()
        [0.0, 0.632]
        """
        if times is None:
            return self._course_at(np.linspace(0, self._duration, _POINTS))
        return self._course_at(_read_times(times))

    @property
    def _duration(self) -> float:
        return float(f"{max(_PAST_THE_LOCK * self._proof.time, _LEAST_DURATION):.2g}")

    @cached_property
    def _shown_course(self) -> pd.DataFrame:
        """Its times are closest at the beginning, where the quick components move."""
        return self._course_at(self._duration * np.linspace(0, 1, _POINTS) ** 2)

    def _course_at(self, times: np.ndarray) -> pd.DataFrame:
        instance = self._proof.instance
        index = pd.Index(times, name="time")
        return pd.DataFrame(instance.levels_at(times), index, list(instance.start))

    @explained
    @captioned
    def plot(
        self, components: str | Iterable[str] | None = None, *, ax: Axes | None = None
    ) -> Axes:
        """Draw the levels along time.

        Parameters
        ----------
        components
            Those to draw in colour, over the others in grey. By default, the outcome's, and the
            first that move on the way to it.

        See Also
        --------
        Witness.course : The same as a table.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> ax = mpsim.witness({"a": 1, "b": "a", "c": "(!a & b) | c"}, [], "c").plot()
        """
        from colomoto_mpsim.analyses.witness import plot

        course = self._shown_course
        if components is None:
            named = plot.foremost(self._proof, self._setting.chosen_readouts().probes[0], course)
        else:
            listed = [components] if isinstance(components, str) else components
            bits = (bit for name in listed for bit in self._setting.components.bits(name))
            named = list(dict.fromkeys(bits))
        return plot.lines(self._proof, course, named, f"A witness of {self._outcome}", ax)

    def to_dataframe(self) -> pd.DataFrame:
        """Give every parameter in one table, which is the one that is saved as CSV.

        Returns
        -------
        pandas.DataFrame
            A row for each ``parameter``: the ``hill`` exponent, each ``start`` level and
            ``time_constant`` of a ``target``, and each ``threshold`` from a ``source`` to a
            ``target``; with its ``value``.

        See Also
        --------
        Witness.course : The levels along time.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> mpsim.witness({"a": 1}, [], "a").to_dataframe()["parameter"].tolist()
        ['hill', 'start', 'time_constant']
        """
        instance = self._proof.instance
        rows = [
            ("hill", "", "", instance.hill),
            *(("start", "", *each) for each in instance.start.items()),
            *(("time_constant", "", *each) for each in instance.time_constants.items()),
            *(("threshold", *pair, value) for pair, value in instance.thresholds.items()),
        ]
        return pd.DataFrame(rows, columns=["parameter", "source", "target", "value"])

    def save(self, path: files.PathLike) -> None:
        """Write the equations as SBML; or the result, its table or a report, as any result does.

        Parameters
        ----------
        path
            The file. With ``.xml`` or ``.sbml``, it gets SBML with rate rules, which COPASI and
            roadrunner can run. Each component is a species that bears its name. `Propensities.save`
            tells of the other extensions.

        See Also
        --------
        load_result : Read the JSON back.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> proof = mpsim.witness({"x": "!y", "y": "!x"}, [], "x")
        >>> proof.save("race.xml")
        >>> proof.save("race.json")
        """
        if is_sbml(path):
            from colomoto_mpsim.analyses.witness.sbml import as_sbml

            files.write_text(path, as_sbml(self._proof.instance, f"A witness of {self._outcome}"))
        else:
            super().save(path)

    def _about(self) -> str:
        return about.of_setting(self._setting, when="until they are locked")

    def _page(self) -> Page:
        page = Page(f"A witness of {self._outcome} (seed {self.seed})", self._about())
        witness_page.fill(page, self._setting, self._proof, self._shown_course, self._shares)
        return page

    def _contents(self) -> Contents:
        components = self.time_constants.to_frame().assign(start=self.start)
        tables = [
            Part("Components", lambda: components, "Each one's time constant and level at time 0."),
            Part(
                "Thresholds", lambda: self.thresholds, "The level at which a source acts by half."
            ),
        ]
        return Contents(self._page(), [Part("Course", self.plot)], tables)

    def _flat_table(self) -> pd.DataFrame:
        return self.to_dataframe()

    def _content(self) -> documents.Document:
        instance, lock, time, route = self._proof
        return {
            **documents.encode_shared(self._setting),
            **documents.encode_setting(self._setting),
            "rules": [[rule.regulators, rule.nodes, rule.root] for rule in instance.network.rules],
            "start": dict(instance.start),
            "hill": instance.hill,
            "time_constants": dict(instance.time_constants),
            "thresholds": self.thresholds.to_numpy().tolist(),
            "lock": lock,
            "locked_at": time,
            "route": list(route),
            "shares": documents.encode_table(self._shares.reset_index()),
        }

    @classmethod
    def _from_content(cls, document: documents.Document) -> Witness:
        setting = documents.decode_setting(document, documents.decode_shared(document))
        names = setting.components.names
        rules = tuple(rule_from_diagram(*each) for each in document["rules"])
        instance = Instance(
            network=Network(setting.components, rules),
            start={name: document["start"][name] for name in names},
            time_constants={name: document["time_constants"][name] for name in names},
            thresholds={
                (source, target): value for source, target, value in document["thresholds"]
            },
            hill=document["hill"],
        )
        proof = Proof(instance, document["lock"], document["locked_at"], tuple(document["route"]))
        return cls(setting, proof, documents.decode_table(document["shares"]).set_index("law"))


def _read_times(given: Any) -> np.ndarray:
    try:
        times = np.array(list(given) if isinstance(given, Iterable) else [given], float)
    except (TypeError, ValueError):
        times = np.empty(0)
    is_listed = times.ndim == 1 and len(times) > 0 and np.isfinite(times).all()
    if not is_listed or times[0] < 0 or (np.diff(times) <= 0).any():
        raise MPSimError(f"times must be finite numbers that rise from 0 on, not {excerpt(given)}")
    return times
