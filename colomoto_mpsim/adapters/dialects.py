"""The formats that hold a rule on each line, told apart by how their lines start."""

import re
from collections import Counter
from collections.abc import Sequence

from colomoto_mpsim.adapters import aeon, bnet, booleannet, expressions, gitsbe, mnet
from colomoto_mpsim.adapters.lines import Line
from colomoto_mpsim.model.spelling import KEYWORDS

READERS = {
    "bnet": bnet.read,
    "booleannet": booleannet.read,
    "expressions": expressions.read,
    "mnet": mnet.read,
    "aeon": aeon.read,
    "gitsbe": gitsbe.read,
}
_START = re.compile(
    r"""\s*+["']?+\s*+(?:
        (?P<aeon> \$\s*+[^\s:]++\s*+: | [^\s,;=<>|?]+?\s*+-[>|?] )
      | (?P<booleannet> [^,;=*]++\*\s*+= )
      | (?P<mnet> [^,;=<]++<- )
      | (?P<expressions> [^,;=]++= )
      | (?P<bnet> [^,;\t]++[,;\t] )
    )""",
    re.VERBOSE,
)
_LEVEL = re.compile(r"(?<=[\w+])\s*+:\s*+[0-9]{1,2}(?![\w.:+/-])")
_HEAD = 400


def formats_of(lines: Sequence[Line]) -> list[str]:
    """The formats that the lines may be in, the likeliest first.

    Most lines decide, so that a damaged one is reported in the terms of the others' format.
    """
    if bnet.header_among(lines) is not None:
        return ["bnet"]
    if gitsbe.is_gitsbe(lines):
        return ["gitsbe"]
    starts = (_START.match(line.text[:_HEAD]) for line in lines)
    votes = Counter(str(start.lastgroup) for start in starts if start)
    if votes["booleannet"]:  # its initial values look like expressions
        votes["booleannet"] += votes.pop("expressions", 0)
    arrows = votes.pop("mnet", 0)  # in bnet too, "<-" may stand for the comma
    commas, votes["bnet"] = votes["bnet"], votes["bnet"] + arrows
    likeliest = max(READERS, key=votes.__getitem__)
    if likeliest != "bnet" or arrows <= commas:
        return [likeliest]
    has_levels = any(_LEVEL.search(line.text) for line in lines)
    return ["mnet", "bnet"] if has_levels else ["bnet", "mnet"]


def look_like_rules(lines: Sequence[Line]) -> bool:
    """Whether lines that cannot be read are a damaged model, rather than prose or data."""

    def is_like_a_rule(text: str) -> bool:
        if (start := _START.match(text)) is None:
            return False
        words = " ".join("&" if word.lower() in KEYWORDS else word for word in text.split())
        rule = text[start.end() :]
        is_prose = re.search(r"\w+ \w+ \w", words)
        is_data = "(" not in rule and re.search(r"[,;\t]\s*[^\s,;]|^\s*-?[0-9]*\.[0-9]", rule)
        return not is_prose and not is_data

    alike = sum(is_like_a_rule(line.text[:_HEAD]) for line in lines)
    return 2 * alike >= len(lines)


def is_marked(lines: Sequence[Line]) -> bool:
    """Whether lines have a mark that only one of these formats has, and so are no other."""
    has_function = any(map(aeon.is_function, lines))
    return has_function or bnet.header_among(lines) is not None or gitsbe.is_gitsbe(lines)
