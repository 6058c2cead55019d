"""`Screen`: what every mutant does under every dynamics, in each member and condition."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim import aliases
from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.phenotypes import Phenotypes, read_phenotypes
from colomoto_mpsim.model.readouts import ReadoutSet, Score
from colomoto_mpsim.results.data.endings import Endings, Measure
from colomoto_mpsim.results.data.grid import WILD_TYPE, Grid, Key
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.pages import outcomes as overview
from colomoto_mpsim.results.pages import shortening as labels
from colomoto_mpsim.results.pages import study as study_overview
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.storage import grids as grid_documents
from colomoto_mpsim.results.study import StudyResult
from colomoto_mpsim.results.tables import effects as robustness
from colomoto_mpsim.results.tables import fates as study_tables
from colomoto_mpsim.results.tables import ranking
from colomoto_mpsim.results.tables.attractors import AttractorTables
from colomoto_mpsim.results.tables.effects import TOLERANCE
from colomoto_mpsim.results.tables.phenotypes import warn_of_phenotypes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["WILD_TYPE", "Screen"]

Labels = aliases.Phenotypes | bool | None
_TOP = 40


def _brief(readouts: ReadoutSet) -> ReadoutSet:
    """The read-outs, under names short enough for a legend of their fates."""
    names = labels.distinct(readouts.named, max(20, 44 // len(readouts.named) - 1))
    return ReadoutSet(dict(zip(names, readouts.named.values(), strict=True)))


class Screen(StudyResult):
    """What `screen` found. ``result[mutant, dynamics]`` is that cell's `Propensities`.

    With conditions it is ``result[condition, mutant, dynamics]``. For an ensemble it pools the
    members, unless one's name comes first.

    Tables are by the ``readouts`` or ``phenotypes`` that they are given, or else by those given to
    `screen`. With neither, or with ``phenotypes=False``, the rows of one model are attractors.
    """

    _kind = "screen"

    def __init__(
        self,
        grid: Grid,
        phenotypes: Phenotypes | None,
        metadata: Mapping[str, Any],
        parts: Mapping[str, Sequence[Any]],
    ) -> None:
        super().__init__(grid, metadata)
        self._phenotypes, self._parts = phenotypes, parts

    @property
    def mutants(self) -> list[str]:
        """The names of the wild type and of the mutants that did not fail."""
        return list(self._grid.mutants)

    @property
    def conditions(self) -> list[str]:
        """The names of the conditions, if the screen has any."""
        return [condition for condition in self._grid.conditions if condition is not None]

    @property
    def dynamics(self) -> dict[str, Dynamics]:
        laws = (each.setting.dynamics for each in next(iter(self._grid.rows.values())).outcomes)
        return dict(zip(self._grid.dynamics, laws, strict=True))

    def __getitem__(self, key: tuple[str, ...]) -> Propensities | EnsemblePropensities:
        grid = self._grid
        used = [axis for axis, names in grid.axes.items() if names[0] is not None]
        if not isinstance(key, tuple) or len(used) - len(key) not in (0, grid.is_ensemble):
            raise MPSimError(f"expected screen[{', '.join(used)}], not screen[{excerpt(key)}]")
        names = dict(zip(used[len(used) - len(key) :], key, strict=True))
        *_, column = (grid.position(axis, name) for axis, name in names.items())
        place = Key(names.get("member"), names.get("condition"), names["mutant"])
        if grid.is_ensemble and place.member is None:
            return EnsemblePropensities(grid.of_cell(*place[1:], column), self._metadata)
        if place not in grid.rows:
            title = f"{place.mutant} in {place.member}"
            raise MPSimError(f"{title} failed: {self.failures[title]}")
        return Propensities(grid.rows[place].whole()[column])

    def member(self, name: str) -> "Screen":
        """The screen of one member of an ensemble."""
        grid = self._grid.of_member(name)
        metadata = {key: value for key, value in self._metadata.items() if key != "members"}
        own = {"member": name, "model_hash": grid.first.fingerprint}
        shared = {} if self.conditions else grid.first.parameters
        return Screen(grid, self._phenotypes, {**metadata, **shared, **own}, self._parts)

    @cached_property
    def _deep(self) -> NDArray[np.bool_]:
        return np.array([not dynamics.is_asynchronous for dynamics in self.dynamics.values()])

    @cached_property
    def _attractors(self) -> AttractorTables:
        return AttractorTables(self._grid, self._deep)

    def _warn_of(self, phenotypes: Phenotypes | None) -> None:
        if phenotypes is not None:
            endings = Endings.of_phenotypes(self._grid, phenotypes)
            warn_of_phenotypes(phenotypes, [endings.outcome()])

    def _rows(
        self, phenotypes: Any, readouts: Any, or_outputs: bool = False
    ) -> Phenotypes | Endings | AttractorTables:
        """What the rows of a table are. By default they are attractors, unless ``or_outputs``."""
        grid, kept = self._grid, self._grid.first.readouts
        if phenotypes is not None and readouts is not None:
            raise MPSimError("give either readouts or phenotypes, not both")
        if phenotypes is False:
            return self._attractors
        names = [phenotypes] if isinstance(phenotypes, str) else phenotypes
        if kept and isinstance(names, list) and all(str(name) in kept.named for name in names):
            return Endings.of_readouts(grid, names)
        if phenotypes is not None:
            self._warn_of(given := read_phenotypes(grid.first.components, phenotypes))
            return given
        if readouts is None and self._phenotypes is not None:
            return self._phenotypes
        if readouts is not None or kept or grid.is_ensemble or or_outputs:
            return Endings.of_readouts(grid, readouts)
        return self._attractors

    def to_dataframe(
        self,
        phenotypes: Labels = None,
        *,
        readouts: Readouts | None = None,
        confidence: float = CONFIDENCE,
    ) -> pd.DataFrame:
        """A row for each cell and read-out, phenotype or attractor. Members are not pooled.

        Phenotypes and attractors end with ``"unresolved"``. A mutant lists its own attractors and
        the wild type's. What failed has a row for each dynamics, with the reason in ``error``.
        """
        rows = self._rows(phenotypes, readouts)
        if isinstance(rows, Endings):
            table = study_tables.activity_table(rows, confidence, pooled=False)
            return self._with_failures(table, "readout")
        if isinstance(rows, Phenotypes):
            table = study_tables.phenotype_table(self._grid, rows, confidence, pooled=False)
            return self._with_failures(table, "phenotype")
        table = rows.propensities(confidence, self._metadata["approximate"])
        return self._with_failures(table, "attractor")

    def activity(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """`Propensities.activity` of each mutant and dynamics, pooled over any members."""
        endings = Endings.of_readouts(self._grid, readouts)
        return study_tables.activity_table(endings, confidence, pooled=True)

    def fates(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """A row for each mutant, dynamics and ``fate`` that it came to, pooled over any members."""
        return study_tables.fate_table(Endings.of_readouts(self._grid, readouts), confidence)

    def by_member(self, readouts: Readouts | None = None) -> pd.DataFrame:
        """A column of means for each read-out, indexed by member, mutant and dynamics."""
        if not self._grid.is_ensemble:
            raise MPSimError("this is the screen of one model, not of an ensemble")
        index = [axis for axis, names in self._grid.axes.items() if names[0] is not None]
        return study_tables.member_means(Endings.of_readouts(self._grid, readouts), index)

    def attractor_table(self, *, levels: bool = False) -> pd.DataFrame:
        """The components of each attractor, by the name that the other tables give it."""
        return self._attractors.components(levels)

    def robustness(
        self,
        phenotypes: Labels = None,
        *,
        readouts: Readouts | None = None,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
    ) -> pd.DataFrame:
        """Each mutant's change from the wild type, for each read-out under each dynamics.

        The intervals hold all together at ``confidence``. ``verdict`` is ``"same direction"``,
        ``"depth-sensitive"``, ``"no effect"`` (any change is within ``tolerance``) or
        ``"undecided"``. ``permissive_only`` marks what the mutant reaches only beyond depth 1.
        ``agreement`` is the share of an ensemble's members whose change has the pooled sign.
        """
        return self._effects(self._rows(phenotypes, readouts), confidence, tolerance)

    def _effects(
        self, rows: Phenotypes | Endings | AttractorTables, confidence: float, tolerance: float
    ) -> pd.DataFrame:
        if isinstance(rows, AttractorTables):
            return rows.effects(confidence, tolerance)
        return robustness.effects_table(self._grid, rows, self._deep, confidence, tolerance)

    def permissive_only(self, *, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """The attractors of each mutant that no run reached at depth 1, and significantly more did.

        The marks hold all together at ``confidence``.
        """
        return self._attractors.only_deep(confidence)

    def _measure(self, readout: Any) -> Measure:
        """One read-out, or one of the screen's phenotypes."""
        own = self._phenotypes
        if own is not None and isinstance(readout, str) and readout in own.names:
            classes = Endings.of_phenotypes(self._grid, own).classes(own)
            return next(each for each in classes if each.name == readout)
        endings = Endings.of_readouts(self._grid, readout)
        if len(names := list(endings.readouts.named)) > 1:
            raise MPSimError(f"name one read-out, such as {names[0]!r}")
        return next(endings.measures())

    def ranking(
        self,
        readout: str | Score,
        goal: str = "down",
        *,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
    ) -> pd.DataFrame:
        """The mutants, best first at moving a read-out ``"down"`` or ``"up"``.

        ``worst_change`` is the least helpful change over the dynamics and conditions, with any
        unresolved run counted against the mutant. Its bounds hold for all the mutants together.
        The verdict is that of `robustness`, or ``"condition-sensitive"`` where only the conditions
        disagree.
        """
        return ranking.ranking(self._grid, self._measure(readout), goal, confidence, tolerance)

    def synergy(
        self,
        readout: str | Score,
        goal: str = "down",
        reference: str = "hsa",
        *,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
    ) -> pd.DataFrame:
        """What each pair does beyond its two single mutants, under each dynamics, best first.

        ``excess`` is the pair's mean less the ``expected`` one: for ``"hsa"`` the better single
        mutant's, and for ``"bliss"`` a·b / wild type. ``verdict`` is ``"synergy"`` or
        ``"antagonism"`` where that holds under every dynamics, and else as in `robustness`.
        """
        question = self._measure(readout), self._parts, goal, reference
        return ranking.synergy(self._grid, *question, confidence, tolerance)

    def plot(
        self,
        phenotypes: Labels = None,
        *,
        readouts: Readouts | None = None,
        mutants: Sequence[str] | None = None,
        top: int | None = _TOP,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Stacked bars of phenotypes or fates, or of attractors if those are few.

        Rows are the wild type and the ``top`` mutants that have an effect, largest first, or else
        the ``mutants`` that are named. ``top=None`` draws them all.
        """
        from colomoto_mpsim.results.plots import effects

        judged = self._rows(phenotypes, readouts, or_outputs=True)
        is_open = phenotypes is None and readouts is None and isinstance(judged, Endings)
        if isinstance(judged, Phenotypes):
            table = study_tables.phenotype_table(self._grid, judged, CONFIDENCE, pooled=True)
        elif isinstance(judged, AttractorTables) or (is_open and self._has_few_attractors()):
            table = self._attractors.propensities(CONFIDENCE, approximate=False)
        else:
            if is_open:
                judged = judged.only(overview.fateful([judged.outcome()], judged.readouts))
            table = study_tables.fate_table(judged.only(_brief(judged.readouts)), CONFIDENCE)
        changes = self._effects(judged, CONFIDENCE, TOLERANCE)
        return effects.stacked(table, changes, self._named(mutants), top, ax)

    def _has_few_attractors(self) -> bool:
        if self._grid.is_ensemble or self._grid.first.readouts:
            return False
        outcomes = list(self._grid.outcomes())
        few = all(np.count_nonzero(outcome.weights) <= overview.FEW for outcome in outcomes)
        return few and overview.reached(outcomes) <= overview.FEW

    def plot_effects(
        self,
        phenotypes: Labels = None,
        *,
        readouts: Readouts | None = None,
        mutants: Sequence[str] | None = None,
        top: int | None = _TOP,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """A heat map of `robustness`, by default on the outputs, with rows as in `plot`.

        Frames tell robust effects, depth-sensitive ones and reversals apart.
        """
        from colomoto_mpsim.results.plots import effects

        table = self._effects(self._rows(phenotypes, readouts, True), confidence, tolerance)
        every_column = phenotypes not in (None, False) or readouts is not None
        return effects.heat_map(table, self._named(mutants), top, every_column, ax)

    def plot_ranking(
        self,
        readout: str | Score,
        goal: str = "down",
        *,
        top: int | None = 25,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """The ``top`` of `ranking`, each from its worst change to its best."""
        from colomoto_mpsim.results.plots import rankings

        measure = self._measure(readout)
        table = ranking.ranking(self._grid, measure, goal, confidence, tolerance)
        return rankings.ranked(table, measure.name, top, ax)

    def plot_synergy(
        self,
        readout: str | Score,
        goal: str = "down",
        reference: str = "hsa",
        *,
        top: int | None = 25,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """The ``top`` pairs of `synergy`, with their excess under each dynamics."""
        from colomoto_mpsim.results.plots import rankings

        measure = self._measure(readout)
        question = measure, self._parts, goal, reference
        table = ranking.synergy(self._grid, *question, confidence, tolerance)
        return rankings.excesses(table, measure.name, reference, top, ax)

    def plot_members(
        self,
        readout: str | Score,
        *,
        mutants: Sequence[str] | None = None,
        top: int | None = 12,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """The spread of a read-out between an ensemble's members, with rows as in `plot`."""
        from colomoto_mpsim.results.plots import spread

        means, changes = self.by_member(readout), self.robustness(readouts=readout)
        if means.shape[1] > 1:
            raise MPSimError(f"name one read-out, such as {means.columns[0]!r}")
        return spread.by_mutant(means.iloc[:, 0], changes, self._named(mutants), top, ax)

    def _named(self, mutants: Sequence[str] | None) -> list[str] | None:
        if mutants is None:
            return None
        names = [mutants] if isinstance(mutants, str) else list(mutants)
        return [self._grid.mutants[self._grid.position("mutant", name)] for name in names]

    def _page(
        self, in_shell: bool = False, confidence: float = CONFIDENCE, tolerance: float = TOLERANCE
    ) -> Page:
        rows = self._rows(None, None, or_outputs=True)
        assert not isinstance(rows, AttractorTables)
        return study_overview.of_screen(
            self._grid, self.seed, rows, self._deep, confidence, tolerance, in_shell
        )

    def _flat_table(self) -> pd.DataFrame:
        return self.to_dataframe()

    def _content(self) -> documents.Document:
        plain = grid_documents.is_plain(self._grid)
        return {
            "metadata": dict(self._metadata),
            "phenotypes": documents.encode_phenotypes(self._phenotypes),
            "parts": {name: list(parts) for name, parts in self._parts.items()},
        } | (grid_documents.encode_plain if plain else grid_documents.encode_grid)(self._grid)

    @classmethod
    def _from_content(cls, document: documents.Document) -> "Screen":
        plain, metadata = "frames" not in document, document["metadata"]
        grid = (grid_documents.decode_plain if plain else grid_documents.decode_grid)(document)
        phenotypes = documents.decode_phenotypes(document["phenotypes"], grid.first.components)
        # Format 1 has only the mutations' texts to tell what each is made of.
        spelt = {name: re.findall(r"\S.*?%\S+|\S.*", text) for name, text in metadata["mutations"]}
        return cls(grid, phenotypes, metadata, document.get("parts", spelt))
