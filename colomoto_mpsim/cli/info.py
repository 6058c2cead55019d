"""Describe a model: its components, levels, stored states and stored mutants."""

import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from colomoto_mpsim.cli import options
from colomoto_mpsim.facade import load, network_of
from colomoto_mpsim.model.mutations import describe


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser)


def _print_list(title: str, entries: Sequence[str]) -> None:
    text = f"{title} ({len(entries)}): {', '.join(entries) or 'none'}"
    print(
        textwrap.fill(
            text, 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    )


def execute(args: Namespace) -> None:
    model = load(args.model)
    network = network_of(model)
    components = network.components

    def titled(name: str) -> str:
        return f"{name} ({components.labels[name]})" if name in components.labels else name

    rules = network.by_name.items()
    print(f"{len(model)} components, {sum(len(rule.regulators) for _, rule in rules)} regulations")
    _print_list("Components", [titled(name) for name in model.components])
    _print_list("Inputs", [n for n, rule in rules if (rule.regulators, rule.signs) == ((n,), (1,))])
    _print_list("Constants", [f"{n}={r.constant}" for n, r in rules if r.constant is not None])
    _print_list("Multivalued", [f"{n} (0 to {len(bits)})" for n, bits in model.multivalued.items()])
    _print_list("Not locally monotone", model.non_monotone)
    print(f"Stored states, for --init ({len(network.named_states)}):")
    for name, state in network.named_states.items():
        levels = " ".join(f"{key}={level}" for key, level in state.items() if level not in ("*", 0))
        print(f"  {name}: {textwrap.shorten(levels, 200, placeholder=' ...') or 'none active'}")
    print(f"Stored mutants, for --mutate ({len(network.named_mutations)}):")
    for name, mutation in network.named_mutations.items():
        print(f"  {name}: {describe(mutation) or 'no change'}")
    print(f"Hash: {model.fingerprint}")
