"""The tables of a validation. A *check* is one expectation, in one member, under one dynamics."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.grid import Name
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF, FAIL, PASS, UNDECIDED

MENDED, BROKEN, BY_MEMBER, BY_DYNAMICS = "mended", "broken", "by member", "by dynamics"
BOUNDS = ["expected_low", "expected_high"]
FIGURES = {
    **dict.fromkeys(["mean", "ci_low", "ci_high"], np.nan),
    "verdict": UNDECIDED,
    ASSUMES_HALF: False,
    "runs": 0,
    UNRESOLVED: 0.0,
    "error": "",
    **dict.fromkeys(BOUNDS, np.nan),
}
"""The columns of a check, each with what it holds if the member could not answer."""

EXPERIMENT = ["start", "mutation", "versus", "time", "readout", "expected"]
_LISTED = 8


class Checks(NamedTuple):
    """``rows`` are the table's own. ``figures`` has each check: by row, member and dynamics."""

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
    ) -> "Checks":
        """From figures in any order, each with its ``row``, ``member`` and ``dynamics``."""
        member, law = ({name: k for k, name in enumerate(each)} for each in (members, dynamics))
        places = [member[None if pd.isna(name) else name] for name in found["member"]]
        order = np.lexsort([found["dynamics"].map(law), places, found["row"]])
        found = found.iloc[order].reindex(columns=list(FIGURES)).astype(object)
        columns: dict[str, np.ndarray] = {
            title: np.array(found[title].where(found[title].notna(), empty).tolist(), _type(empty))
            for title, empty in FIGURES.items()
        }
        return cls(rows, members, dynamics, pd.DataFrame(columns))

    @property
    def is_ensemble(self) -> bool:
        return self.members[0] is not None

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.rows), len(self.members), len(self.dynamics)

    def of_each(self, title: str) -> np.ndarray:
        """One figure, by row, member and dynamics."""
        return self.figures[title].to_numpy().reshape(self.shape)

    @property
    def experiments(self) -> pd.DataFrame:
        """The rows' names, and the cells that say what each is of. Empty columns are left out."""
        used = [title for title in EXPERIMENT if self.rows[title].ne("").any()]
        return self.rows[["name", *used]]

    @property
    def titles(self) -> list[str]:
        """The rows' names, with the number where one is not unique."""
        names = self.rows["name"]
        repeats = zip(names, names.duplicated(keep=False), strict=True)
        return [
            f"{name} (row {k})" if twice else name for k, (name, twice) in enumerate(repeats, 1)
        ]

    def _keys(self, members: np.ndarray, laws: np.ndarray) -> dict[str, np.ndarray]:
        keys = {"member": np.array(self.members, object)[members]} if self.is_ensemble else {}
        return keys | {"dynamics": np.array(self.dynamics, object)[laws]}

    def table(self) -> pd.DataFrame:
        rows, members, laws = np.indices(self.shape).reshape(3, -1)
        unused = [title for title in (UNRESOLVED, "error") if not self.figures[title].any()]
        further = self.rows.drop(columns=["name", *EXPERIMENT])
        taken = {"member", "dynamics", *FIGURES}
        parts = [
            self.experiments.iloc[rows],
            pd.DataFrame(self._keys(members, laws)),
            self.figures.drop(columns=[*unused, *BOUNDS]),
            further.rename(columns=lambda t: f"{t} (table)" if t in taken else t).iloc[rows],
        ]
        return pd.concat([part.reset_index(drop=True) for part in parts], axis=1)

    def summary(self) -> pd.DataFrame:
        verdicts, weights = self.of_each("verdict"), self.rows["weight"].to_numpy()
        passes = verdicts == PASS
        columns = {
            "passed": passes.sum(axis=0),
            "failed": (verdicts == FAIL).sum(axis=0),
            "undecided": (verdicts == UNDECIDED).sum(axis=0),
            "score": np.tensordot(weights, passes, 1) / (weights.sum() or np.nan),
            ASSUMES_HALF: (passes & self.of_each(ASSUMES_HALF)).sum(axis=0),
        }
        keys = self._keys(*np.indices(self.shape[1:]).reshape(2, -1))
        return pd.DataFrame(keys | {title: each.ravel() for title, each in columns.items()})

    def kinds_of_difference(self) -> np.ndarray:
        """For each row, how its verdicts differ, if they do. Two members are an old and a new."""
        passes, fails = (self.of_each("verdict") == verdict for verdict in (PASS, FAIL))
        is_two = len(self.members) == 2
        mends = (fails[:, 0] & passes[:, -1]).any(axis=1) & is_two
        breaks = (passes[:, 0] & fails[:, -1]).any(axis=1) & is_two
        by_member = (passes.any(axis=1) & fails.any(axis=1)).any(axis=1)
        differs = passes.any(axis=(1, 2)) & fails.any(axis=(1, 2))
        cases = [breaks & ~mends, mends & ~breaks, by_member, differs]
        return np.select(cases, [BROKEN, MENDED, BY_MEMBER, BY_DYNAMICS], "")

    def differences(self) -> pd.DataFrame:
        kinds, verdicts = self.kinds_of_difference(), self.of_each("verdict")
        order = (BROKEN, MENDED, BY_MEMBER, BY_DYNAMICS)
        rows = np.concatenate([np.flatnonzero(kinds == kind) for kind in order])
        where = {
            title: [self._where(verdicts[row] == verdict) for row in rows]
            for title, verdict in (("passes", PASS), ("fails", FAIL))
        }
        table = self.experiments.iloc[rows].reset_index(drop=True)
        return table.assign(difference=kinds[rows].astype(object), **where)

    def _where(self, flags: np.ndarray) -> str:
        """Some members and dynamics, in words."""
        places = []
        for member, own in zip(self.members, flags, strict=True):
            laws = ", ".join(np.array(self.dynamics)[own])
            if own.any():
                places.append(laws if member is None else member + f" ({laws})" * (not own.all()))
        return first_few(places, _LISTED, separator="; ")

    def worst_first(self) -> list[tuple[int, int]]:
        """Each row and member: what a version broke, other failures, the undecided, the passes."""
        verdicts = self.of_each("verdict")
        fails, is_open = (verdicts == FAIL).sum(axis=2), (verdicts == UNDECIDED).any(axis=2)
        rows, members = np.indices(fails.shape)
        is_broken = (self.kinds_of_difference() == BROKEN)[rows] & (members > 0)
        is_old = (members == 0) & (len(self.members) == 2)
        keys = members, rows, ~is_open, -fails, is_old & (fails > 0), fails == 0, ~is_broken
        order = np.lexsort([key.ravel() for key in keys])
        return list(zip(rows.ravel()[order].tolist(), members.ravel()[order].tolist(), strict=True))


def _type(empty: object) -> type:
    return object if isinstance(empty, str) else type(empty)
