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
    EXPERIMENTS = auto()
    PACKED = auto()


class MPSimError(ValueError):
    """Bad input. The message names the cause and, where there is one, the place."""


class LimitError(MPSimError):
    """The input is past a limit. These are the limits on models and tables.

    ================================================== ===================================
    A file, or the members read from an archive        64 MiB
    A genome's table; its rows about the model's genes 8 GiB; 2,000,000
    Lines of a text format or of a ``.cfg``            500,000
    Words and signs in those, or in other rules        5,000,000
    Terms of one MaBoSS expression                     1,000,000
    Cases in the arithmetic of a MaBoSS model's rates  500,000, past each node's first 200
    Members, conditions, mutants or experiments        100,000 in an ensemble or a table
    Cells kept of a table; cells of a workbook's sheet 50,000,000; 2,000,000
    Components; levels of one; regulators of one       100,000; 100; 10,000
    Nested brackets in a rule; in JSON                 200,000; 100
    Operands of ``maj`` or a sum, times its count      10,000
    Diagram nodes in a rule; in a model                250,000; 2,000,000
    Diagram nodes made while compiling one rule        30,000,000
    XML elements; their nesting                        2,000,000; 2,000
    XML entities, of plain text; DTDs are never read   100, each up to 1 % of a file in all
    Steps in a model's MathML; nested calls            1,000,000; 50
    Components times stored states                     10,000,000
    Values in the varying columns of a table of starts 50,000,000
    Terms of an exported rule, or of an initial law    5,000,000
    Implicants made for an export; literals kept       2,000,000; 3,000,000
    Components in MaBoSS                               1,024
    Attractors listed with no ``limit``                262,144
    ================================================== ===================================

    Notes
    -----
    A rule is compiled to a decision diagram, which orders its variables as the rule first mentions
    them. If one is too large, write the regulators that act together next to each other.

    A download fails if the server is silent for 60 s or takes ten minutes in all, or if Cell
    Collective has not prepared its export after 60 s.
    """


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
