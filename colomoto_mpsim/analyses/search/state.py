"""All that a search knows between two rounds, and its file in a checkpoint."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from colomoto_mpsim._version import __version__
from colomoto_mpsim.analyses.search.candidates import UNTREATED, Candidates
from colomoto_mpsim.analyses.search.sampler import ArmSampler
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

    @classmethod
    def at_the_start(cls, sampler: ArmSampler, candidates: Candidates) -> "SearchState":
        return cls(
            table=Standings.blank(np.array([UNTREATED]), sampler),
            part_guesses=np.zeros(candidates.first_of_full_size, np.float32),
        )

    def save(self, path: Path) -> None:
        """The keys are those that release 1.3.0 wrote."""
        arrays = self.table.arrays | {"hints": self.part_guesses}
        content = {
            "version": __version__,
            "size": self.size,
            "sieved": self.seen,
            "steps": self.rounds,
            "runs": self.runs,
            "arrays": {name: documents.encode_array(array) for name, array in arrays.items()},
        }
        files.write_text(path, documents.dumps("search state", content))

    @classmethod
    def load(cls, path: Path) -> "SearchState | None":
        """The state that was saved there, if there is one that can be read."""
        if not path.exists():
            return None
        try:
            with documents.opened(path) as saved:
                arrays = {
                    name: documents.decode_array(each) for name, each in saved["arrays"].items()
                }
                part_guesses = arrays.pop("hints")
                return cls(
                    table=Standings(**arrays),
                    part_guesses=part_guesses,
                    size=saved["size"],
                    seen=saved["sieved"],
                    rounds=saved["steps"],
                    runs=saved["runs"],
                )
        except DamagedError as error:
            warn(f"{error}. The search starts again")
            return None
