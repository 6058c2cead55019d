"""The header that people put above a table of rules, such as ``Gene, Rule``.

BoolNet's own header is in `bnet`. Any other looks just like a rule that copies one component.
"""

import re
from collections.abc import Sequence

from colomoto_mpsim.adapters import bnet
from colomoto_mpsim.adapters.lines import Line, mention, unquoted_cell
from colomoto_mpsim.errors import MPSimError, excerpt, warn
from colomoto_mpsim.model.network import Network

_TARGET_WORD = r"(?:target|node|gene|component|variable|protein|element|molecule|name|id)s?|species"
_RULE_WORD = r"(?:factor|function|rule|formulae?|expression|equation|logic|update|regulation)s?"
_ADJECTIVE = r"boolean|logical|regulatory|transition|activation"
_TARGETS = re.compile(rf"(?i)(?:(?:{_TARGET_WORD})[ _.-]?){{1,3}}")
_RULES = re.compile(rf"(?i)(?:(?:{_ADJECTIVE})[ _.-]?){{0,2}}(?:(?:{_RULE_WORD})[ _.-]?){{1,3}}")
_CELL_END = re.compile(r"\s*+(?:[,;]|<-|\*?\s*+=)|\t++")
_WORDS = re.compile(r"[^\W\d][\w .-]*")
_LETTER = re.compile(r"[A-Za-z]")
_TITLE_LINES = 20  # a header stands at most so far down
_WIDEST = 200


def without_header(lines: Sequence[Line]) -> Sequence[Line]:
    """The lines below a header whose words are the usual ones, and name no component."""
    if bnet.header_among(lines) is not None:
        return lines
    for position, line in enumerate(lines[:_TITLE_LINES]):
        titles, below = _titles(line), lines[position + 1 :]
        if _are_usual(titles) and below and not mention(below, titles):
            return below
        if _are_usual(titles[::-1]) and below and not mention(below, titles):
            raise MPSimError(f"{line.place}: the columns are swapped: put the targets first")
        if re.search(r"[^=]=[^=]|<-", line.text) or bnet.is_rule(line, below):
            break
    return lines


def warn_of_doubt(lines: Sequence[Line], network: Network) -> None:
    """Warn if the first of the lines that gave a network could be either a header or a rule."""
    header = bnet.header_among(lines)
    line, *below = lines[header or 0 :]
    titles, quoted = _titles(line), f"{line.place}: {excerpt(line.text.strip())}"
    are_components = [title in network.by_name for title in titles]
    if header is not None:
        is_boolnets = [title.lower() for title in titles] == ["targets", "factors"]
        if any(are_components) and not is_boolnets:
            warn(
                f"{quoted} is read as a header, though it names a component. "
                "If it is a rule, write '1 & ' before its right side"
            )
    elif titles and all(are_components):
        are_words = titles[0] != titles[1] and not any(map(_LETTER.fullmatch, titles))
        if _are_usual(titles) or (are_words and below and not mention(below, titles)):
            warn(
                f"{quoted} is read as a rule, though it looks like a header. If it is one, put # "
                "before it; if not, put its right side in brackets"
            )


def _are_usual(titles: Sequence[str]) -> bool:
    return bool(titles and _TARGETS.fullmatch(titles[0]) and _RULES.fullmatch(titles[1]))


def _titles(line: Line) -> list[str]:
    """A line's first two cells, if both are plain words."""
    cells = _CELL_END.split(line.as_one_cell().text[:_WIDEST].strip())[:2]
    titles = [unquoted_cell(cell).strip() for cell in cells]
    return titles if len(titles) == 2 and all(map(_WORDS.fullmatch, titles)) else []
