"""Find how likely each attractor is, and how the read-outs end."""

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

import pandas as pd

from colomoto_mpsim.analyses.simulate import simulate
from colomoto_mpsim.analyses.solve import solve
from colomoto_mpsim.cli import cohort, options, output, sampling
from colomoto_mpsim.cli.spelling import text_of
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.errors import MPSimError, located
from colomoto_mpsim.facade.model import Model, network_of
from colomoto_mpsim.model.readouts import read_readouts
from colomoto_mpsim.results import access
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.pages import contents, outcomes
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page, number, ranges, text_table
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.storage import spreadsheet
from colomoto_mpsim.studies.ensemble import first_network

Found = Propensities | EnsemblePropensities


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "MODEL may also be a folder or a zip of models, which are pooled."
    options.add_study(parser)
    cohort.add_arguments(parser)
    add = parser.add_argument
    add(
        "--by", action="append", metavar="NAMES", help="split the activity by these, such as inputs"
    )
    add(
        "--depth",
        help="a number, max, exponential (default), reciprocal, polynomial, weights such as 4,2,1, "
        "or depths by component such as a=3,b=1",
    )
    options.add_rates(parser, default=None)
    add("--dynamics", action="append", help=f"in place of those two: {', '.join(NAMED)}")
    sampling.add_arguments(parser)
    add("--checkpoint", metavar="DIR", help="keep finished members there, and resume from it")
    options.add_levels(parser)
    output.add_arguments(parser)
    add("--fates", metavar="FILE", help="write the read-outs' combinations as CSV")
    add("--plot-fates", metavar="FILE", help="draw the commonest of them")


def _law(args: Namespace) -> dict[str, Any]:
    given = {name: text for name in ("depth", "rates") if (text := getattr(args, name)) is not None}
    law = {name: options.law(text, f"--{name}") for name, text in given.items()}
    if (dynamics := options.dynamics(args)) is None:
        return law
    if len(dynamics) != 1:
        raise MPSimError("--dynamics: run takes one; 'mpsim compare' puts several side by side")
    return law | {"dynamics": dynamics[0]}


def execute(args: Namespace) -> None:
    output.check(args, tables=("fates",), pictures=("plot_fates",))
    source = options.mutated(args, cohort.source(args))
    model = Model(first_network(source))
    phenotypes, readouts = options.phenotypes(args, model), options.readouts(args, model)
    by = _splitters(args, model)
    study = _law(args) | cohort.start(args, model)
    study["readouts"] = None if readouts is None else by | readouts
    result: Found
    if not args.exact:
        with sampling.arguments(args) as runs:
            result = simulate(source, **study, **runs, checkpoint=args.checkpoint)
    elif isinstance(source, Model):
        result = solve(source, **study, time=args.time)
    else:
        raise MPSimError("--exact is for one model; an ensemble is sampled")
    if phenotypes is not None:
        _emit_phenotypes(args, result, phenotypes)
    elif by:
        _emit_split(args, result, readouts, list(by))
    elif isinstance(result, Propensities):
        output.emit_result(args, result, csv=partial(result.to_csv, levels=args.levels))
    else:
        output.emit_result(args, result)
    if args.fates:
        fates = result.fate_table(readouts).reset_index()
        spreadsheet.write_csv(args.fates, spreadsheet.to_csv(fates))
    output.draw(args.plot, partial(_plot, result, phenotypes, readouts, list(by)))
    output.draw(args.plot_fates, partial(result.plot_fates, readouts))


def _plot(result: Found, phenotypes: Any, readouts: Any, by: list[str]) -> Any:
    if not isinstance(result, Propensities):
        return result.plot(readouts)
    return result.plot_activity(readouts, by) if by else result.plot(phenotypes)


def _plot_title(result: Found, title: str) -> str:
    """What `_plot` draws: of an ensemble, always its members."""
    return title if isinstance(result, Propensities) else "Members"


def _splitters(args: Namespace, model: Model) -> dict[str, Any]:
    """The components of ``--by``, by the names that tables give them."""
    if args.by is None:
        return {}
    if args.phenotype:
        raise MPSimError("--by splits read-outs: give --readout in place of --phenotype")
    with located("--by"):
        names = read_readouts(
            network_of(model).components, options.components(args.by, model)
        ).named
    return {name: name for name in names}


def _emit_split(args: Namespace, result: Found, readouts: Any, by: list[str]) -> None:
    table, outcome = result.activity(readouts, by), access.outcome_of(result)
    whole, shown = access.page_of(result), access.activity_to_show(result, readouts, by)
    page = Page(whole.heading, whole.about)
    page.add_table(outcomes.shown_activity(shown, outcome), f"Activity by {', '.join(by)}:")
    outcomes.add_half_note(page, shown["oscillating"].any(), has_bounds=True)
    outcomes.add_caveats(page, {"": outcome})
    flat = table.reset_index(allow_duplicates=True)

    def reported() -> Contents:
        answer = contents.activity(lambda: flat, f"Activity by {', '.join(by)}")
        plot = Part(_plot_title(result, "Activity"), partial(_plot, result, None, readouts, by))
        return access.contents_of(result).answering(page, plot, answer)

    output.emit_result(
        args,
        result,
        table=partial(text_of, page),
        csv=partial(spreadsheet.to_csv, flat),
        html=partial(output.report, result, reported),
    )


def _emit_phenotypes(args: Namespace, result: Found, phenotypes: dict[str, Any]) -> None:
    table, is_exact = result.phenotype_table(phenotypes), result.runs is None
    if result.approximated_runs:
        table["approximated_runs"] = result.approximated_runs
    shown = {
        "phenotype": list(table.index),
        "probability": [number(share, is_exact) for share in table["probability"]],
    }
    if not is_exact:
        shown["95% interval"] = ranges(table["ci_low"], table["ci_high"])

    def reported() -> Contents:
        whole, answer = access.contents_of(result), contents.shares(lambda: table, "Phenotypes")
        whole.page.add_table(pd.DataFrame(shown), "Phenotypes:")
        plot = Part(_plot_title(result, "Phenotypes"), partial(_plot, result, phenotypes, None, []))
        return whole.answering(whole.page, plot, answer)

    output.emit(
        args,
        html=partial(output.report, result, reported),
        table=lambda: f"{text_table(shown)}\n\n{text_of(access.page_of(result))}",
        csv=partial(spreadsheet.to_csv, table.reset_index()),
        json=partial(access.as_json, result, phenotypes=table["probability"].to_dict()),
    )
