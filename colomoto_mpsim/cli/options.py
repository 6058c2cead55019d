"""The options that commands share, and their reading."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from colomoto_mpsim.engine.dynamics import NAMED
from colomoto_mpsim.errors import MPSimError, excerpt, import_extra
from colomoto_mpsim.facade import Model, load, network_of
from colomoto_mpsim.model.phenotypes import read_phenotypes

_CONNECT_SECONDS = 10


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument(
        "model",
        metavar="MODEL",
        help="a bnet, SBML-qual, GINsim or primes file, a URL, or pyboolnet:NAME",
    )


def add_study(parser: ArgumentParser, mutate_help: str = "a mutation of the model") -> None:
    """The model, where walks start, and how many there are."""
    add_model(parser)
    add = parser.add_argument
    add(
        "--init",
        action="append",
        help="the initial state: 'TNF,ATP,E2F1=2,FAS=*,ROS=0.3', 'random' or a stored state's name",
    )
    add("--default", choices=["0", "1", "*"], default="0", help="the level of the other components")
    add(
        "--mutate",
        action="append",
        metavar="MUTATION",
        help=f"{mutate_help}: 'p53%%0 NICD%%1' or a stored mutant's name; may be repeated",
    )
    add("--no-clamp", action="store_true", help="mutated components start where --init says")
    add("--phenotype", action="append", metavar="NAME=RULE", help="may be repeated")
    add("--runs", type=number, metavar="N", help="the number of walks (default: 10000)")
    add("--max-steps", type=number, metavar="N", help="the steps after which a run is unresolved")
    add_seed(parser)
    add("--jobs", type=number, metavar="N", help="the number of threads (default: all cores)")


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=number, metavar="N", help="fixes the result")
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")


def add_rates(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--rates",
        default="uniform",
        help="uniform (default), single, exponential, reciprocal, or weights such as 4,2,1",
    )
    parser.add_argument("--exact", action="store_true", help="solve the Markov chain, not sample")


def add_precision(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--precision",
        type=float,
        metavar="WIDTH",
        help="in place of --runs: sample until every 95%% interval is that narrow",
    )


def add_scale(parser: ArgumentParser) -> None:
    add_precision(parser)
    add = parser.add_argument
    add("--max-trials", type=number, metavar="N", help="the trials in a step")
    add("--approximate", action="store_true", help="finish steps that are out of trials inexactly")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler to run on")


def add_dynamics(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--dynamics",
        action="append",
        help=f"{', '.join(NAMED)} (default: all four) or DEPTH/RATES; may be repeated",
    )


def number(text: str) -> int | float:
    try:
        return int(text)
    except ValueError:
        return float(text)


def items(texts: list[str]) -> list[str]:
    """The entries of a repeated option, each of which may list several."""
    return [item.strip() for text in texts for item in text.split(",") if item.strip()]


def law(text: str, what: str) -> Any:
    """A name, a number, weights ``4,2,1`` or depths by component ``a=3,b=1``."""
    try:
        if "=" in text:
            pairs = [item.rpartition("=")[::2] for item in items([text])]
            return _distinct([(name.strip(), number(depth)) for name, depth in pairs], what)
        if "," in text or (what == "--rates" and text.strip()[:1] in "+-.0123456789"):
            return [float(item) for item in text.strip().removesuffix(",").split(",")]
        return text if text.strip()[:1].isalpha() else number(text)
    except MPSimError:
        raise
    except ValueError:
        raise MPSimError(f"{what}: cannot read the numbers in {excerpt(text)}") from None


def _distinct(pairs: list[tuple[str, Any]], what: str) -> dict[str, Any]:
    names = [name for name, _ in pairs]
    for name in names:
        if names.count(name) > 1:
            raise MPSimError(f"{what}: {name!r} is given more than once")
    return dict(pairs)


def dynamics(args: Namespace) -> list[Any] | None:
    if args.dynamics is None:
        return None
    chosen: list[Any] = []
    for text in args.dynamics:
        depth, is_pair, rates = text.partition("/")
        chosen += [(law(depth, "--depth"), law(rates, "--rates"))] if is_pair else items([text])
    return chosen


def mutant(args: Namespace) -> Model:
    model = load(args.model)
    return model if args.mutate is None else model.mutate(args.mutate, not args.no_clamp)


def phenotypes(args: Namespace, model: Model) -> dict[str, str] | None:
    """The labels, checked before any long work. A bare name is its own rule."""
    if args.phenotype is None:
        return None
    parts = [text.partition("=") for text in args.phenotype]
    labels = _distinct([(n.strip(), rule if eq else n) for n, eq, rule in parts], "--phenotype")
    read_phenotypes(network_of(model).components, labels)
    return labels


def start(args: Namespace) -> dict[str, Any]:
    """The arguments ``init`` and ``default``."""
    if args.init is None:
        print(f"mpsim: no --init, so every component starts at {args.default}", file=sys.stderr)
    default = args.default if args.default == "*" else int(args.default)
    return {"init": ",".join(args.init or []), "default": default}


def sampling(args: Namespace) -> dict[str, Any]:
    """The arguments about runs, for the options that the command has and the user gave."""
    names = ("runs", "precision", "seed", "jobs", "max_steps", "max_trials", "approximate")
    given = {name: value for name in names if (value := getattr(args, name, None)) is not None}
    return given | {"progress": False if args.quiet else None}


@contextmanager
def executor(args: Namespace) -> Iterator[Executor | None]:
    if args.scheduler is None:
        yield None
        return
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(args.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MPSimError(f"--scheduler: no Dask scheduler at {args.scheduler}: {error}") from None
    with client:
        yield client.get_executor()
