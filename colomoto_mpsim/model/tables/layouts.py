"""Finding a table's layout, then its names, then its values. ``docs/tables.md`` has each rule."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, excerpt, warn
from colomoto_mpsim.io import tables
from colomoto_mpsim.model.tables.cells import (
    Vocabulary,
    cell_value,
    is_word,
    near_component,
    plainly,
    text_of,
)
from colomoto_mpsim.model.tables.sheet import LONG, TURNED, WIDE, Frame, Sheet, choosing


def _titles(pattern: str) -> re.Pattern[str]:
    """A space in the pattern stands for any separator of words, or for none."""
    return re.compile(f"#?(?:{pattern.replace(' ', '[ _.-]?')})", re.IGNORECASE)


_UNTITLED = _titles(r"|unnamed:\s0|index")
_NAME = _titles("name|conditions?")
_MEMBER = _titles(
    "(tumou?r |stripped )?(patient|sample|member|subject|case|donor|model|mutant|drug|compound|"
    "treatment|depmap|(cell )?line)s?( (id|name|barcode|submitter id))?|id|barcode|ccle name"
)
_COVARIATE = _titles(
    "batch|plate|well|run|group|tissue|site|type|subtype|stage|sex|date|(note|remark|comment)s?"
)
GENE = _titles("(gene|node|component|target|species|hugo|hgnc)s?( (name|symbol))?|symbol")
_ANNOTATION = _titles(
    "(entrez|ensembl|gene|transcript|probe|ncbi|refseq|uniprot|locus)( gene)?( (id|name|symbol|"
    "type|biotype|length))?s?|(hugo|hgnc)( (symbol|id))?|symbol|id|name|description|annotation|"
    "chr(omosome)?|cytoband|strand|length|(note|remark|comment)s?"
)
_VALUE = _titles("value|level|activity|state|expression|effect")
_MAF = "hugo_symbol", "tumor_sample_barcode"
_SILENT = _titles("silent|intron|[35]'(utr|flank)|igr|rna|lincrna")
_PANEL_EFFECTS = {"inhibits": "KO", "activates": "ON"}
_LEADING_CELLS = 8  # of a genome's row, among which its gene is looked for
MUTATED = "mutated"


class Matrix(NamedTuple):
    """A row for each member, mutant or condition, and a column for each title."""

    names: list[str] | None
    titles: list[str]
    cells: NDArray[Any]
    layout: str
    has_calls: bool = False  # its cells say only that a gene is `MUTATED`


class LayoutFinder(NamedTuple):
    """``extras`` are titles in lower case that are wanted beside the components."""

    sheet: Sheet
    words: Vocabulary
    extras: Collection[str] = ()
    is_cohort: bool = False

    def frame_of(self, rows: tables.FileRows) -> Frame:
        """A file's cells. A panel of drugs, and a file with no header, are given their titles."""
        head, *body = rows.cells
        effects = [row[1].lower() if row[1:] else "" for row in rows.cells]
        if set(effects[1:] or effects) <= _PANEL_EFFECTS.keys() and not GENE.fullmatch(head[0]):
            entries = [
                (row[0], target, _PANEL_EFFECTS[effect])
                for row, effect in zip(rows.cells, effects, strict=True)
                for target in filter(None, row[2:] * (effect in _PANEL_EFFECTS))
            ]
            return Frame.of(pd.DataFrame(entries, columns=["drug", "target", "value"]))
        if (
            not any(head[1:])
            and body
            and self._is_a_row_of_values(body[0], [])
            and not self.words.exact(head[0])
        ):
            return self.frame_of(
                rows._replace(cells=body, lines=rows.lines[1:], first_line=rows.lines[1])
            )
        if self._is_a_row_of_values(head, [row[0] for row in body]):
            width = max(map(len, rows.cells))
            cells = [["gene", *map(str, range(width - 1))], *rows.cells]
            rows = rows._replace(cells=cells, lines=[0, *rows.lines])
        return Frame.of(rows.frame(), rows._replace(cells=rows.cells[1:], lines=rows.lines[1:]))

    def _is_a_row_of_values(self, head: list[str], below: list[str]) -> bool:
        if not any(head[1:]) or any(is_word(cell) or self.words.exact(cell) for cell in head[1:]):
            return False
        return self.words.count(head[:1]) > 0 and (not below or self.words.count(below) > 0)

    def matrix(self, frame: Frame) -> Matrix:
        chosen, flat = self.sheet.layout, frame.with_index_as_columns()
        if set(_MAF) <= {title.lower() for title in flat.titles}:
            return self._of_calls(flat)
        if chosen == WIDE or (chosen is None and any(map(self.words.exact, frame.titles))):
            return self._wide_unless_more_rows_are_components(frame)
        counts = [self.words.count(flat.cells[:, k].tolist()) for k in range(len(flat.titles))]
        if max(counts, default=0) <= (0 if chosen else self.words.count(frame.titles)):
            return self._wide(frame)
        gene = max(
            range(len(counts)),
            key=lambda k: (counts[k] > 0 and bool(GENE.fullmatch(flat.titles[k])), counts[k]),
        )
        member = None if chosen == TURNED else self._members_of_a_long_table(flat, gene)
        return self._turned(flat, gene) if member is None else self._long(flat, gene, member)

    def _wide_unless_more_rows_are_components(self, frame: Frame) -> Matrix:
        """A condition may be named after a component, so titles that are all known decide."""
        found = self._wide(frame)
        across = sum(map(bool, map(self.words.exact, found.titles)))
        down = sum(map(bool, map(self.words.exact, found.names or ())))
        if self.sheet.layout or down <= across or not any(map(self._is_spare, found.titles)):
            return found
        if across:
            warn("both rows and columns name components; more rows do, so those are the components")
        return Matrix(found.titles, found.names or [], found.cells.T, TURNED)

    def _is_spare(self, title: str) -> bool:
        return not self.words.exact(title) and title.lower() not in self.extras

    def _wide(self, frame: Frame) -> Matrix:
        if self.sheet.values is not None:
            raise MPSimError(
                "values chooses a column of a long or a turned table, and this is wide"
            )
        naming = self._naming_columns(frame)
        kept = [k for k in range(len(frame.titles)) if k not in naming]
        titles = [frame.titles[k] for k in kept]
        self._refuse_short_rows(frame, [k for k in kept if self.words.in_any_case(frame.titles[k])])
        index = None if frame.is_numbered else list(map(text_of, frame.index))
        return Matrix(
            frame.texts(naming[-1]) if naming else index, titles, frame.cells[:, kept], WIDE
        )

    def _naming_columns(self, frame: Frame) -> list[int]:
        """The place of the column of names, if any, after that of a column of row numbers."""
        titles = frame.titles
        is_untitled = bool(titles and _UNTITLED.fullmatch(titles[0]) and self._is_spare(titles[0]))
        if self.sheet.names is not None:
            return [0] * is_untitled + [frame.column(self.sheet.names, "names")]
        if is_untitled and not all(map(str.isdecimal, frame.texts(0))):
            return [0]
        # R and pandas write their row numbers even where another column has the names.
        found = self._titled_names(frame) or self._untitled_names(frame, int(is_untitled))
        return [0] * is_untitled + found

    def _titled_names(self, frame: Frame) -> list[int]:
        titles = list(enumerate(frame.titles))
        named = [
            k
            for k, t in titles
            if _NAME.fullmatch(t) and (self._is_spare(t) or _has_words(frame, k))
        ]
        others = titles[:1] if frame.has_text_index else titles
        members = [k for k, title in others if _MEMBER.fullmatch(title) and self._is_spare(title)]
        found = members + named if self.is_cohort else named + members
        return sorted(found, key=lambda k: (not _is_distinct(frame, k), not _has_words(frame, k)))[
            :1
        ]

    def _untitled_names(self, frame: Frame, first: int) -> list[int]:
        titles = frame.titles
        if frame.has_text_index or len(titles) <= first or not len(frame.cells):
            return []
        spare = [k for k in range(first, len(titles)) if self._is_spare(titles[k])]
        wordy = [k for k in spare if _has_words(frame, k) and _is_distinct(frame, k)]
        likely = [k for k in wordy if not _COVARIATE.fullmatch(titles[k])] if self.is_cohort else []
        if likely[1:] and likely[:2] != [first, *[k for k in likely if k - first >= 2][:1]]:
            one, other = (titles[k] for k in likely[:2])
            raise MPSimError(
                f"the members could be named by the column {excerpt(one)} or by {excerpt(other)}: "
                f"choose, as in {choosing('names', other)}"
            )
        if likely or first in wordy:
            return likely[:1] or [first]
        if first or len(titles) == 1:
            return []
        if 0 in spare:
            is_misspelt = near_component(self.words.components, titles[0])
            are_codes = frame.is_numbered and _are_codes(frame, 0) and not is_misspelt
            return [0] if are_codes or _has_words(frame, 0) else []
        if (
            frame.is_numbered
            and self.words.exact(titles[0])
            and len(frame.cells) > 1
            and all(map(is_word, frame.cells[:, 0]))
        ):
            warn(
                f"the column {excerpt(titles[0])} holds no level, so it is read as the rows' names"
            )
            return [0]
        return []

    def _members_of_a_long_table(self, frame: Frame, gene: int) -> int | None:
        """The column that names them, or None if the table is turned."""
        if self.sheet.names is not None:
            return frame.column(self.sheet.names, "names")
        titles, genes = frame.titles, list(filter(self.words.in_any_case, frame.texts(gene)))
        others = [k for k in range(len(titles)) if k != gene]
        is_long = self.sheet.layout == LONG or len(set(genes)) < len(genes)
        wordy = [k for k in others if all(map(is_word, frame.cells[:, k]))]
        unknown = [k for k in wordy if not _ANNOTATION.fullmatch(titles[k] or "id")]
        titled = [k for k in others if _MEMBER.fullmatch(titles[k]) or _NAME.fullmatch(titles[k])]
        if not is_long:
            titled = [
                k for k in titled if _could_be_names(frame, k) and _is_no_annotation(frame, k)
            ]
        if titled or (is_long and len(unknown) == 1):
            return sorted(titled or unknown, key=lambda k: k not in wordy)[0]
        if self.sheet.layout == LONG or (is_long and unknown):
            example = choosing("names", titles[(unknown or others or [gene])[0]])
            raise MPSimError(f"say which column of this long table has the names, as in {example}")
        if unknown and len(others) == 2 and unknown[0] < gene:
            raise MPSimError(
                f"the column {excerpt(titles[unknown[0]])} could name the members of a long table, "
                f"or annotate the rows of a turned one: choose, as in {choosing('layout', LONG)}"
            )
        return None

    def _turned(self, frame: Frame, gene: int) -> Matrix:
        def is_member(k: int) -> bool:
            title = frame.titles[k]
            is_annotation = _UNTITLED.fullmatch(title) or _ANNOTATION.fullmatch(title)
            return not (
                k == gene or is_annotation or (k < gene and all(map(is_word, frame.cells[:, k])))
            )

        kept = list(filter(is_member, range(len(frame.titles))))
        if self.sheet.values is not None:
            kept = [frame.column(self.sheet.values, "values")]
        if not kept:
            raise MPSimError(f"the column {excerpt(frame.titles[gene])} has no values beside it")
        titles = frame.texts(gene)
        self._refuse_short_rows(
            frame, kept, [k for k, t in enumerate(titles) if self.words.in_any_case(t)]
        )
        has_header = frame.rows is None or frame.rows.lines[:1] != [frame.rows.first_line]
        names = [frame.titles[k] for k in kept] if has_header else None
        return Matrix(names, titles, frame.cells[:, kept].T, TURNED)

    def _long(self, frame: Frame, gene: int, member: int) -> Matrix:
        titles = frame.titles
        others = [k for k in range(len(titles)) if k not in (gene, member)]
        others = [k for k in others if not _ANNOTATION.fullmatch(titles[k] or "id")]
        if self.sheet.values is not None:
            found = [frame.column(self.sheet.values, "values")]
        else:
            found = [k for k in others if _VALUE.fullmatch(titles[k])]
            found = found or [k for k in others if not _has_words(frame, k)] or others
        if len(found) > 1:
            listed = first_few([excerpt(titles[k]) for k in found], 4, separator=" or ")
            example = choosing("values", titles[found[0]])
            raise MPSimError(f"the values could be those of {listed}: choose, as in {example}")
        self._refuse_short_rows(frame, [gene, member, *found], may_be_trimmed=False)
        values = frame.cells[:, found[0]] if found else [MUTATED] * len(frame.cells)
        return self._pivoted(frame, gene, member, values, has_calls=not found)

    def _of_calls(self, frame: Frame) -> Matrix:
        """A MAF. A call that leaves the protein as it is still shows that its sample was read."""
        titles = [title.lower() for title in frame.titles]
        gene, member = map(titles.index, _MAF)
        member = member if self.sheet.names is None else frame.column(self.sheet.names, "names")
        kinds = [""] * len(frame.cells)
        if "variant_classification" in titles:
            kinds = frame.texts(titles.index("variant_classification"))
        self._refuse_short_rows(frame, [gene, member], may_be_trimmed=False)
        values = [None if _SILENT.fullmatch(kind) else MUTATED for kind in kinds]
        return self._pivoted(frame, gene, member, values, has_calls=True)

    def _pivoted(
        self, frame: Frame, gene: int, member: int, values: Any, has_calls: bool
    ) -> Matrix:
        names, genes = frame.texts(member), frame.texts(gene)
        spellings = {text: self.words.in_any_case(text) for text in set(genes)}
        usual = {spellings[text]: text for text, _ in reversed(Counter(genes).most_common())}
        genes = [usual[spellings[text]] if spellings[text] else text for text in genes]
        rows, columns = ({t: k for k, t in enumerate(dict.fromkeys(own))} for own in (names, genes))
        if "" in rows:
            raise MPSimError(f"{frame.place(names.index(''))} has no {frame.titles[member]}")
        folded: dict[str, str] = {}
        for name in rows:
            if (other := folded.setdefault(plainly(name).casefold(), name)) != name:
                raise MPSimError(
                    f"{excerpt(other)} and {excerpt(name)} may be one name, in two spellings"
                )
        cells = np.full((len(rows), len(columns)), None, object)
        for k, (name, title, value) in enumerate(zip(names, genes, values, strict=True)):
            before = cell_value(cells[at := (rows[name], columns[title])])
            if before is None:
                cells[at] = value
            elif cell_value(value) not in (None, before):
                raise MPSimError(
                    f"{frame.place(k)} gives {excerpt(name)} a second value for {title}"
                )
        return Matrix(list(rows), list(columns), cells, LONG, has_calls)

    def _refuse_short_rows(
        self,
        frame: Frame,
        columns: Sequence[int],
        rows: Sequence[int] | None = None,
        may_be_trimmed: bool = True,
    ) -> None:
        """Missing cells are empty, unless the file stops in mid-line or a patient's may be lost."""
        if frame.rows is None or not columns:
            return
        cells, places = frame.rows.cells, frame.rows.places
        wanted = range(len(cells)) if rows is None else rows
        short = [k for k in wanted if len(cells[k]) <= places[max(columns)]]
        is_habit = len(short) > 1 and all(row[-1] for row in cells)
        if may_be_trimmed and (is_habit or not self.is_cohort):
            short = [
                k
                for k in short
                if k == len(cells) - 1 and frame.rows.is_unfinished and not is_habit
            ]
        for row in short:
            title = next(frame.titles[k] for k in sorted(columns) if places[k] >= len(cells[row]))
            raise MPSimError(
                f"{frame.place(row)} ends before the column {excerpt(title)}. If the file is not "
                "cut short, give that line its empty cells"
            )

    def thinned(
        self, head: list[str], rows: Iterator[tables.Record], passed: list[str]
    ) -> Iterator[tables.Record]:
        """A genome's header and rows, less the genes that the model lacks, which are ``passed``."""
        known: dict[str, bool] = {}

        def is_known(cell: str) -> bool:
            if cell not in known:
                known[cell] = self.words.in_any_case(cell) is not None
            return known[cell]

        chosen = {self.sheet.names, self.sheet.values}
        members = [k for k, title in enumerate(head) if _MEMBER.fullmatch(title) or title in chosen]
        if any(map(is_known, head)):
            kept = [
                k for k, t in enumerate(head) if k < _LEADING_CELLS or k in members or is_known(t)
            ]
            passed += np.delete(np.array(head, object), kept).tolist()
            yield 0, [head[k] for k in kept]
            yield from ((line, [row[k] for k in kept if k < len(row)]) for line, row in rows)
            return
        yield 0, head
        genes = [k for k, title in enumerate(head) if GENE.fullmatch(title)]
        members = [k for k in members if genes and not _ANNOTATION.fullmatch(head[k])]
        met, strangers = set[tuple[str, ...]](), dict[str, None]()
        for line, row in rows:
            own = [row[k] for k in genes if k < len(row)] or row[:_LEADING_CELLS]
            who = tuple(row[k] for k in members if k < len(row))
            if who not in met or any(is_known(cell) for cell in own if not cell[:2].endswith(".")):
                met.add(who)
                yield line, row
            else:
                strangers[own[0]] = None
        passed += strangers


def _has_words(frame: Frame, column: int) -> bool:
    return any(map(is_word, frame.cells[:, column]))


def _is_distinct(frame: Frame, column: int) -> bool:
    return len(set(frame.texts(column))) == len(frame.cells)


def _are_codes(frame: Frame, column: int) -> bool:
    """Whether these could be names: all text such as WT and KO, or whole numbers past 1."""
    values = list(map(cell_value, frame.cells[:, column].tolist()))
    kinds = set(map(type, values))
    return _is_distinct(frame, column) and (kinds == {str} or (kinds == {int} and max(values) > 1))


def _could_be_names(frame: Frame, column: int) -> bool:
    values = map(cell_value, frame.cells[:, column].tolist())
    return any(is_word(each) or (isinstance(each, int) and each > 100) for each in values)


def _is_no_annotation(frame: Frame, column: int) -> bool:
    """``id`` and ``name`` may be a gene's. They are a member's beside a column called value."""
    return not _ANNOTATION.fullmatch(frame.titles[column]) or any(
        map(_VALUE.fullmatch, frame.titles)
    )
