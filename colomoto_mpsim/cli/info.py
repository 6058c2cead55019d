"""Describe a model: its components, speeds, stored states and stored mutants; or draw it."""

import textwrap
from argparse import ArgumentParser, Namespace
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from colomoto_mpsim.analyses.views import Page, as_many_as_fit, size_in_words
from colomoto_mpsim.cli import options, output, sampling, table_info
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.facade.model import Model, network_of
from colomoto_mpsim.model.mutations import describe
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.regulatory_graph import RegulatoryGraph
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.studies.ensemble import Ensemble

_LIST_WIDTH = 400


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser)
    options.add_mutations(parser, "a mutation of the model")
    table_info.add_arguments(parser)
    add = parser.add_argument_group("the picture of the network").add_argument
    add("--plot", metavar="FILE", help="draw the network with its signs, as .png, .pdf or .svg")
    add(
        "--around",
        action="append",
        metavar="NAMES",
        help="draw only these, their regulators and their targets: 'p53,NICD'",
    )
    add(
        "--state",
        "--init",
        dest="init",
        action="append",
        metavar="STATE",
        help="colour the components by their levels: 'TNF,E2F1=2,ROS=*', a stored state's name, "
        "a .csv table of states, or a saved .json result",
    )
    add("--default", choices=["0", "1", "*"], default="0", help="the level of the other components")
    add(
        "--attractor",
        type=sampling.number,
        metavar="N",
        help="colour them by the Nth attractor that 'mpsim attractors' lists; with --state, of "
        "those that can be reached from it",
    )


def _print_list(title: str, entries: Sequence[str]) -> None:
    text = f"{title} ({len(entries)}): {', '.join(entries) or 'none'}"
    print(
        textwrap.fill(
            text, 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    )


def _state(network: Network, name: str) -> str:
    """The components that a stored state makes active, and the number that it leaves random."""
    known, cube = network.components, read_start(network, network.named_states[name]).cube()
    active, random = [], 0
    for component, bits in known.grouped(True).items():
        own = cube[[known.index[bit] for bit in bits]]
        if (own == FREE).any():
            random += 1
        elif level := own.sum():
            active.append(f"{known.shown(component)}={level}")
    levels = textwrap.shorten(" ".join(active), 200, placeholder=" ...")
    parts = [levels, f"{random} of {len(known.grouped(True))} components random" if random else ""]
    return "; ".join(filter(None, parts)) or "none active"


def execute(args: Namespace) -> None:
    output.check(args)
    drawn = {"--around": args.around, "--state": args.init, "--attractor": args.attractor}
    for flag, value in drawn.items():
        if value is not None and args.plot is None:
            raise MPSimError(f"{flag} goes with --plot")
    if args.table and args.plot:
        raise MPSimError("give either --table or --plot, not both")
    if args.table:
        table_info.execute(args)
        return
    model = options.mutated(args, options.model_or_ensemble(args))
    if isinstance(model, Model):
        output.draw(args.plot, _picture(args, model))  # first, since its flags may be at fault
        _describe(model)
    elif args.plot:
        raise MPSimError("--plot draws one model, and no folder or zip of them")
    else:
        print(_page_of(model).text())


def _picture(args: Namespace, model: Model) -> Callable[[], Any]:
    start = options.start(args, model) if args.init else {}
    state = start.get("init")
    default = start.get("default", 0)
    if args.attractor is not None:
        number = whole_number(args.attractor, "--attractor")
        found = model.attractors(state, default=default)
        if number > len(found):
            raise MPSimError(
                f"--attractor {number}: the list has {counted(len(found), 'attractor')}"
            )
        state = found[number - 1]
    around = options.components(args.around, model)
    return partial(model.plot, around=around, state=state, default=default)


def _describe(model: Model) -> None:
    network = network_of(model)
    components = network.components
    shown = components.shown
    groups = components.grouped(True)

    def titled(name: str) -> str:
        label = components.labels.get(name, name)
        return name if label == name else f"{name} ({label})"

    regulations = counted(len(RegulatoryGraph.of(network).signs), "regulation")
    print(f"{size_in_words(components)}, {regulations}")
    _print_list("Components", [titled(name) for name in groups])
    _print_list("Inputs", list(map(shown, model.inputs)))
    _print_list("Outputs", list(map(shown, model.outputs)))
    rules = network.by_name.items()
    constants = {shown(name): rule.constant for name, rule in rules if rule.constant is not None}
    _print_list("Constants", [f"{name}={value}" for name, value in constants.items()])
    levels = components.levels.items()
    _print_list("Multivalued", [f"{shown(name)} (0 to {len(bits)})" for name, bits in levels])
    _print_list("Not locally monotone", list(map(shown, model.non_monotone)))
    speeds = [f"{shown(name)}={up:g}:{down:g}" for name, (up, down) in model.speeds.items()]
    _print_list("Speeds that are not 1, as up:down", speeds)
    if model.unit_rate != 1:
        print(f"Rate of speed 1: {model.unit_rate:g}")
    if model.time:
        print("Stored time, for --time stored: {:g} to {:g}".format(*model.time))
    print(f"Stored states, for --init ({len(network.named_states)}):")
    for name in network.named_states:
        mark = " (the default)" if name == network.default_init else ""
        print(f"  {name}{mark}: {_state(network, name)}")
    print(f"Stored mutants, for --mutate ({len(network.named_mutations)}):")
    for name, mutation in network.named_mutations.items():
        print(f"  {name}: {describe(mutation) or 'no change'}")
    print(f"Hash: {model.fingerprint}")


def _listed(title: str, names: list[str]) -> str:
    return f"{title} ({len(names):,}): {as_many_as_fit(names, room=_LIST_WIDTH) or 'none'}"


def _shared(title: str, counts: Counter[str], members: int) -> Iterator[str]:
    yield _listed(f"{title} of every member", [name for name, n in counts.items() if n == members])
    if some := [name for name, n in counts.items() if n < members]:
        yield _listed(f"{title} of only some", some)


def _page_of(ensemble: Ensemble) -> Page:
    """What the members share, and how they differ. Each is read once, and not kept."""
    members: list[str] = []
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    variants: defaultdict[str, defaultdict[str, set[object]]] = defaultdict(
        lambda: defaultdict(set)
    )
    for member, model in ensemble.items():
        network = network_of(model)
        shown = network.components.shown
        members.append(member)
        counts["Components"].update(map(shown, network.components.grouped(True)))
        counts["Inputs"].update(map(shown, network.inputs))
        counts["Outputs"].update(map(shown, network.outputs))
        counts["Stored states"].update(network.named_states.keys())
        counts["Stored mutants"].update(network.named_mutations.keys())
        for name, rule in network.by_name.items():
            variants["Rules"][shown(name)].add(rule.signature)
            variants["Speeds"][shown(name)].add(network.speeds.get(name))

    page = Page(f"Ensemble of {counted(len(members), 'model')}")
    page.add(_listed("Members", members))
    if unread := len(ensemble) - len(members):
        page.add(f"{counted(unread, 'other file')} could not be read.")
    for title, found in counts.items():
        page.add(*_shared(title, found, len(members)))
    for title, by_name in variants.items():
        differing = [name for name, forms in by_name.items() if len(forms) > 1]
        page.add(_listed(f"{title} that differ between members", differing))
    return page
