"""The options that commands share, and their reading."""

import shlex
import sys
import warnings
from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

from colomoto_mpsim.adapters.rules import INITIAL_STATE
from colomoto_mpsim.cli import readouts as readout_flags
from colomoto_mpsim.cli.sampling import number
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.facade.model import Model, load, network_of
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.phenotypes import read_phenotypes
from colomoto_mpsim.model.readouts import Score, read_readouts
from colomoto_mpsim.model.start import randomness
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.model.tables.sheet import is_table, sheet_of
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.studies.ensemble import Ensemble, changed, is_ensemble, recorded_by_member

_MAKE_MEMBERS = ("cohort", "random_speeds", "versions")  # the options that make an ensemble


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument(
        "model",
        metavar="MODEL",
        help="a model's file (bnet, SBML-qual, GINsim, MaBoSS, ...), a URL, or pyboolnet:NAME",
    )
    parser.add_argument(
        "--config", action="append", metavar="FILE", help="a MaBoSS .cfg file; may be repeated"
    )
    parser.add_argument(
        "--parameter",
        action="append",
        metavar="NAME=NUMBER",
        help="overrides a parameter of a MaBoSS model: escape=1e-5 for $escape; may be repeated",
    )
    parser.add_argument(
        "--speed",
        action="append",
        metavar="NAME=SPEED",
        help="how fast a component changes: p53=0.1, or Mdm2=2:1 for up and down; may be repeated. "
        "'none' drops the speeds that the file has",
    )


def add_start(parser: ArgumentParser, meaning: str) -> None:
    add = parser.add_argument
    add(
        "--init",
        action="append",
        help=f"{meaning}: 'TNF,ATP,E2F1=2,FAS=*,ROS=0.3', 'random', 'inputs', a stored state's "
        "name, a .csv table of states, or a saved .json result to go on from",
    )
    add("--default", choices=["0", "1", "*"], default="0", help="the level of the other components")


def add_mutations(parser: ArgumentParser, meaning: str) -> None:
    add = parser.add_argument
    add(
        "--mutate",
        action="append",
        metavar="MUTATION",
        help=f"{meaning}: 'p53=0', 'p53%%0 NICD%%1' or a stored mutant's name; may be repeated",
    )
    add("--no-clamp", action="store_true", help="mutated components start where --init says")


def add_levels(parser: ArgumentParser) -> None:
    parser.add_argument("--levels", action="store_true", help="in CSV, give levels and not bits")


def add_study(
    parser: ArgumentParser, mutate_help: str = "a mutation of the model", phenotypes: bool = True
) -> None:
    """The model, where runs start, and what is asked of them."""
    add_model(parser)
    add_start(parser, "the initial state")
    add_mutations(parser, mutate_help)
    add = parser.add_argument
    add(
        "--readout",
        "--readouts",
        action="append",
        metavar="[NAME=]RULE",
        help="what to follow, each by itself: components 'EMT,Apoptosis', a rule 'A & !B', or a "
        "score 'growth=A - 0.5 B'; may be repeated",
    )
    if phenotypes:
        add(
            "--phenotype",
            action="append",
            metavar="[NAME=]RULE",
            help="a class of attractors; may be repeated, and the first that holds wins",
        )


def add_rates(parser: ArgumentParser, default: str | None = "uniform") -> None:
    parser.add_argument(
        "--rates",
        default=default,
        help="uniform (default), single, exponential, reciprocal, or weights such as 4,2,1",
    )
    parser.add_argument("--exact", action="store_true", help="solve the Markov chain, not sample")


def add_dynamics(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--dynamics",
        action="append",
        help=f"{', '.join(NAMED)} (default: all four) or DEPTH/RATES; may be repeated",
    )


