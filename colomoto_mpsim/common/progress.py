"""Progress bars, on standard error or in a notebook."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from colomoto_mpsim.errors import Advice, MPSimWarning, warn

Advance = Callable[[int], object]

_DELAY_SECONDS = 1.0
_IN_FULL = 10**7  # larger counts are shown as 12.3M


def in_notebook() -> bool:
    """Whether this is a Jupyter kernel. Finding out imports nothing."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


class Progress:
    """What the user sees of one analysis while it runs. Calling it moves the bar on.

    ``parts_after`` is the number of like parts that are expected after the one under way.
    """

    def __init__(self, bar: Any = None) -> None:
        self._bar = bar
        self._warned: set[str] = set()
        self.parts_after = 0

    def __call__(self, done: int) -> None:
        if self._bar is not None:
            self._bar.update(done)

    def expect(self, left: int, size: int) -> None:
        """Revise the total, from what is ``left`` of a part of that ``size``."""
        if self._bar is not None:
            self._bar.total = self._bar.n + left + size * self.parts_after
            self._bar.unit_scale = self._bar.total >= _IN_FULL

    def warn_once(
        self,
        topic: str,
        message: str,
        kind: type[MPSimWarning] = MPSimWarning,
        advice: Iterable[Advice] = (),
    ) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            warn(message, kind, advice)


@contextmanager
def progress_bar(wanted: bool | None, total: int | None, unit: str) -> Iterator[Progress]:
    """A bar if it is ``wanted``. ``None`` wants one for long work that someone watches."""
    watched = in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched if wanted is None else wanted):
        yield Progress()
        return
    if in_notebook() and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm
    else:
        from tqdm import tqdm
    delay = 0 if wanted else _DELAY_SECONDS
    # Without miniters, a fast part would teach the bar to skip the updates of a slow one.
    with tqdm(total=total, unit=unit, delay=delay, leave=bool(wanted), miniters=1) as bar:
        yield Progress(bar)
