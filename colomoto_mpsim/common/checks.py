"""Checks of the plain arguments that users give: counts, fractions, names and defaults."""

import numbers
import secrets
from collections.abc import Iterable
from typing import Any

from colomoto_mpsim.errors import MPSimError, excerpt, suggestion


def whole_number(value: Any, what: str, least: int = 1, most: int | None = 10**15) -> int:
    """Check a count that a user gave. ``1e6`` will do, and ``True`` will not."""
    is_whole = isinstance(value, numbers.Integral) or (
        isinstance(value, float) and value.is_integer()
    )
    if isinstance(value, bool) or not is_whole or value < least:
        raise MPSimError(f"{what} must be a whole number of at least {least}, not {excerpt(value)}")
    if most is not None and value > most:
        raise MPSimError(f"{what} must be at most {most:,}, not {excerpt(value)}")
    return int(value)


def seed_or_fresh(seed: Any) -> int:
    """The user's seed, or a fresh one that JSON readers and spreadsheets hold exactly."""
    return secrets.randbits(48) if seed is None else whole_number(seed, "seed", 0, None)


def fraction(value: Any, what: str) -> float:
    """Check a number that must lie strictly between 0 and 1."""
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise MPSimError(f"{what} must be a number between 0 and 1, not {excerpt(value)}")
    return float(value)


def known_name(value: str, what: str, names: Iterable[str]) -> str:
    """Check a choice among ``names``, in any letter case."""
    name = value.strip().lower()
    if name not in names:
        hint = suggestion(name, names) or f"; choose from {', '.join(names)}"
        raise MPSimError(f"unknown {what} {excerpt(value)}{hint}")
    return name


class DefaultNumber(int):
    """A default that ``is`` can tell from the same value given on purpose."""


class DefaultName(str):
    """Likewise."""
