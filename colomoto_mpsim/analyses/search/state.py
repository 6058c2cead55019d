"""All that a search knows between two rounds, and its file in a checkpoint."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path

import numpy as np

from colomoto_mpsim._version import __version__
from colomoto_mpsim.analyses.search.candidates import UNTREATED, Candidates
from colomoto_mpsim.analyses.search.earlier_releases import why_outdated
from colomoto_mpsim.analyses.search.requirements import Requirement
from colomoto_mpsim.analyses.search.sampler import SUMS, ArmSampler
from colomoto_mpsim.analyses.search.standings import Standings
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.errors import DamagedError, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.results.storage import documents

STATE_FILE = "search.json"


@dataclass(kw_only=True)
class SearchState:
    table: Standings  # of the sets that survived their first pass, and of their parts
    part_guesses: Array  # by number, a guess of the value of each set that is a part of others
    size: int = 0  # of the sets whose first pass is under way
    seen: int = 0  # how many sets of that size have had it
    rounds: int = 0
    runs: int = 0
    # The sets that were forgotten though they oscillate, each with its `oscillations.best_cases`.
    oscillating: Array = field(default_factory=lambda: np.empty(0, np.int32))
    best_cases: Array = field(default_factory=lambda: np.empty(0))
    has_all_swings: bool = True  # not if release 1.3.0 took some of the runs

    @classmethod
    def at_the_start(cls, sampler: ArmSampler, candidates: Candidates) -> "SearchState":
        return cls(
            table=Standings.blank(np.array([UNTREATED]), sampler),
            part_guesses=np.zeros(candidates.first_of_full_size, np.float32),
        )

    def note_oscillating(self, numbers: Array, best_cases: Array) -> None:
        """Keep, of some sets that are being forgotten, those that have a best case."""
        has_one = np.isfinite(best_cases)
        self.oscillating = np.append(self.oscillating, numbers[has_one].astype(np.int32))
        self.best_cases = np.append(self.best_cases, best_cases[has_one])

    def save(self, path: Path) -> None:
        """The keys that release 1.3.0 wrote keep their names."""
        arrays = self.table.arrays | {
            "hints": self.part_guesses,
            "oscillating": self.oscillating,
            "best_cases": self.best_cases,
        }
        content = {
            "version": __version__,
            "size": self.size,
            "sieved": self.seen,
            "steps": self.rounds,
            "runs": self.runs,
            "has_all_swings": self.has_all_swings,
            "arrays": {name: documents.encode_array(array) for name, array in arrays.items()},
        }
        files.write_text(path, documents.dumps("search state", content))

    @classmethod
    def from_document(cls, saved: documents.Document) -> "SearchState":
        arrays = {name: documents.decode_array(each) for name, each in saved["arrays"].items()}
        # Release 1.3.0 lacks the last of the sums, and all that is about oscillations.
        lacking = len(SUMS) - arrays["sums"].shape[-1]
        arrays["sums"] = np.pad(arrays["sums"], [(0, 0), (0, 0), (0, lacking)])
        state = cls(
            table=Standings(**{each.name: arrays[each.name] for each in fields(Standings)}),
            part_guesses=arrays["hints"],
            size=saved["size"],
            seen=saved["sieved"],
            rounds=saved["steps"],
            runs=saved["runs"],
            has_all_swings=saved.get("has_all_swings", False),
        )
        if "oscillating" in arrays:
            state.note_oscillating(arrays["oscillating"], arrays["best_cases"])
        return state


def resumed_state(
    path: Path, sampler: ArmSampler, requirements: Sequence[Requirement]
) -> SearchState | None:
    """The state that was saved there, if there is one that can be read and still holds."""
    if not path.exists():
        return None
    try:
        with documents.opened(path) as saved:
            state = SearchState.from_document(saved)
            is_of_1_3 = "has_all_swings" not in saved
    except DamagedError as error:
        warn(f"{error}. The search starts again")
        return None
    if is_of_1_3 and (fault := why_outdated(state.table, sampler, requirements)):
        warn(
            f"{path.parent}: this checkpoint is of release 1.3.0, which {fault}. That has been "
            "corrected, so the search is computed again"
        )
        return None
    return state
