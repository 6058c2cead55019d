"""What all results have in common."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any, ClassVar, TypeVar, cast

import pandas as pd

from colomoto_mpsim._version import __version__
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.io import files, spreadsheet
from colomoto_mpsim.model.phenotypes import PhenotypeSet
from colomoto_mpsim.model.tables.record import as_metadata
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import about, report
from colomoto_mpsim.results.pages.cautions import outdated
from colomoto_mpsim.results.pages.contents import Contents
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.repeat import saved
from colomoto_mpsim.results.repeat.calls import Call, Repeatable, as_file, method_step, step
from colomoto_mpsim.results.repeat.resolved import ResultFacts, are_members_alike
from colomoto_mpsim.results.storage import documents

# Extensions that promise a format which we do not write. Any other is the user's own business.
_FOREIGN = frozenset(
    """xls xlsx xlsm xlsb ods numbers parquet feather arrow h5 hdf hdf5 h5ad nc pkl pickle npy npz
    mat rds rdata sqlite db xml yaml yml toml tex doc docx png jpg jpeg tif tiff svg pdf
    eps zip gz bz2 xz zst tar bnet sbml bnd ginml zginml""".split()  # noqa: SIM905
)


def is_report(path: files.PathLike) -> bool:
    return files.as_path(path).suffix.lower() in report.EXTENSIONS


def check_extension(path: files.PathLike) -> None:
    """Refuse a file's name that would pass a result off as another format."""
    if (extension := files.as_path(path).suffix.lower())[1:] in _FOREIGN:
        raise MPSimError(
            f"{path}: a result cannot be written as {extension}. Use .csv or .tsv for its table, "
            "which spreadsheets open, .html for a report, or .json for the whole of it"
        )


def metadata_of(setting: Setting, **own: Any) -> dict[str, Any]:
    """What `Result.metadata` says of a setting. A result adds its ``own`` entries."""
    return {
        "model_hash": setting.fingerprint,
        **copy.deepcopy({**setting.parameters, "seed": setting.seed, **own}),
        **as_metadata(setting.provenance.tables),
        "version": setting.version,
    }


_Plot = TypeVar("_Plot", bound=Callable[..., Any])


def captioned(plot: _Plot) -> _Plot:
    """A result's plot, with what it is of at its foot. A user's own figure is left as it is."""

    @wraps(plot)
    def with_caption(result: "Result", *args: Any, **options: Any) -> Any:
        from colomoto_mpsim.results.plots import style

        drawn = plot(result, *args, **options)
        if options.get("ax") is None:
            caption = about.caption(result._about(), result._setting, style.words_in(drawn))
            style.add_caption(drawn, " ".join([caption, *outdated(result._settings())]))
        return drawn

    return cast(_Plot, with_caption)


