"""List the attractors, or those on which a rule holds, without simulating."""

import json
from argparse import ArgumentParser, Namespace

import numpy as np
import pandas as pd

from colomoto_mpsim._version import __version__
from colomoto_mpsim.cli import options, output, sampling
from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.io import files
from colomoto_mpsim.model.readouts import Roles
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.pages import report
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.outcomes import add_attractors
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.storage import spreadsheet

_SHOWN = 40


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser)
    add = parser.add_argument
    add("--where", metavar="RULE", help="keep those on the whole of which the rule holds")
    options.add_start(parser, "keep those that can be reached from this state")
    options.add_mutations(parser, "a mutation of the model")
    add("--limit", type=sampling.number, default=0, metavar="N", help="list at most that many")
    options.add_levels(parser)
    output.add_arguments(parser, plots=False)


def execute(args: Namespace) -> None:
    output.check(args)
    model = options.mutant(args)
    start = options.start(args, model) if args.init else {}
    found = model.attractors(start.pop("init", None), args.limit, where=args.where, **start)
    components = network_of(model).components
    values = [[FREE if value == "*" else value for value in each.values()] for each in found]
    rows = np.array(values, np.uint8).reshape(len(found), len(components))

    def first_look() -> Page:
        heading = counted(len(found), "attractor")
        heading += f" where {args.where}" if args.where else ""
        heading += " within reach" if args.init else ""
        heading += ", which is the limit" if 0 < args.limit <= len(found) else ""
        page = Page(heading)
        if found:
            add_attractors(page, rows[:_SHOWN], components, Roles.of(network_of(model)), {})
        if len(found) > _SHOWN:
            page.add(f"... and {len(found) - _SHOWN:,} more, which --format csv lists.")
        return page

    def table() -> pd.DataFrame:
        kinds = pd.DataFrame({"kind": cubes.kinds(rows)})
        states = cubes.columns(rows, components, args.levels, kinds)
        return pd.concat([kinds, states], axis=1)

    def html() -> str:
        asked = {"model": files.last_name(args.model), "mutations": args.mutate, "start": args.init}
        record = {"model_hash": model.fingerprint, "version": __version__}
        listed = Part("Attractors", table, "A * marks a component that oscillates.")
        return report.html_of(Contents(first_look(), [], [listed]), asked | record)

    output.emit(
        args,
        table=lambda: first_look().text(),
        csv=lambda: spreadsheet.to_csv(table()),
        json=lambda: json.dumps(found, indent=1),
        html=html,
    )
