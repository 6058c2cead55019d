"""A report: one HTML page that loads nothing from outside, and in which names stay text."""

import base64
import hashlib
import html
import io
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib import resources
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.common.wording import counted, joined, shortened
from colomoto_mpsim.errors import MPSimError, MPSimWarning
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import escaped, html_rows
from colomoto_mpsim.results.repeat.calls import Call
from colomoto_mpsim.results.repeat.script import script_of

EXTENSIONS = (".html", ".htm")
_MOST_ROWS, _MOST_COLUMNS, _MOST_CELLS = 5000, 200, 75_000
_WHOLE_ROWS, _WHOLE_CELLS = 100_000, 1_000_000
_CELL_WIDTH = 1000
_DOTS_AN_INCH = 150
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_RECORD = {"seed": "seed", "version": "version of colomoto_mpsim", "model_hash": "model's hash"}
_TOLD = ("init", "cohort", "tables")  # in words, elsewhere
_NAMED_ENTRIES = ("mutations", "among", "dynamics", "readouts", "phenotypes")


def html_of(contents: Contents, metadata: Mapping[str, Any], call: Call | None = None) -> str:
    """The whole document. ``call`` is the one that repeats it."""
    page, script = contents.page, _asset("report.js")
    asked = {key: value for key, value in metadata.items() if key not in {*_RECORD, *_TOLD}}
    record = {title: metadata.get(key) for key, title in _RECORD.items()}
    sections = {}
    if opening := contents.opening:
        sentences = "".join(_tag("p", each) for each in opening.sentences)
        sections[opening.title] = sentences + _plots(opening.plots) + _tables(opening.tables)
    sections |= {
        "First look": page.findings_html(),
        "Plots": _plots(contents.plots),
        "Tables": _tables(contents.tables),
    }
    if appendix := contents.appendix:
        findings = appendix.page.findings_html()
        sections[appendix.title] = findings + _plots(appendix.plots) + _tables(appendix.tables)
    sections |= {
        "What was asked": _entries(asked | dict(contents.settings)),
        "How to repeat it": _how_to_repeat(call, metadata) + _entries(record),
    }
    doubts = [text for table in metadata.get("tables", ()) for text in table["warnings"]]
    preamble = "".join(_tag("p", paragraph) for paragraph in page.preamble)
    preamble += "".join(_tag("p", f"Warning: {doubt}.", "note") for doubt in doubts)
    shown = list(enumerate(((title, body) for title, body in sections.items() if body), 1))
    links = "".join(f'<a href="#part-{k}">{title}</a>' for k, (title, _) in shown)
    parts = "\n".join(f'<h2 id="part-{k}">{title}</h2>\n{body}' for k, (title, body) in shown)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"{_POLICY}; script-src 'sha256-{digest}'"
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{_tag('title', page.heading)}\n<style>{_asset('report.css')}</style>\n</head>\n<body>\n"
        f"{_tag('h1', page.heading)}\n{preamble}\n<nav>{links}</nav>\n{parts}\n"
        f"<script>{script}</script>\n</body>\n</html>\n"
    )


def _how_to_repeat(call: Call | None, metadata: Mapping[str, Any]) -> str:
    if call is None:
        return ""
    script = script_of(call)
    advice = f"Run this script with colomoto_mpsim {metadata['version']}"
    advice += f", in a folder that has {joined(script.files)}." if script.files else "."
    if any(name.lower().endswith(".bnd") for name in script.files):
        advice += " Keep any .cfg file beside its .bnd."
    if metadata.get("seed") is not None:
        advice += " Another release may draw other runs from the same seed."
    gaps = ""
    if script.missing:
        items = "".join(_tag("li", each) for each in script.missing)
        gaps = _tag("p", "The result does not record these, so fill them in first:", "cut")
        gaps += f"<ul>{items}</ul>"
    code = f'<pre><code class="language-python">{html.escape(script.text)}</code></pre>'
    return _tag("p", advice) + gaps + code


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _tag(name: str, value: Any, kind: str = "") -> str:
    opening = f'{name} class="{kind}"' if kind else name
    return f"<{opening}>{escaped(value)}</{name}>"


