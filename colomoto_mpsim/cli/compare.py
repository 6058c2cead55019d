"""Put our dynamics beside MaBoSS, PyBoolNet or random kinetics."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import fields, replace
from typing import Any

from colomoto_mpsim.analyses.compare.call import Simulator, compare, read_simulators
from colomoto_mpsim.cli import options, output, sampling
from colomoto_mpsim.engine.kinetics.law import Kinetics
from colomoto_mpsim.errors import MPSimError


def add_arguments(parser: ArgumentParser) -> None:
    options.add_study(parser)
    options.add_dynamics(parser)
    parser.add_argument(
        "--simulator",
        "--simulators",
        action="append",
        help="maboss (default), pyboolnet, kinetics, biased-kinetics or none; may be repeated",
    )
    add = parser.add_argument_group(
        "kinetics",
        "These change the laws among the simulators. With no --simulator, it is kinetics.",
    ).add_argument
    add("--spread", type=float, metavar="RATIO", help="of the time constants (default: 10)")
    for kind in ("activators", "inhibitors"):
        add(f"--{kind}", type=_range, metavar="LOW,HIGH", help="the range of their thresholds")
    add("--hill", type=float, metavar="N", help="the Hill exponent, over 1 (default: 4)")
    sampling.add_arguments(parser, without=("precision",))
    output.add_arguments(parser)


def _range(text: str) -> float | list[float]:
    try:
        ends = [float(end) for end in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"expected a range such as 0.1,0.9, not {text!r}") from None
    return ends[0] if len(ends) == 1 else ends


def _simulators(args: Namespace) -> list[str] | dict[str, Simulator]:
    given = {each.name: getattr(args, each.name) for each in fields(Kinetics)}
    changes = {name: value for name, value in given.items() if value is not None}
    usual = "kinetics" if changes else "maboss"
    names = [name for name in options.items(args.simulator or [usual]) if name != "none"]
    if not changes:
        return names
    simulators = dict(read_simulators(names))
    laws = {title: each for title, each in simulators.items() if isinstance(each, Kinetics)}
    if not laws:
        raise MPSimError(f"--{next(iter(changes))} is for kinetics: add --simulator kinetics")
    return simulators | {title: replace(law, **changes) for title, law in laws.items()}


def execute(args: Namespace) -> None:
    output.check(args)
    model = options.mutant(args)
    simulators = _simulators(args)
    with sampling.arguments(args) as runs:
        table = compare(
            model,
            dynamics=options.dynamics(args),
            simulators=simulators,
            readouts=options.readouts(args, model),
            phenotypes=options.phenotypes(args, model),
            **options.start(args, model),
            **runs,
        )

    extra: dict[str, Any] = {"probabilities": table.to_dict(), "missed": table.missed}
    if not args.readout:
        extra["attractors"] = table.attractors
    output.emit_result(args, table, **extra)
