"""How people write a mutation: the words for levels, and the look of ``p53 KO`` or ``p53%0``."""

import re

from colomoto_mpsim.model.components import Components

MUTATION_WORDS = {
    **dict.fromkeys(["off", "false", "ko", "knockout", "knock-out", "lof"], "OFF"),
    **dict.fromkeys(["on", "true", "ki", "knockin", "knock-in", "gof"], "ON"),
    **dict.fromkeys(["oe", "overexpression", "ectopic"], "ON"),
    "wt": None,
}
"""What may stand for a level in a mutation. Such a word names no row."""

WORDS_IN_TEXT = MUTATION_WORDS | {"ca": "ON"}  # in a cell of its own, CA is more often a name

NO_MUTATION = ("none", "wt", "wild type", "wild-type", "wildtype", "-")
"""What a table may have in place of a mutation's text."""

ITEM_END = re.compile(
    r"(?:[%=]\s*+([0-9]{1,9})(?:\s*+:\s*+([0-9]{1,9}))?"
    rf"|(?:[%=]\s*+|(?<!\s)\s++)({'|'.join(WORDS_IN_TEXT)}))(?:\s++\+\s++|[\s,;]++|\Z)",
    re.IGNORECASE,
)
"""What follows a name: a level, a range of them, or a word. Its groups are low, high and word."""

_DELTA = "[\N{GREEK CAPITAL LETTER DELTA}\N{INCREMENT}]"
_DASH = "[-\N{MINUS SIGN}\N{EN DASH}]"
_NAME = r"[^\s,;%=]{1,200}?"
_KNOCK_OUT = re.compile(
    rf"(?<![^\s,;])(?:{_DELTA} ?({_NAME})|({_NAME})(?: ?{_DASH}/{_DASH}|{_DELTA}|-KO))(?![^\s,;])"
)
_UNMISTAKABLE = re.compile(r"(?i)\s*(%|ko\b|knock)")  # where "light off" or "n=1" may be prose


def with_plain_knock_outs(text: str, components: Components) -> str:
    """The text with ``p53 KO`` for a geneticist's ``Δp53``, ``p53Δ``, ``p53-/-`` or ``p53-KO``."""

    def plain(match: re.Match[str]) -> str:
        return match[0] if match[0] in components else f"{match[1] or match[2]} KO"

    return text if text in components else _KNOCK_OUT.sub(plain, text)


def may_be_a_mutation(text: str, components: Components) -> bool:
    """Whether any part of the text is written as a mutation is, be it of an unknown name."""
    end = ITEM_END.search(with_plain_knock_outs(text, components))
    name, has_rule, _ = text.partition("=")
    return bool(end and end.start()) or (bool(has_rule) and name in components)


def mutated_names(text: str, components: Components) -> list[str]:
    """The names in a text that is a mutation from end to end. Prose that mentions one has none."""
    text = with_plain_knock_outs(text.strip(), components)
    names = []
    position = 0
    for end in ITEM_END.finditer(text):
        name = text[position : end.start()].strip()
        is_misspelt = len(name.split()) == 1 and _UNMISTAKABLE.match(end[0])
        if name not in components and not is_misspelt:
            return []
        names.append(name)
        position = end.end()
    return names if position == len(text) else []
