"""What the results that can be saved have in common."""

from abc import ABC, abstractmethod
from typing import ClassVar

import pandas as pd

from colomoto_mpsim import files
from colomoto_mpsim.results import documents, spreadsheet


class Result(ABC):
    _kind: ClassVar[str]

    @abstractmethod
    def _content(self) -> documents.Document: ...

    @abstractmethod
    def _flat_table(self) -> pd.DataFrame:
        """The table that accounts for every run, with no index."""

    def to_json(self) -> str:
        """The text that `save` writes and `load_result` reads."""
        return documents.dumps(self._kind, self._content())

    def to_csv(self) -> str:
        """The table as CSV, in which a spreadsheet takes names for text."""
        return spreadsheet.to_csv(self._flat_table())

    def save(self, path: files.PathLike) -> None:
        """Write the whole result as JSON, or its table if the path ends in ``.csv``.

        An existing file is replaced only once the new one is complete.
        """
        if files.as_path(path).suffix.lower() == ".csv":
            spreadsheet.write_csv(path, self.to_csv())
        else:
            files.write_text(path, self.to_json())
