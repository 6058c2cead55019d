"""Where a command's result goes."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

from colomoto_mpsim.analyses import views
from colomoto_mpsim.analyses.views import View, check_extension, is_report
from colomoto_mpsim.cli.explain_command import in_flags
from colomoto_mpsim.cli.flags import text_of
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.io import files, spreadsheet
from colomoto_mpsim.model.tables.sheet import file_of

_INPUT_TABLES = ("conditions", "expect", "require")
_PICTURES = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff")
_CONTENTS = {
    "table": "the page",
    "csv": "the table",
    "tsv": "the table",
    "json": "the result",
    "html": "the report",
}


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
    inputs += filter(None, [getattr(args, name, None) for name in _INPUT_TABLES])
    inputs += [*getattr(args, "versions", ()), *(getattr(args, "among", None) or ())]
    inputs += [text.partition("=")[2] for text in getattr(args, "cohort", None) or ()]
    inputs += getattr(args, "mutate", None) or ()
    used = {files.as_path(path).resolve() for path in map(file_of, inputs) if os.path.exists(path)}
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


def emit(args: Namespace, view: View, html: Callable[[], str], json: Callable[[], str]) -> None:
    """Write a view in the format asked for. If the file fails, it goes to standard output."""

    def report() -> str:
        _use_no_screen()
        return html()

    formats: dict[str, Callable[[], str]] = {
        "table": lambda: text_of(in_flags(view.page(), args)),
        "csv": lambda: spreadsheet.to_csv(view.table()),
        "tsv": lambda: spreadsheet.tabbed(spreadsheet.to_csv(view.table())),
        "json": json,
        "html": report,
    }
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
    _tell_written(_CONTENTS[chosen], args.output)


def _tell_written(what: str, path: str) -> None:
    """On standard error, since standard output may be a table that another program reads."""
    print(f"mpsim: wrote {what} to {path}", file=sys.stderr)


def emit_result(args: Namespace, result: Any, view: View | None = None, **extra: Any) -> None:
    """`emit`, by default of the whole result. Its document gets the ``extra`` keys."""
    view = view or views.whole(result)._replace(plot=result.plot)
    emit(args, view, partial(views.as_html, result, view), partial(views.as_json, result, **extra))
    if view.plot:
        draw(args.plot, view.plot)


def write_table(path: str | None, table: Callable[[], Any]) -> None:
    if path:
        spreadsheet.write_csv(path, spreadsheet.to_csv(table()))
        _tell_written("a table", path)


def save(path: str | None, result: Any) -> None:
    if path:
        result.save(path)
        _tell_written("the report" if is_report(path) else "the result", path)


def _use_no_screen() -> None:
    import matplotlib

    matplotlib.use("agg")


def draw(path: str | None, plot: Callable[[], Any]) -> None:
    if path is None:
        return
    _use_no_screen()
    drawn = views.picture(plot, _extension(path))
    with files.atomic_writer(path) as stream:
        stream.write(drawn)
    _tell_written("a plot", path)
