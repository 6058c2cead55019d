"""Progress bars, on standard error or in a notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec

Advance = Callable[[int], object]

_DELAY_SECONDS = 1.0


def in_notebook() -> bool:
    """Whether this is a Jupyter kernel. Finding out imports nothing."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


@contextmanager
def progress_bar(wanted: bool | None, total: int | None, unit: str) -> Iterator[Advance]:
    """A function that moves a bar on. ``None`` wants one for long work that someone watches."""
    watched = in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched if wanted is None else wanted):
        yield lambda done: None
        return
    if in_notebook() and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm
    else:
        from tqdm import tqdm
    delay = 0 if wanted else _DELAY_SECONDS
    with tqdm(total=total, unit=unit, delay=delay, leave=bool(wanted)) as bar:
        yield bar.update
