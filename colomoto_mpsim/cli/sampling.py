"""The flags that say how many runs to take, how far, within what budgets and where."""

import logging
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from colomoto_mpsim.errors import MPSimError, import_extra

_CONNECT_SECONDS = 10


def number(text: str) -> int | float:
    try:
        return int(text)
    except ValueError:
        return float(text)


def time(text: str) -> float | tuple[float, ...] | str:
    """``50``, ``100:300`` or ``stored``. The analysis refuses anything else."""
    try:
        ends = tuple(map(float, text.split(":")))
    except ValueError:
        return text
    return ends[0] if len(ends) == 1 else ends


COUNT: dict[str, Any] = {"type": number, "metavar": "N"}
_FLAGS: dict[str, dict[str, Any]] = {
    "time": {
        "type": time,
        "help": "read the runs at a time, and not where they end: an instant '50', a window to "
        "average over '100:300', or 'stored' for a MaBoSS model's own",
    },
    "runs": COUNT | {"help": "the number of runs (default: 10000)"},
    "precision": {
        "type": float,
        "metavar": "WIDTH",
        "help": "in place of --runs: sample until every 95%% interval is that narrow",
    },
    "seed": COUNT | {"help": "fixes the result"},
    "jobs": COUNT | {"help": "the number of cores to use (default: all)"},
    "max_steps": COUNT | {"help": "the steps after which a run is unresolved"},
    "max_trials": COUNT | {"help": "the trials in a step"},
    "approximate": {"action": "store_true", "help": "finish steps out of trials inexactly"},
}
"""By the argument that each becomes."""


def flag_of(argument: str) -> str:
    return f"--{argument.replace('_', '-')}"


def add_arguments(parser: ArgumentParser, without: tuple[str, ...] = (), **helps: str) -> None:
    """``helps`` explain the flags that have a meaning of their own in this command."""
    group = parser.add_argument_group("sampling")
    for name, settings in _FLAGS.items():
        if name not in without:
            group.add_argument(flag_of(name), **settings).help = helps.get(name, settings["help"])
    group.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to run on")
    group.add_argument("--quiet", action="store_true", help="show no progress bar")


def add_seed(parser: ArgumentParser) -> None:
    """For a command that has few of the other flags."""
    parser.add_argument("--seed", **_FLAGS["seed"])
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")


@contextmanager
def arguments(args: Namespace) -> Iterator[dict[str, Any]]:
    """The arguments for the flags that the user gave. Any executor lasts as long as this."""
    given = {name: value for name in _FLAGS if (value := getattr(args, name, None)) is not None}
    with _executor(getattr(args, "scheduler", None)) as executor:
        yield given | {"executor": executor, "progress": False if args.quiet else None}


@contextmanager
def _executor(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MPSimError(f"--scheduler: no Dask scheduler at {address}: {error}") from None
    # A lost scheduler gets one line of ours, not pages of Dask's.
    for name in ("distributed", "distributed.client", "tornado.application", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with client:
        yield client.get_executor()
