"""Finding the header among a file's first rows, below any title and comments."""

from collections.abc import Callable, Sequence

from colomoto_mpsim.io.tables import value_of
from colomoto_mpsim.model.tables import titles
from colomoto_mpsim.model.tables.cells import is_value

MOST_TITLE_LINES = 20

Cells = Sequence[str]


def filled(cells: Cells) -> int:
    return sum(map(bool, cells))


def is_hashed(cells: Cells) -> bool:
    return cells[0].startswith("#")


def header_among(rows: Sequence[Cells], knows: Callable[[str], bool], may_be_from_r: bool) -> int:
    """Its place among rows that are not empty. ``knows`` tells a title that the reader can use."""

    def likeness(row: int) -> int:
        """Known titles speak for a header, and values against it."""
        return sum(map(knows, rows[row])) - sum(map(is_value, rows[row]))

    plain = [k for k, cells in enumerate(rows) if not is_hashed(cells)]
    if not plain:
        return max(range(len(rows)), key=likeness)
    first = _below_the_title(rows, plain, knows, may_be_from_r)

    # A header may begin with # too. cBioPortal has several such lines, and then the true one.
    widths = {len(rows[k]) for k in plain}
    for k in reversed(range(first)):
        if is_hashed(rows[k]) and filled(rows[k]) > 1:
            is_shaped_alike = len(rows[k]) in widths and not rows[k][0].startswith("# ")
            if (is_shaped_alike or likeness(k) > 1) and likeness(k) > likeness(first):
                first = k
    return first


def _below_the_title(
    rows: Sequence[Cells], plain: list[int], knows: Callable[[str], bool], may_be_from_r: bool
) -> int:
    """Lines of one cell above a wider table are its title, unless the header has one title only."""
    wide = next((k for k in plain if filled(rows[k]) > 1), None)
    if wide is None:
        return next((k for k in plain[:MOST_TITLE_LINES] if _all_known(rows[k], knows)), plain[0])
    above = [k for k in plain if k < wide]
    if filled(rows[wide]) == 2 and rows[wide][0]:  # names and values, of which one has a title
        for k in above:
            if not rows[k][0]:
                return k
    if above and any(isinstance(value_of(cell), int | float) for cell in rows[wide]):
        last = rows[above[-1]]
        is_from_r = may_be_from_r and len(above) == len(last) == 1 and len(rows[wide]) == 2
        if is_from_r or knows(last[0]):
            return above[-1]

    # A title may have a few cells, such as a date's. It is narrower than the header, and unknown.
    if not any(map(knows, rows[wide])):
        for k in [k for k in plain if k > wide][:MOST_TITLE_LINES]:
            if filled(rows[k]) > filled(rows[wide]):
                has_titles = titles.is_known(rows[k][0]) or any(map(knows, rows[k][1:]))
                return k if has_titles and not any(map(is_value, rows[k])) else wide
    return wide


def _all_known(cells: Cells, knows: Callable[[str], bool]) -> bool:
    return all(map(knows, filter(None, cells)))