def add_conditions(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--conditions", metavar="FILE", help="a CSV table: each row overrides some of --init")
    add(
        "--condition",
        action="append",
        metavar="NAME:INIT",
        help="one condition, as in 'stress:TNF,FAS=0'; may be repeated",
    )


def conditions(args: Namespace) -> Any:
    if args.condition is None:
        return args.conditions
    if args.conditions is not None:
        raise MPSimError("give either --conditions or --condition, not both")
    parts = [text.partition(":") for text in args.condition]
    named = {name.strip(): init if colon else name for name, colon, init in parts}
    if len(named) < len(parts):
        raise MPSimError("--condition: a name is given more than once")
    return named


def items(texts: list[str]) -> list[str]:
    """The entries of a repeated option, each of which may list several."""
    return [item.strip() for text in texts for item in text.split(",") if item.strip()]


def components(texts: list[str] | None, source: Model) -> list[str] | None:
    """`items`, where a component's name may hold a comma."""
    known = network_of(source).components
    return None if texts is None else [name for text in texts for name in known.split(text)]


def law(text: str, what: str) -> Any:
    """A name, a number, weights ``4,2,1`` or depths by component ``a=3,b=1``."""
    try:
        if "=" in text:
            pairs = [item.rpartition("=")[::2] for item in items([text])]
            return distinct([(name.strip(), number(depth)) for name, depth in pairs], what)
        if "," in text or (what == "--rates" and text.strip()[:1] in "+-.0123456789"):
            return [float(item) for item in text.strip().removesuffix(",").split(",")]
        return text if text.strip()[:1].isalpha() else number(text)
    except MPSimError:
        raise
    except ValueError:
        raise MPSimError(f"{what}: cannot read the numbers in {excerpt(text)}") from None


def distinct(pairs: list[tuple[str, Any]], what: str) -> dict[str, Any]:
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


def model(args: Namespace) -> Model:
    """The model with its configuration files and speeds, before any mutation."""
    if is_ensemble(args.model):
        raise MPSimError(
            f"{args.model}: {args.command!r} takes one model, and no folder or zip of them"
        )
    return with_speeds(args, load(args.model, config=args.config, parameters=parameters(args)))


def parameters(args: Namespace) -> dict[str, float] | None:
    if args.parameter is None:
        return None
    pairs = []
    for entry in items(args.parameter):
        name, _, text = entry.partition("=")
        if not name.strip():
            raise MPSimError(
                f"--parameter: {excerpt(entry)} has no name. The shell replaces $NAME, "
                "so leave the $ out"
            )
        try:
            pairs.append((name.strip(), float(text)))
        except ValueError:
            raise MPSimError(f"--parameter: expected NAME=NUMBER, not {excerpt(entry)}") from None
    return distinct(pairs, "--parameter")


def model_or_ensemble(args: Namespace) -> Model | Ensemble:
    if not is_ensemble(args.model):
        return model(args)
    if args.parameter:
        raise MPSimError("--parameter is for one model, not for a folder or a zip of them")
    ensemble = Ensemble(args.model, config=args.config)
    if args.speed is None:
        return ensemble
    return recorded_by_member(changed(ensemble, partial(with_speeds, args)))


def with_speeds(args: Namespace, source: Model) -> Model:
    """The model at the speeds of ``--speed``. The other components keep theirs."""
    if args.speed is None:
        return source
    known, entries = network_of(source).components, components(args.speed, source) or []
    if "none" in entries:
        source = source.with_speeds(None)
    pairs: list[tuple[str, Any]] = []
    for entry in entries:
        name, _, text = entry.rpartition("=")
        try:
            if entry != "none":
                up, down = text.split(":") if ":" in text else (text, text)
                pairs.append((name.strip(), (float(up), float(down))))
        except ValueError:
            message = f"--speed: expected NAME=SPEED or NAME=UP:DOWN, not {excerpt(entry)}"
            raise MPSimError(message) from None
    given = distinct(pairs, "--speed")
    with located("--speed"):
        changed = {bit for name in given for bit in known.bits(name)}
        kept = {bit: pair for bit, pair in network_of(source).speeds.items() if bit not in changed}
        return source.with_speeds(kept | given)


def mutant(args: Namespace) -> Model:
    return mutated(args, model(args))


def mutated(args: Namespace, wild: Model | Ensemble) -> Any:
    return wild if args.mutate is None else wild.mutate(args.mutate, not args.no_clamp)


def phenotypes(args: Namespace, source: Model) -> dict[str, Any] | None:
    """The phenotypes by name, checked before any long work."""
    if args.phenotype is None:
        return None
    if args.readout is not None:
        raise MPSimError("give either --readout or --phenotype, not both")
    known = network_of(source).components
    named = distinct(
        [readout_flags.phenotype(text, known) for text in args.phenotype], "--phenotype"
    )
    read_phenotypes(known, named)
    return named


def readouts(args: Namespace, source: Model) -> dict[str, str | Score] | None:
    """The read-outs by name, checked before any long work."""
    if args.readout is None:
        return None
    known = network_of(source).components
    pairs = [pair for text in args.readout for pair in readout_flags.readouts(text, known)]
    read_readouts(known, named := distinct(pairs, "--readout"))
    return named


def start(args: Namespace, source: Model) -> dict[str, Any]:
    """The arguments ``init`` and ``default``. With no ``--init``, the model may name a state."""
    default = args.default if args.default == "*" else int(args.default)
    network = network_of(source)
    texts = args.init or [network.default_init or ""]
    if args.init is None:
        origin = f"every component starts at {args.default}"
        origin = f"runs start from the model's state {texts[0]!r}" if texts[0] else origin
        print(f"mpsim: no --init, so {origin}", file=sys.stderr)
    init = _init(texts)
    has_members = is_ensemble(args.model) or any(map(vars(args).get, _MAKE_MEMBERS))
    if isinstance(init, EnsemblePropensities) and not has_members:
        raise MPSimError(f"--init: {texts[0]} is an ensemble's result, and this is one model")
    if isinstance(init, str) and _names_a_state(network, texts):
        law = read_start(network, init, default).describe(network.components)
        if random := randomness(law, network.components):
            print(f"mpsim: the stored state is {random}", file=sys.stderr)
    elif stored := network.default_init or (
        INITIAL_STATE in network.named_states and INITIAL_STATE
    ):
        _tell_of_unused_state(network, stored, init, default)
    return {"init": init, "default": default}


def _tell_of_unused_state(network: Network, stored: str, init: Any, default: int | str) -> None:
    """Say so if ``--init`` leaves components at the default that the model's own state sets."""
    if isinstance(init, Propensities | EnsemblePropensities):
        return
    try:
        with warnings.catch_warnings(action="ignore"):
            low, high = (read_start(network, init, level).cube() for level in (0, 1))
    except MPSimError:  # the analysis reads it again, and reports any fault
        return
    if (low == high).all():
        return
    origin = "at random" if default == "*" else f"at {default}"
    notice = f"the model's state {stored!r} is not used: what --init leaves out starts {origin}"
    if isinstance(init, str) and init.strip():
        notice += f". To keep the rest of it, write --init {shlex.quote(f'{stored},{init}')}"
    elif isinstance(init, str):
        notice += f". To start from it, write --init {stored}"
    print(f"mpsim: {notice}", file=sys.stderr)


def _names_a_state(network: Network, texts: list[str]) -> bool:
    return not network.named_states.keys().isdisjoint([*texts, *items(texts)])


def _init(texts: list[str]) -> Any:
    paths = [text for text in texts if is_table(text) or text.lower().endswith(".json")]
    if not paths:
        return ",".join(texts)
    if len(texts) > 1:
        raise MPSimError(f"--init: {paths[0]} cannot be combined with another --init")
    if not paths[0].lower().endswith(".json"):
        return sheet_of(paths[0])
    from colomoto_mpsim.analyses.loading import load_result  # it imports every analysis

    if not isinstance(result := load_result(paths[0]), Propensities | EnsemblePropensities):
        raise MPSimError(f"--init: {paths[0]} is not the result of 'mpsim run'")
    return result
