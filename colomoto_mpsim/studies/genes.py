"""A table of genes: the components that each stands for, and what a mutation does to them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from statistics import fmean
from typing import Any, NamedTuple

import pandas as pd

from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.notation import MUTATION_WORDS
from colomoto_mpsim.model.tables import titles
from colomoto_mpsim.model.tables.calls import INTACT, MUTATED
from colomoto_mpsim.model.tables.cells import cell_value, text_of
from colomoto_mpsim.model.tables.record import RecordedDict
from colomoto_mpsim.model.tables.sheet import LIST, choosing, sheet_of
from colomoto_mpsim.model.tables.stream import TableStream, opened_table
from colomoto_mpsim.model.tables.table import Table

_TITLES = {
    "gene": titles.pattern("(gene|hugo|hgnc)s?( (name|symbol)s?)?|symbols?"),
    "component": titles.pattern("(model )?(component|node|species|target)s?( name)?"),
    "effect": titles.pattern(
        "((mutation|mutant) )?(effect|level|value)|mutation|role( in cancer)?"
    ),
}
_EFFECTS = {
    "ON": r"oncogene|og|gain([ _-]of[ _-]function)?|activat(ing|ion|es)",
    "OFF": r"tumou?r[ _-]suppressor|tsg|loss([ _-]of[ _-]function)?|in(activat|hibit)(ing|ion|e?s)",
}
_NO_EFFECT = -1  # in place of a level, for a gene whose mutations are passed over


class Target(NamedTuple):
    component: str
    effect: int | None  # the level at which a mutation holds it

    def __str__(self) -> str:
        if self.effect is None:
            return self.component
        effect = "does nothing" if self.effect == _NO_EFFECT else f"holds it at {self.effect}"
        return f"{self.component}, where a mutation {effect}"


class _GeneRow(NamedTuple):
    place: str
    names: Any
    component: Any
    effect: Any


Genes = Mapping[str, list[Target]]


def read_genes(source: Any, components: Components) -> RecordedDict:
    """The `Genes` of a table or of a dict."""
    if isinstance(source, Mapping):
        return RecordedDict(_genes(_dict_entries(source), components))
    sheet = sheet_of(source)
    if isinstance(table := sheet.source, pd.DataFrame) and table.index.names == [None]:
        sheet = replace(sheet, source=table.rename_axis("gene"))
    with opened_table(sheet, _is_a_title) as stream:
        genes = _genes(_table_entries(stream, components), components)
        return RecordedDict(genes, [stream.record("genes", LIST)])


def _genes(entries: Iterator[_GeneRow], components: Components) -> Genes:
    genes: dict[str, list[Target]] = {}
    for place, names, component, effect in entries:
        with located(place):
            if not (own := re.findall(r"[^\s,;|]+", text_of(names))):
                raise MPSimError("there is no gene")
            for gene in own:
                name = text_of(component).strip() or gene
                target = Target(name, _level(components, name, cell_value(effect)))
                earlier = genes.setdefault(gene, [])
                if any(each.component == name and each != target for each in earlier):
                    raise MPSimError(f"{gene} already has another effect on {name}")
                if target not in earlier:
                    earlier.append(target)
    if not genes:
        raise MPSimError("the table has no gene")
    return genes


def _dict_entries(source: Mapping[Any, Any]) -> Iterator[_GeneRow]:
    for gene, target in source.items():
        is_pair = isinstance(target, tuple | list) and len(target) == 2
        component, effect = target if is_pair else (target, None)
        yield _GeneRow(excerpt(gene), gene, component, effect)


def _is_a_title(title: str) -> bool:
    return any(pattern.fullmatch(title) for pattern in _TITLES.values())


def _table_entries(stream: TableStream, components: Components) -> Iterator[_GeneRow]:
    chosen = stream.meanings(known=_TITLES)
    columns = {}
    for meaning, title in _TITLES.items():
        found = [k for k, own in chosen.items() if own == meaning]
        if found := found or [k for k in stream.find(title) if k not in chosen]:
            columns[meaning] = found[0]
            stream.ledger.use_columns(found[:1], meaning)
    if "gene" not in columns or len(columns) < 2:
        raise MPSimError(
            "expected the columns gene, component and effect, of which one of the last two may be "
            f"left out, not {excerpt(stream.titles)}. Say what a column is, as in "
            f"{choosing('columns', {'TITLE': 'component'})}"
        )
    spare = [k for k in stream.columns if k not in columns.values() and k not in chosen]
    _check_spare_columns(stream, spare, columns, components)
    stream.ledger.pass_over_columns(stream.columns, "a note")
    for line, cells in stream.rows():
        stream.ledger.use_row(line, "genes")
        given = dict(zip(columns, stream.cells_at(cells, columns.values()), strict=True))
        yield _GeneRow(
            stream.place(line), given["gene"], given.get("component"), given.get("effect")
        )


def _check_spare_columns(
    stream: TableStream, spare: list[int], columns: Mapping[str, int], components: Components
) -> None:
    """Without its effects, a cohort's 1 for "mutated" would be read as the level 1."""
    for k in spare:
        texts = [text_of(stream.cells_at(cells, [k])[0]).strip() for cells in stream.sample]
        texts = list(filter(None, texts))
        title = stream.titles[k]
        holds = {
            "effect": 2 * sum(_effect_word(text) is not None for text in texts) > len(texts),
            "component": "component" not in columns
            and 2 * sum(text in components for text in texts) > len(texts),
        }
        for meaning in _TITLES:
            if holds.get(meaning) or _TITLES[meaning].fullmatch(title):
                problem = (
                    f"the column {excerpt(title)} may be the {meaning}, but is not read. Say what "
                    f"it is, as in {choosing('columns', {title: meaning})}, or 'note'"
                )
                if meaning not in columns:
                    raise MPSimError(problem)
                stream.ledger.doubt(problem)