class Result(Repeatable, ABC):
    _kind: ClassVar[str]
    _phenotypes: PhenotypeSet | None = None
    # For the script that repeats it: see `results.repeat`.
    _given: Call | None = None  # a result of release 1.3 or before has none
    _known_call: Call | None = None  # once worked out. A part of a result has it from the start
    _read_from: Call | None = None  # the call of `load_result`, if that made it

    @property
    @abstractmethod
    def metadata(self) -> dict[str, Any]:
        """How this was made: the model's hash, the parameters, the seed and the version."""

    @property
    @abstractmethod
    def _setting(self) -> Setting:
        """That of its first outcome."""

    def _settings(self) -> Iterable[Setting]:
        """Those of its outcomes, or at least all that an earlier release computed."""
        return [self._setting]

    @property
    def time(self) -> float | tuple[float, float] | None:
        """When the runs were read: an instant or a window. None stands for where they end."""
        window = self._setting.window
        return window.plain if window else None

    def _about(self) -> str:
        """The model, its mutations, the start and the time, in a few sentences."""
        return about.of_setting(self._setting)

    @abstractmethod
    def _content(self) -> documents.Document: ...

    @abstractmethod
    def _flat_table(self) -> pd.DataFrame:
        """The table that accounts for every run, with no index."""

    @abstractmethod
    def _contents(self) -> Contents:
        """What its report holds."""

    def _keep_given(self, call: Call) -> None:
        self._given = call

    def _restore_given(self, document: documents.Document, path: files.PathLike) -> None:
        """For a result that was just read from a file."""
        self._read_from = step("result", "mpsim.load_result", as_file(path))
        if "given" in document:
            self._keep_given(saved.decode_steps(document["given"]))
        if "part_of" in document:
            self._known_call = saved.decode_steps(document["part_of"])

    def _saved_call(self) -> documents.Document:
        """What its file needs to repeat it, beyond what it has anyway."""
        is_a_part = self._known_call is not None and self._known_call.owner is not None
        # One simulation has a seed of its own, and so the same file whatever it was a part of.
        if is_a_part and self._kind != "propensities":
            return {"part_of": saved.encode_steps(self._whole_call())}
        if self._given is None:
            return {}
        return {"given": saved.encode_steps(self._facts().unresolved(self._given))}

    def _facts(self) -> ResultFacts:
        members = getattr(self, "members", [])
        settings = [*self._settings()] or [self._setting]
        grid = getattr(self, "_grid", None)
        are_alike = not members or (isinstance(grid, Grid) and are_members_alike(grid))
        return ResultFacts(
            self._kind, self.metadata, settings, self._phenotypes, members, are_alike
        )

    def _whole_call(self) -> Call:
        """The call that computes it again."""
        if self._known_call is None:
            self._known_call = self._facts().whole_call(self._given)
        return self._known_call

    def _made_by(self) -> Call:
        """What gives these very figures, to go on from. Another release may draw other runs."""
        is_ours = self._given is not None and self._setting.version == __version__
        return self._whole_call() if is_ours or self._read_from is None else self._read_from

    def _html(self, contents: Contents | None = None) -> str:
        contents = contents or self._contents()
        call = self._whole_call()
        if question := contents.question:
            call = method_step("table", call, question.method, **question.keywords)
        asked = self.metadata | about.in_full(self._setting, self.metadata)
        return report.html_of(contents, asked, call)

    def _json(self, extra: Mapping[str, Any] | None = None) -> str:
        content = {**self._content(), **self._saved_call(), **(extra or {})}
        return documents.dumps(self._kind, content, is_timed=self._setting.is_timed)

    def _csv(self) -> str:
        return spreadsheet.to_csv(self._flat_table())

    def save(self, path: files.PathLike) -> None:
        """Write the result, its table, or a report to send.

        An existing file is replaced only once the new one is complete.

        Parameters
        ----------
        path
            The file. Its extension says what to write:

            - ``.json``: the whole result, which `load_result` reads back;
            - ``.csv`` or ``.tsv``: its table, for a spreadsheet;
            - ``.html``: one page that opens in any browser, with no network. It has what was asked,
              the first look, the plots, tables to sort and filter, and a Python script that
              repeats it. A table is cut at 5,000 rows, or fewer if it is wide.

            The extension of another format, such as ``.xlsx``, is refused. Any other gets JSON.

        See Also
        --------
        load_result : Read the JSON back.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.solve({"x": "!y", "y": "!x"}, [])
        >>> result.save("race.json")
        >>> result.save("race.html")
        """
        check_extension(path)
        if files.as_path(path).suffix.lower() in (".csv", *spreadsheet.TABBED):
            spreadsheet.write_csv(path, self._csv())
        else:
            files.write_text(path, self._html() if is_report(path) else self._json())


class TextResult(Result):
    """A result that gives its files' text too. A pandas table has other methods of these names."""

    def to_json(self) -> str:
        """Give the whole result as JSON.

        Returns
        -------
        str
            The text that ``save`` writes and `load_result` reads.

        See Also
        --------
        load_result : Read such a file.

        Examples
        --------
        >>> import json
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.solve({"x": "!y", "y": "!x"}, [])
        >>> json.loads(result.to_json())["kind"]
        'propensities'
        """
        return self._json()

    def to_csv(self) -> str:
        """Give the result's table as CSV.

        Returns
        -------
        str
            The rows of ``to_dataframe()``, in which a spreadsheet takes names for text.

        See Also
        --------
        Propensities.save : Write it to a file.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> mpsim.depth_profile({"x": 1}, [], exact=True).to_csv().splitlines()[0]
        'depth,attractor,probability,ci_low,ci_high'
        """
        return self._csv()


class PagedResult(Result):
    """A result that shows a page, in a terminal and in a notebook."""

    @abstractmethod
    def _page(self) -> Page: ...

    def __repr__(self) -> str:
        return self._page().text()

    def _repr_html_(self) -> str:
        return self._page().html()
