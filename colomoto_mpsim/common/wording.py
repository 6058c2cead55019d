"""Numbers and lists as sentences have them."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "run"), counted(2000, "run")
    ('1 run', '2,000 runs')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_few(names: Sequence[str], most: int, total: int = 0, separator: str = ", ") -> str:
    """At most so many names, and a count of the rest. ``total`` counts any that are not given.

    >>> first_few(["a", "b", "c"], 2)
    'a, b and 1 more'
    """
    shown = names[:most]
    rest = max(total, len(names)) - len(shown)
    return separator.join(shown) + (f" and {rest:,} more" if rest else "")


def joined(names: Sequence[str]) -> str:
    """
    >>> joined(["a", "b", "c"])
    'a, b and c'
    """
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def percent(share: float) -> str:
    """A share for a sentence. Only the whole is 100 %."""
    return "over 99.99 %" if 0.9999 < share < 1 - 1e-12 else f"{100 * share:.4g} %"


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."
