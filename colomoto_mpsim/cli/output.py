"""Where a command's result goes."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

from colomoto_mpsim.cli.spelling import text_of
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.io import files
from colomoto_mpsim.results import access
from colomoto_mpsim.results.base import PagedResult, check_extension, is_report
from colomoto_mpsim.results.pages.contents import Contents
from colomoto_mpsim.results.storage import spreadsheet

_PICTURES = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff")


def add_arguments(parser: ArgumentParser, plots: bool = True) -> None:
    parser.add_argument(
        "--format",
        choices=["table", "csv", "tsv", "json", "html"],
        type=str.lower,
        help="by default, that of the output file's extension, or table",
    )
    parser.add_argument(
        "--output",
        metavar="FILE",
        help="write there, not to standard output; FILE.html is a report to send",
    )
    if plots:
        parser.add_argument("--plot", metavar="FILE", help="draw the result as .png, .pdf or .svg")


def _extension(path: str) -> str:
    return files.as_path(path).suffix.lower().lstrip(".")


def check(args: Namespace, tables: tuple[str, ...] = (), pictures: tuple[str, ...] = ()) -> None:
    """Refuse, before the work, outputs that would fail or would replace another file in use."""
    inputs = [args.model, *(args.config or ()), *(args.init or ())]
    inputs += filter(None, [getattr(args, "conditions", None)])
    inputs += [text.partition("=")[2] for text in getattr(args, "cohort", None) or ()]
    inputs += getattr(args, "mutate", None) or ()
    used = {files.as_path(path).resolve() for path in inputs if os.path.exists(path)}
    for option in ("output", "plot", *tables, *pictures):
        if (path := getattr(args, option, None)) is None:
            continue
        files.check_writable(path)
        if option in ("plot", *pictures) and _extension(path) not in _PICTURES:
            raise MPSimError(f"{path}: a picture's name must end in one of {', '.join(_PICTURES)}")
        if (place := files.as_path(path).resolve()) in used:
            raise MPSimError(f"{path}: that file is already the model, an input or another output")
        if option in tables or (option == "output" and args.format is None):
            check_extension(path)
        if option in tables and option != "save" and is_report(path):
            raise MPSimError(f"{path}: that is a table, as .csv or .tsv; --output writes a report")
        used.add(place)


def emit(args: Namespace, **formats: Callable[[], str]) -> None:
    """Write the result in the format asked for. If the file fails, it goes to standard output."""
    formats["tsv"] = lambda: spreadsheet.tabbed(formats["csv"]())
    implied = _extension(args.output) if args.output else ""
    implied = "html" if args.output and is_report(args.output) else implied
    chosen = args.format or (implied if implied in formats else "table")
    text = formats[chosen]().removesuffix("\n") + "\n"
    if args.output is None:
        sys.stdout.write(text)
        return
    try:
        (spreadsheet.write_table if chosen in ("csv", "tsv") else files.write_text)(
            args.output, text
        )
    except MPSimError:
        sys.stdout.write(formats["table"]() + "\n" if chosen == "html" else text)
        raise


def emit_result(args: Namespace, result: PagedResult, **formats: Callable[[], str]) -> None:
    """`emit`, with the result's own page, table and document for any format that is not given."""
    own: dict[str, Callable[[], str]] = {
        "table": lambda: text_of(access.page_of(result)),
        "csv": partial(access.as_csv, result),
        "json": partial(access.as_json, result),
        "html": partial(report, result),
    }
    emit(args, **own | formats)


def report(result: PagedResult, contents: Callable[[], Contents] | None = None) -> str:
    """The result's report, or one of other contents."""
    _use_no_screen()
    return access.as_html(result, contents() if contents else None)


def _use_no_screen() -> None:
    import matplotlib

    matplotlib.use("agg")


def draw(path: str | None, plot: Callable[[], Any]) -> None:
    if path is None:
        return
    from colomoto_mpsim.results.plots.pictures import picture

    _use_no_screen()
    drawn = picture(plot, _extension(path))
    with files.atomic_writer(path) as stream:
        stream.write(drawn)