def _entries(values: Mapping[str, Any]) -> str:
    rows = []
    for key, value in values.items():
        if key in _NAMED_ENTRIES and isinstance(value, list):
            value = list(map(_named, value))
        if value is not None and value != []:
            rows.append(_tag("dt", key) + _tag("dd", _in_words(value)))
    return f"<dl>{''.join(rows)}</dl>"


def _named(entry: Any) -> Any:
    """An entry of the metadata by its name, with its details only if they are a user's words."""
    if isinstance(entry, Mapping):
        return entry.get("name", entry)
    if not isinstance(entry, list | tuple):
        return entry
    name, details = entry[0], entry[-1]
    return f"{name} ({details})" if isinstance(details, str) and details not in ("", name) else name


def _in_words(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_in_words(each)}" for key, each in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(map(_in_words, value))
    return str(value)


def _plots(parts: Iterable[Part]) -> str:
    return "".join(_section(part, _image) for part in parts)


def _tables(parts: Iterable[Part]) -> str:
    return "".join(_section(part, partial(_table, is_whole=part.is_whole)) for part in parts)


def _section(part: Part, shown: Callable[[Any, str], str]) -> str:
    """A part, with the warnings that it gave. One that this result cannot give says why."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MPSimWarning)
        try:
            body = shown(part.make, part.title)
        except MPSimError as error:
            body = _tag("p", f"Left out: {error}")
    notes = [part.note]
    for each in caught:
        if issubclass(each.category, MPSimWarning):
            notes.append(f"Warning: {each.message}.")
        else:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    told = "".join(_tag("p", note, "note") for note in dict.fromkeys(notes) if note)
    return f"<section>{_tag('h3', part.title)}{told}{body}</section>\n"


def picture(plot: Callable[[], Any], format: str = "png") -> bytes:
    """Draw out of sight, and leave pyplot's figures as they were."""
    import matplotlib.pyplot as plt

    before, stream = set(plt.get_fignums()), io.BytesIO()
    try:
        with plt.ioff():
            plot().figure.savefig(stream, format=format, dpi=_DOTS_AN_INCH)
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)
    return stream.getvalue()


def _image(plot: Callable[[], Any], title: str) -> str:
    source = f"data:image/png;base64,{base64.b64encode(picture(plot)).decode()}"
    return f'<img alt="{escaped(title)}" src="{source}">'


def _table(tabulate: Callable[[], pd.DataFrame], title: str, is_whole: bool) -> str:
    table = tabulate()
    if any(table.index.names):
        table = table.reset_index(allow_duplicates=True)
    width = min(table.shape[1], _MOST_COLUMNS)
    most, room = (_WHOLE_ROWS, _WHOLE_CELLS) if is_whole else (_MOST_ROWS, _MOST_CELLS)
    shown = table.iloc[: min(most, room // max(width, 1)), :width]
    is_number = [column.infer_objects().dtype.kind in "iuf" for _, column in shown.items()]
    heads = [
        f'<th class="{"number" if own else "text"}"><button type="button">{name}</button></th>'
        for name, own in zip(map(escaped, shown.columns), is_number, strict=True)
    ]
    cells = pd.DataFrame([list(map(_shown, row)) for row in shown.to_numpy(object)], dtype=object)
    rows = html_rows(cells, heads, lambda column, _: ' class="n"' if is_number[column] else "")
    return (
        f'{_cut_note(shown.shape, table.shape)}<div class="sortable">'
        f'<input type="search" placeholder="Filter" aria-label="Filter {escaped(title)}"> '
        f"<output>{counted(len(shown), 'row')}</output>"
        f'<div class="scroll"><table>{rows}</table></div>'
        '<button type="button" class="more" hidden></button></div>'
    )


def _shown(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return value + 0.0  # never -0.0
    return shortened(value, _CELL_WIDTH) if isinstance(value, str) else value


def _cut_note(shown: Iterable[int], whole: Iterable[int]) -> str:
    cuts = [
        f"the first {some:,} of {every:,} {noun}"
        for some, every, noun in zip(shown, whole, ("rows", "columns"), strict=True)
        if some < every
    ]
    note = f"Cut to {' and '.join(cuts)}. Sorting and the filter see only these."
    return _tag("p", note, "cut") if cuts else ""
