"""The ``mpsim`` command."""

import argparse
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any, NoReturn

from colomoto_mpsim._version import __version__
from colomoto_mpsim.cli import flags
from colomoto_mpsim.cli.flags import with_flags
from colomoto_mpsim.errors import MPSimError, MPSimWarning

# Each is a module of this folder, with `add_arguments` and `execute`.
_COMMANDS = (
    "demo",
    "info",
    "attractors",
    "run",
    "timecourse",
    "validate",
    "screen",
    "search",
    "explain",
    "profile",
    "timescales",
    "compare",
    "witness",
    "experiment",
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise MPSimError(f"{message} (see '{self.prog} --help')")


def parser() -> argparse.ArgumentParser:
    return _parsers()[0]


def _parsers(
    names: Sequence[str] = _COMMANDS,
) -> tuple[argparse.ArgumentParser, Mapping[str, argparse.ArgumentParser]]:
    """The main parser, and that of each of those commands."""
    # Abbreviated flags would break as soon as a release added a flag that starts the same way.
    main_parser = _Parser(
        "mpsim", description="Most Permissive simulation of Boolean networks.", allow_abbrev=False
    )
    main_parser.add_argument("--version", action="version", version=f"mpsim {__version__}")
    commands = main_parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in names:
        module = import_module(f"{__name__}.{name}")
        summary = module.__doc__
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(execute=module.execute, command=name)
    return main_parser, commands.choices


def _read(words: Sequence[str]) -> argparse.Namespace:
    # Only the command that is asked for is imported, unless the help or an error names them all.
    asked = [word for word in words[:1] if word in _COMMANDS]
    main_parser, _ = _parsers(asked or _COMMANDS)
    args, unknown = main_parser.parse_known_args(words)
    if unknown:
        _, commands = _parsers()
        flags.refuse(unknown, args.command, commands)
    flags.warn_of_idle(words, args)
    return args


def _show_warning(shown: set[str], message: Warning | str, *_: Any, **__: Any) -> None:
    if str(message) not in shown:
        shown.add(str(message))
        print(f"mpsim: warning: {with_flags(message)}", file=sys.stderr)


@contextmanager
def _ending_in_order() -> Iterator[None]:
    """SIGTERM, as a cluster sends it, then ends the workers and leaves no draft of a file."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 1 for a failed check, 2 for bad input, 130 after Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(), _ending_in_order():
            warnings.simplefilter("always", MPSimWarning)
            warnings.showwarning = partial(_show_warning, set())
            args = _read(sys.argv[1:] if argv is None else argv)
            status = args.execute(args)
        sys.stdout.flush()
    except MPSimError as error:
        print(f"mpsim: error: {with_flags(error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("mpsim: interrupted", file=sys.stderr)
        return 130
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            print(f"mpsim: error: {error}", file=sys.stderr)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes it on exit
        return 141 if isinstance(error, BrokenPipeError) else 2
    return int(status or 0)