def _effect_word(text: str) -> str | None:
    """ON or OFF, for any of the ways to say so."""
    words = (word for word, pattern in _EFFECTS.items() if re.fullmatch(f"(?i){pattern}", text))
    return next(words, MUTATION_WORDS.get(text.lower()))


def _level(components: Components, name: str, effect: Any) -> int | None:
    components.bits(name)
    if str(effect).lower() == "wt":
        return _NO_EFFECT
    if isinstance(effect, str):
        if (word := _effect_word(effect)) is None:
            raise MPSimError(
                f"expected a level, KO, ON, oncogene or tumour suppressor, not {excerpt(effect)}"
            )
        effect = word
    return None if effect is None else components.level(name, effect)


def has_effects(genes: Genes) -> bool:
    return any(target.effect is not None for own in genes.values() for target in own)


def _held(gene: str, target: Target, cell: Any) -> Any:
    """What a call, as `Calls` has read it, does to a component."""
    if cell != MUTATED:
        return None if cell == INTACT else cell
    if target.effect is None:
        raise MPSimError(
            f"genes does not say what a mutation of {gene} does: give it an effect, or WT for none"
        )
    return None if target.effect == _NO_EFFECT else target.effect


def by_component(
    kind: str, table: Table, genes: Genes, components: Components
) -> tuple[dict[str, list[Any]], dict[tuple[str, int], list[str]]]:
    """A table's columns by component; and by component and row, the genes that gave its cell.

    Genes that share a component give it their mean expression. Other cells must agree.
    """
    are_calls = kind == "mutations" and has_effects(genes)

    def targets(title: str) -> list[Target]:
        return genes.get(title) or [Target(title, None)]

    if are_calls:
        table.check_cells(lambda title, cell: [_held(title, t, cell) for t in targets(title)])
    given: dict[tuple[str, ...], tuple[str, dict[str, list[Any]]]] = {}
    for title, cells in table.columns.items():
        for target in targets(title):
            _, own = given.setdefault(components.bits(target.component), (target.component, {}))
            own[title] = [_held(title, target, cell) for cell in cells] if are_calls else cells
    columns: dict[str, list[Any]] = {}
    causes: dict[tuple[str, int], list[str]] = {}
    for name, own in given.values():
        columns[name] = [None] * len(table.names)
        for row, found in _given_by_row(own).items():
            values = list(found.values())
            if kind != "expression" and len({_as_level(components, name, v) for v in values}) > 1:
                raise MPSimError(
                    f"{' and '.join(found)} disagree on {name} in {excerpt(table.names[row])}: "
                    "empty one of those cells"
                )
            columns[name][row] = fmean(values) if kind == "expression" and values[1:] else values[0]
            if kind == "mutations":
                causes[name, row] = list(found)
    return columns, causes


def _given_by_row(columns: Mapping[str, list[Any]]) -> dict[int, dict[str, Any]]:
    """The cells that are neither empty nor WT, by row and then by gene. Most are empty."""
    rows: dict[int, dict[str, Any]] = {}
    for gene, cells in columns.items():
        for row, cell in enumerate(cells):
            if cell is not None and str(cell).lower() != "wt":
                rows.setdefault(row, {})[gene] = cell
    return rows


def _as_level(components: Components, name: str, cell: Any) -> Any:
    word = MUTATION_WORDS.get(cell.lower()) if isinstance(cell, str) else None
    return cell if word is None else components.level(name, word)
