"""Describe a model: its components, inputs, outputs, speeds, stored states and stored mutants."""

import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from colomoto_mpsim.cli import ensemble_info, options
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.mutations import describe
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.studies.ensemble import Ensemble


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser)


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
        own = cube[None, [known.index[bit] for bit in bits]]
        if (own == FREE).any():
            random += 1
        elif level := cubes.levels_of(own)[0]:
            active.append(f"{known.shown(component)}={level}")
    levels = textwrap.shorten(" ".join(active), 200, placeholder=" ...")
    parts = [levels, f"{random} of {len(known.grouped(True))} components random" if random else ""]
    return "; ".join(filter(None, parts)) or "none active"


def execute(args: Namespace) -> None:
    model = options.model_or_ensemble(args)
    if isinstance(model, Ensemble):
        print(ensemble_info.page_of(model).text())
        return
    network = network_of(model)
    components, shown = network.components, network.components.shown

    def titled(name: str) -> str:
        label = components.labels.get(name, name)
        return name if label == name else f"{name} ({label})"

    rules = network.by_name.items()
    print(f"{len(model)} components, {sum(len(rule.regulators) for _, rule in rules)} regulations")
    _print_list("Components", [titled(name) for name in model.components])
    _print_list("Inputs", list(map(shown, model.inputs)))
    _print_list("Outputs", list(map(shown, model.outputs)))
    constants = {shown(name): rule.constant for name, rule in rules if rule.constant is not None}
    _print_list("Constants", [f"{name}={value}" for name, value in constants.items()])
    levels = model.multivalued.items()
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
