"""A table of genes: the components that each stands for, and what a mutation does to them."""

import re
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import Any, NamedTuple

import pandas as pd

from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.io import tables
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.tables.cells import MUTATION_WORDS, cell_value, text_of
from colomoto_mpsim.model.tables.table import Table

_TITLES = {
    "gene": r"(gene|hugo|hgnc)s?([ _.-]?(name|symbol)s?)?|symbols?",
    "component": r"(model[ _.-]?)?(component|node|species|target)s?([ _.-]?name)?",
    "effect": r"((mutation|mutant)[ _.-]?)?(effect|level|value)|mutation|role( in cancer)?",
}
_EFFECTS = {
    "ON": r"oncogene|og|gain([ _-]of[ _-]function)?|activat(ing|ion|es)",
    "OFF": r"tumou?r[ _-]suppressor|tsg|loss([ _-]of[ _-]function)?|in(activat|hibit)(ing|ion|e?s)",
}
_INTACT = re.compile(r"(?i)0|wt|wild[ _-]?type|no|none|false|-")
_MUTATED = re.compile(
    r"(?i)[1-9]\d*|true|yes|mut\w*|(p\.|c\.)\S+|[a-z]{1,3}\d+[a-z*_=]\S*"
    r"|(missense|nonsense|nonstop|frame.?shift|in.?frame|splice|truncat|deletion|insertion).*"
)
_NO_EFFECT = -1


class Target(NamedTuple):
    component: str
    effect: int | None  # the level at which a mutation holds it


Genes = Mapping[str, list[Target]]


def read_genes(source: Any, components: Components) -> Genes:
    genes: dict[str, list[Target]] = {}
    for place, names, component, effect in _entries(source):
        with located(place):
            if not (own := re.findall(r"[^\s,;|]+", text_of(names))):
                raise MPSimError("there is no gene")
            for gene in own:
                name = text_of(component).strip() or gene
                target = Target(name, _level(components, name, cell_value(effect)))
                earlier = genes.setdefault(gene, [])
                if any(each.component == name and each != target for each in earlier):
                    raise MPSimError(f"{gene} already has another effect on {name}")
                earlier += [target] * (target not in earlier)
    if not genes:
        raise MPSimError("the table has no gene")
    return genes


def _entries(source: Any) -> Iterator[tuple[str, Any, Any, Any]]:
    if isinstance(source, Mapping):
        for gene, target in source.items():
            is_pair = isinstance(target, tuple | list) and len(target) == 2
            component, effect = target if is_pair else (target, None)
            yield excerpt(gene), gene, component, effect
        return
    table = source if isinstance(source, pd.DataFrame) else tables.read_cells(source)
    if not pd.api.types.is_integer_dtype(table.index):
        table = table.rename_axis(table.index.name or "gene").reset_index(allow_duplicates=True)
    columns = {
        meaning: [k for k, t in enumerate(table.columns) if re.fullmatch(f"(?i)#?(?:{p})", str(t))]
        for meaning, p in _TITLES.items()
    }
    if not columns["gene"] or not (columns["component"] or columns["effect"]):
        raise MPSimError(
            "expected the columns gene, component and effect, of which one of the last two may be "
            f"left out, not {excerpt(list(table.columns))}"
        )
    for number, row in enumerate(table.to_numpy(object), 1):
        gene, component, effect = (row[own[0]] if own else None for own in columns.values())
        yield f"row {number}", gene, component, effect


def _level(components: Components, name: str, effect: Any) -> int | None:
    components.bits(name)
    if str(effect).lower() == "wt":
        return _NO_EFFECT
    if isinstance(effect, str):
        words = (word for word, p in _EFFECTS.items() if re.fullmatch(f"(?i){p}", effect))
        if (word := next(words, MUTATION_WORDS.get(effect.lower()))) is None:
            raise MPSimError(
                f"expected a level, KO, ON, oncogene or tumour suppressor, not {excerpt(effect)}"
            )
        effect = word
    return None if effect is None else components.level(name, effect)


def has_effects(genes: Genes) -> bool:
    return any(target.effect is not None for own in genes.values() for target in own)


def _held(gene: str, target: Target, cell: Any) -> Any:
    """What a cell that says whether a gene is mutated does to a component."""
    if cell is None or _INTACT.fullmatch(str(cell)):
        return None
    if not _MUTATED.fullmatch(str(cell)):
        if str(cell).lower() not in MUTATION_WORDS:
            raise MPSimError(
                f"expected 0 or WT for an intact gene, and 1 or a change such as V600E for a "
                f"mutated one, not {excerpt(cell)}"
            )
        return cell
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
    columns, causes = dict[str, list[Any]](), {}
    for name, own in given.values():
        columns[name] = []
        for row, given_cells in enumerate(zip(*own.values(), strict=True)):
            found = {
                g: c
                for g, c in zip(own, given_cells, strict=True)
                if c is not None and str(c).lower() != "wt"
            }
            values = list(found.values())
            if kind != "expression" and len({_as_level(components, name, v) for v in values}) > 1:
                raise MPSimError(
                    f"{' and '.join(found)} disagree on {name} in {excerpt(table.names[row])}: "
                    "empty one of those cells"
                )
            columns[name].append(
                fmean(values) if kind == "expression" and values[1:] else next(iter(values), None)
            )
            if kind == "mutations" and found:
                causes[name, row] = list(found)
    return columns, causes


def _as_level(components: Components, name: str, cell: Any) -> Any:
    word = MUTATION_WORDS.get(cell.lower()) if isinstance(cell, str) else None
    return cell if word is None else components.level(name, word)
