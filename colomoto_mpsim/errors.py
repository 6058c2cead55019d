"""The package's errors and warnings."""

import difflib
import importlib
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from inspect import currentframe
from types import ModuleType

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep


class MPSimError(ValueError):
    """Bad input. The message names the cause and, where there is one, the place."""


class LimitError(MPSimError):
    """The input is past one of the documented limits."""


class NotAModelError(MPSimError):
    """The file is no model at all, such as a README or a picture, rather than a damaged one."""


class MissingExtraError(MPSimError, ImportError):
    """A feature needs an optional package. The message says how to install it."""


class MPSimWarning(UserWarning):
    """The work went on, but there is something that the user should know."""


class UnresolvedWarning(MPSimWarning):
    """Some runs reached no attractor."""


def warn(message: str, category: type[MPSimWarning] = MPSimWarning) -> None:
    """Warn, pointing at the first caller outside the package."""
    frame, level = currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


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
        raise type(error)(f"{place}: {error}") from None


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
