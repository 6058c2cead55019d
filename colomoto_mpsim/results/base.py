"""What the results that can be saved have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

import pandas as pd

from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.io import files
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.storage import documents, spreadsheet

# Extensions that promise a format which we do not write. Any other is the user's own business.
_FOREIGN = frozenset(
    """xls xlsx xlsm xlsb ods numbers parquet feather arrow h5 hdf hdf5 h5ad nc pkl pickle npy npz
    mat rds rdata sqlite db html htm xml yaml yml toml tex doc docx png jpg jpeg tif tiff svg pdf
    eps zip gz bz2 xz zst tar bnet sbml bnd ginml zginml""".split()  # noqa: SIM905
)


def check_extension(path: files.PathLike) -> None:
    """Refuse a file's name that would pass a result off as another format."""
    if (extension := files.as_path(path).suffix.lower())[1:] in _FOREIGN:
        raise MPSimError(
            f"{path}: a result cannot be written as {extension}. Use .csv or .tsv for its table, "
            "which spreadsheets open, or .json for the whole of it"
        )


def save(path: files.PathLike, table: Callable[[], str], whole: Callable[[], str]) -> None:
    """Write the CSV text of ``table`` or the JSON text of ``whole``, by the path's extension."""
    check_extension(path)
    if files.as_path(path).suffix.lower() in (".csv", *spreadsheet.TABBED):
        spreadsheet.write_csv(path, table())
    else:
        files.write_text(path, whole())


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
        """Write the whole result as JSON, or its table if the path ends in ``.csv`` or ``.tsv``.

        An existing file is replaced only once the new one is complete.
        """
        save(path, self.to_csv, self.to_json)


class PagedResult(Result):
    """A result that shows the same page in a terminal and in a notebook."""

    @abstractmethod
    def _page(self, in_shell: bool = False) -> Page: ...

    def __repr__(self) -> str:
        return self._page().text()

    def _repr_html_(self) -> str:
        return self._page().html()
