"""The package's errors and warnings."""

import difflib
import importlib
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import Enum, auto
from inspect import currentframe
from types import ModuleType
from typing import TypeVar

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep
_Problem = TypeVar("_Problem", bound=Exception)


class Advice(Enum):
    """What a message or a page's hint tells users to do. The command line has a flag for each."""

    READOUTS = auto()
    SPLIT = auto()
    TABLE = auto()
    PLOT = auto()
    RANKING = auto()
    EFFECTS = auto()
    PLOT_EFFECTS = auto()
    TIME = auto()
    WINDOW = auto()
    OUTPUT_EFFECTS = auto()
    MAX_STEPS = auto()
    MAX_TRIALS = auto()
    APPROXIMATE = auto()
    SAMPLE = auto()
    LIMIT = auto()
    WHERE = auto()
    START = auto()
    SIMULATE = auto()
    RUNS = auto()
    MAX_RUNS = auto()
    SEARCH = auto()
    COLUMNS = auto()
    DIFFERENCES = auto()
    ROUTE = auto()
    MEMBERS = auto()
    MAX_MUTANTS = auto()
    EXPLAIN = auto()


class MPSimError(ValueError):
    """Bad input. The message names the cause and, where there is one, the place."""


class LimitError(MPSimError):
    """The input is past one of the documented limits."""


class NotAModelError(MPSimError):
    """The file is no model at all, such as a README or a picture, rather than a damaged one."""


class DamagedError(MPSimError):
    """A saved file's content is at fault, and not its permissions or a newer format."""


class MissingExtraError(MPSimError, ImportError):
    """A feature needs an optional package. The message says how to install it."""


class MPSimWarning(UserWarning):
    """The work went on, but there is something that the user should know."""


class UnresolvedWarning(MPSimWarning):
    """Some runs reached no attractor."""


def advising(kind: type[_Problem], message: str, *advice: Advice) -> _Problem:
    """An error or a warning, marked with what its message advises."""
    problem = kind(message)
    vars(problem)["_advice"] = advice
    return problem


def advice_of(problem: object) -> tuple[Advice, ...]:
    return getattr(problem, "_advice", ())


def warn(
    message: str, category: type[MPSimWarning] = MPSimWarning, advice: Iterable[Advice] = ()
) -> None:
    """Warn, pointing at the first caller outside the package."""
    frame, level = currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, level = frame.f_back, level + 1
    warnings.warn(advising(category, message, *advice), stacklevel=level)


def excerpt(value: object, width: int = 60) -> str:
    """The repr of a user's value, cut to fit in a message."""
    try:
        text = repr(value)
    except Exception:  # another tool's object may fail to print
        text = f"<{type(value).__name__}>"
    return text if len(text) <= width else text[: width - 3] + "..."


def suggestion(name: object, known: Iterable[str], closeness: float = 0.5) -> str:
    """``"; did you mean 'x'?"`` for the known name closest to a misspelt one, else ``""``."""
    folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(str(name)[:200].casefold(), folded, n=1, cutoff=closeness)
    return f"; did you mean {folded[close[0]]!r}?" if close else ""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put ``place`` in front of the message of any `MPSimError` raised inside."""
    try:
        yield
    except MPSimError as error:
        raise advising(type(error), f"{place}: {error}", *advice_of(error)) from None


def missing_extra(module: str, extra: str) -> MissingExtraError:
    return MissingExtraError(
        f"this needs the package {module}. Install it with: pip install 'colomoto-mpsim[{extra}]' "
        f"(from a clone: pip install '.[{extra}]')"
    )


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise missing_extra(module, extra) from error
