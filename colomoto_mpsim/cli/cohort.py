"""``--cohort`` and ``--random-speeds``: an ensemble that is made from one model."""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from colomoto_mpsim.cli import options
from colomoto_mpsim.common.checks import seed_or_fresh
from colomoto_mpsim.errors import MPSimError, excerpt, located, suggestion
from colomoto_mpsim.facade.model import Model
from colomoto_mpsim.io.tables import value_of
from colomoto_mpsim.studies.checkpoint import resumed
from colomoto_mpsim.studies.cohort import INITIAL, KINDS, keeps_own_starts
from colomoto_mpsim.studies.ensemble import Ensemble, is_ensemble
from colomoto_mpsim.studies.random_speeds import SIZE

_KEYS = (*KINDS, "genes", "factor")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--cohort",
        action="append",
        metavar="KIND=FILE",
        help="personalise the model for each row of a table of mutations, expression or states; "
        "may be repeated. 'genes=FILE' gives each gene's component and the effect of its "
        "mutation, and 'factor=10' sets how much expression changes speeds (default: 100)",
    )
    parser.add_argument(
        "--random-speeds",
        metavar="SPREAD[:SIZE]",
        help=f"study the model at SIZE sets of random speeds (default: {SIZE}), whose factors "
        "differ by at most SPREAD, such as 10; --seed fixes them too",
    )


def source(args: Namespace) -> Model | Ensemble:
    """The model, the ensemble or the cohort that the command is about."""
    if args.random_speeds is not None:
        return _at_random_speeds(args)
    if args.cohort is None:
        return options.model_or_ensemble(args)
    if is_ensemble(args.model):
        raise MPSimError("--cohort personalises one model, not a folder or a zip of them")
    given, model = _given(args.cohort), options.model(args)
    if _is_under_the_tables(args):
        given["init"] = options.start(args, model)["init"]
    return Ensemble.from_tables(model, **given)


def _at_random_speeds(args: Namespace) -> Ensemble:
    if args.cohort or is_ensemble(args.model):
        raise MPSimError("--random-speeds takes one model: no cohort, folder or zip")
    # One seed must repeat the whole command, so the runs get that of the speeds. A checkpoint
    # that is resumed has its own.
    _, seed = resumed(getattr(args, "checkpoint", None), args.seed)
    args.seed = seed_or_fresh(seed)
    model = options.model(args)
    spread, has_size, size = args.random_speeds.partition(":")
    numbers: list[Any] = [value_of(spread.strip()), value_of(size.strip()) if has_size else SIZE]
    with located("--random-speeds"):
        return Ensemble.from_speeds(model, numbers[0], numbers[1], args.seed)


def start(args: Namespace, first: Model) -> dict[str, Any]:
    """`options.start`, where each member of a cohort starts from its own state."""
    if args.cohort is None or (args.init and not _is_under_the_tables(args)):
        return options.start(args, first)
    print(f"mpsim: each member starts from its own state {INITIAL!r}", file=sys.stderr)
    return {"init": INITIAL, "default": args.default if args.default == "*" else int(args.default)}


def _is_under_the_tables(args: Namespace) -> bool:
    """Whether the tables override ``--init``: not if it names their state, or a saved result."""
    if not args.init or keeps_own_starts(args.init):
        return False
    return not args.init[0].lower().endswith(".json")


def _given(texts: list[str]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for text in texts:
        key, _, value = map(str.strip, text.partition("="))
        if key not in _KEYS or not value:
            raise MPSimError(
                f"--cohort: expected mutations=FILE, expression=FILE, states=FILE, "
                f"genes=FILE or factor=NUMBER, not {excerpt(text)}"
                f"{suggestion(key, set(_KEYS) - {key}, 0.7)}"
            )
        if key in given:
            raise MPSimError(f"--cohort: {key} is given more than once")
        given[key] = value
    if "factor" in given:
        given["factor"] = value_of(given["factor"])
    return given
