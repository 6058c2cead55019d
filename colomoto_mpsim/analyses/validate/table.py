"""The tables of a validation: every check, the counts of verdicts, and the rows that differ."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.grid import Name
from colomoto_mpsim.results.stats.axes import Array
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF, FAIL, PASS, UNDECIDED, Flags
from colomoto_mpsim.results.tables.page_columns import HAS_NO_PATH, IS_OWN

# How a row's verdicts may differ. Of two members, the first is the old version.
BROKEN = "broken"
MENDED = "mended"
BY_MEMBER = "by member"
BY_DYNAMICS = "by dynamics"
_DIFFERENCES = (BROKEN, MENDED, BY_MEMBER, BY_DYNAMICS)

BOUNDS = ["expected_low", "expected_high"]
WILD_TYPE_PASSES = "wild_type_passes"
BASELINE = "baseline"
_FIGURES = {
    **dict.fromkeys(["mean", "ci_low", "ci_high"], np.nan),
    "verdict": UNDECIDED,
    ASSUMES_HALF: False,
    "runs": 0,
    UNRESOLVED: 0.0,
    "error": "",
    **dict.fromkeys(BOUNDS, np.nan),
}
"""The columns of a check, each with what it holds if the member could not answer."""

_LATER_FIGURES = {WILD_TYPE_PASSES: False, BASELINE: np.nan, HAS_NO_PATH: False, IS_OWN: False}
"""Likewise, those that a file of release 1.3.0 lacks."""

_EXPERIMENT = ["start", "mutation", "versus", "time", "readout", "expected"]
_MEMBERS_LISTED = 8  # in one cell of the table of differences

# The axes of `CheckTable.of_each`.
ROW, MEMBER, DYNAMICS = range(3)


class CheckTable(NamedTuple):
    """``rows`` are the user's own. ``figures`` has each check: by row, member and dynamics."""

    rows: pd.DataFrame
    members: Sequence[Name]
    dynamics: Sequence[str]
    figures: pd.DataFrame

    @classmethod
    def of(
        cls,
        rows: pd.DataFrame,
        members: Sequence[Name],
        dynamics: Sequence[str],
        found: pd.DataFrame,
    ) -> "CheckTable":
        """From figures in any order, each with its ``row``, ``member`` and ``dynamics``."""
        member_at = {name: position for position, name in enumerate(members)}
        by_member = [member_at[None if pd.isna(name) else name] for name in found["member"]]
        by_dynamics = pd.Index(dynamics).get_indexer(found["dynamics"])
        found = found.iloc[np.lexsort([by_dynamics, by_member, found["row"]])]
        empty = (_FIGURES | _LATER_FIGURES) if WILD_TYPE_PASSES in found else _FIGURES
        found = found.reindex(columns=list(empty))
        figures = {title: _filled(found[title], empty[title]) for title in empty}
        return cls(rows, members, dynamics, pd.DataFrame(figures))

    @property
    def is_ensemble(self) -> bool:
        return self.members[0] is not None

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.rows), len(self.members), len(self.dynamics)

    def of_each(self, title: str) -> Array:
        """One figure, by row, member and dynamics."""
        return self.figures[title].to_numpy().reshape(self.shape)

    @property
    def passes(self) -> Flags:
        return np.asarray(self.of_each("verdict") == PASS)

    @property
    def fails(self) -> Flags:
        return np.asarray(self.of_each("verdict") == FAIL)

    @property
    def is_open(self) -> Flags:
        """The checks that were simulated, and are undecided."""
        return np.asarray((self.of_each("verdict") == UNDECIDED) & (self.of_each("error") == ""))

    @property
    def has_controls(self) -> bool:
        """Whether the rows were checked in the wild type too. Release 1.3.0 did not do that."""
        return WILD_TYPE_PASSES in self.figures

    @property
    def wild_type_passes_too(self) -> Flags:
        """The passes that would come without their mutations."""
        if not self.has_controls:
            return np.zeros(self.shape, bool)
        return np.asarray(self.passes & self.of_each(WILD_TYPE_PASSES))

    @property
    def outruns_interval(self) -> Flags:
        """The verdicts that their intervals alone do not bear out, as those span a bound."""
        low, high, least, most = map(self.of_each, ["ci_low", "ci_high", *BOUNDS])
        is_inside = (low >= least) & (high <= most)
        is_outside = (high <= least) | (low >= most)
        is_exact = low == high
        return np.asarray(((self.passes & ~is_inside) | (self.fails & ~is_outside)) & ~is_exact)

    @property
    def is_wired_alike(self) -> Flags:
        """For each row, whether all members agree on if its mutation has a path to its read-out."""
        if not self.has_controls:
            return np.ones(len(self.rows), bool)
        lacks_path = self.of_each(HAS_NO_PATH)
        return np.asarray(lacks_path.any((MEMBER, DYNAMICS)) == lacks_path.all((MEMBER, DYNAMICS)))

    def marks(self, rows: Array, members: Array) -> pd.DataFrame:
        """For those rows and members, the columns that give marks, under any dynamics."""
        titles = self.figures.filter([ASSUMES_HALF, HAS_NO_PATH, IS_OWN, UNRESOLVED]).columns
        return pd.DataFrame(
            {title: self.of_each(title)[rows, members].max(axis=1) for title in titles}
        )

    @property
    def experiments(self) -> pd.DataFrame:
        """The rows' names, and the cells that say what each is of. Empty columns are left out."""
        used = [title for title in _EXPERIMENT if self.rows[title].ne("").any()]
        return self.rows[["name", *used]]

    @property
    def titles(self) -> list[str]:
        """The rows' names, with the number where one is not unique."""
        names = self.rows["name"]
        is_shared = names.duplicated(keep=False).tolist()
        return [
            f"{name} (row {position + 1})" if is_shared[position] else name
            for position, name in enumerate(names)
        ]

    def _key_columns(self, members: Array, dynamics: Array) -> dict[str, Array]:
        """The names of the members and the dynamics at those positions."""
        keys = {"member": np.array(self.members, object)[members]} if self.is_ensemble else {}
        return keys | {"dynamics": np.array(self.dynamics, object)[dynamics]}

    def every_check(self) -> pd.DataFrame:
        rows, members, dynamics = np.indices(self.shape).reshape(3, -1)
        unused = [title for title in (UNRESOLVED, "error") if not self.figures[title].any()]
        further = self.rows.drop(columns=["name", *_EXPERIMENT])
        clashes = {title: f"{title} (table)" for title in ("member", "dynamics", *_FIGURES)}
        # These came later. So they stand last, and give way to a further column of the same title.
        later = self.figures.filter([WILD_TYPE_PASSES, BASELINE]).dropna(axis=1, how="all")
        parts = [
            self.experiments.iloc[rows],
            pd.DataFrame(self._key_columns(members, dynamics)),
            self.figures[list(_FIGURES)].drop(columns=[*unused, *BOUNDS]),
            further.rename(columns=clashes).iloc[rows],
            later.rename(columns={title: f"{title} (model)" for title in further}),
        ]
        return pd.concat([part.reset_index(drop=True) for part in parts], axis=1)

    def summary(self) -> pd.DataFrame:
        passes = self.passes
        weights = self.rows["weight"].to_numpy()
        columns = {
            "passed": passes.sum(ROW),
            "failed": self.fails.sum(ROW),
            "undecided": (self.of_each("verdict") == UNDECIDED).sum(ROW),
            "score": np.tensordot(weights, passes, 1) / (weights.sum() or np.nan),
            ASSUMES_HALF: (passes & self.of_each(ASSUMES_HALF)).sum(ROW),
        }
        if self.has_controls:
            columns[WILD_TYPE_PASSES] = self.wild_type_passes_too.sum(ROW)
        members, dynamics = np.indices(self.shape[MEMBER:]).reshape(2, -1)
        keys = self._key_columns(members, dynamics)
        return pd.DataFrame(keys | {title: each.ravel() for title, each in columns.items()})

    def kinds_of_difference(self) -> Array:
        """For each row, how its verdicts differ; or ``""`` if they do not."""
        passes = self.passes
        fails = self.fails
        has_versions = len(self.members) == 2
        is_mended = has_versions & (fails[:, 0] & passes[:, -1]).any(axis=-1)
        is_broken = has_versions & (passes[:, 0] & fails[:, -1]).any(axis=-1)
        cases = {
            BROKEN: is_broken & ~is_mended,
            MENDED: is_mended & ~is_broken,
            BY_MEMBER: (passes.any(MEMBER) & fails.any(MEMBER)).any(axis=-1),
            BY_DYNAMICS: passes.any((MEMBER, DYNAMICS)) & fails.any((MEMBER, DYNAMICS)),
        }
        return np.select(list(cases.values()), list(cases), "")

    def differences(self) -> pd.DataFrame:
        kinds = self.kinds_of_difference()
        rows = np.concatenate([np.flatnonzero(kinds == kind) for kind in _DIFFERENCES])
        table = self.experiments.iloc[rows].reset_index(drop=True)
        return table.assign(
            difference=kinds[rows].astype(object),
            passes=[self.where(flags) for flags in self.passes[rows]],
            fails=[self.where(flags) for flags in self.fails[rows]],
        )

    def where(self, flags: Flags) -> str:
        """The members and dynamics for which one row's flags hold, in words."""
        places = []
        for member, own in zip(self.members, flags, strict=True):
            if not own.any():
                continue
            dynamics = ", ".join(np.array(self.dynamics)[own])
            if member is None:
                places.append(dynamics)
            else:
                places.append(member if own.all() else f"{member} ({dynamics})")
        return first_few(places, _MEMBERS_LISTED, separator="; ")

    def worst_first(self) -> list[tuple[int, int]]:
        """The positions of each row and member, in the order in which a reader needs them."""
        failures = self.fails.sum(DYNAMICS)
        rows, members = np.indices(failures.shape)
        is_old_version = (members == 0) & (len(self.members) == 2)
        is_broken = (self.kinds_of_difference() == BROKEN)[rows] & ~is_old_version
        is_undecided = (self.of_each("verdict") == UNDECIDED).any(DYNAMICS)
        keys = [
            ~is_broken,  # first, what the new version broke
            failures == 0,  # then the other failures
            is_old_version & (failures > 0),  # the new version's before the old one's
            -failures,  # and those under more dynamics before those under fewer
            ~is_undecided,
            rows,
            members,
        ]
        order = np.lexsort([key.ravel() for key in reversed(keys)])
        return list(zip(rows.ravel()[order].tolist(), members.ravel()[order].tolist(), strict=True))


def _filled(column: pd.Series, empty: object) -> Array:
    """A column with ``empty`` in its gaps, and of that value's type."""
    values = column.astype(object).where(column.notna(), empty).tolist()
    return np.array(values, object if isinstance(empty, str) else type(empty))
