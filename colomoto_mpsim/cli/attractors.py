"""List the attractors, or those on which a rule holds, without simulating."""

import json
from argparse import ArgumentParser, Namespace
from functools import partial

from colomoto_mpsim.analyses import views
from colomoto_mpsim.cli import options, output, sampling
from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.io import files


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser)
    add = parser.add_argument
    add(
        "--where",
        metavar="RULE",
        help="keep those on which the rule always holds; 'X=*' for those on which X oscillates",
    )
    options.add_start(parser, "keep those that can be reached from this state")
    options.add_mutations(parser, "a mutation of the model")
    add("--limit", type=sampling.number, default=0, metavar="N", help="list at most that many")
    options.add_levels(parser)
    output.add_arguments(parser, plots=False)


def execute(args: Namespace) -> None:
    output.check(args)
    model = options.mutant(args)
    start = options.start(args, model) if args.init else {}
    arguments = {
        "reachable_from": start.pop("init", None),
        "limit": args.limit,
        "where": args.where,
        **start,
    }
    found = model.attractors(**arguments)
    heading = counted(len(found), "attractor")
    heading += f" where {args.where}" if args.where else ""
    heading += " within reach" if args.init else ""
    heading += ", which is the limit" if 0 < args.limit <= len(found) else ""
    asked = {"model": files.last_name(args.model), "mutations": args.mutate, "start": args.init}
    view = views.of_attractors(found, network_of(model), heading, args.levels)
    html = partial(views.attractors_as_html, view, model, asked, **arguments)
    output.emit(args, view, html, lambda: json.dumps(found, indent=1))
