"""Find how likely each attractor is, and how the read-outs end."""

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

from colomoto_mpsim.analyses.simulate import simulate
from colomoto_mpsim.analyses.solve import solve
from colomoto_mpsim.cli import options, output
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.errors import MPSimError, located
from colomoto_mpsim.facade.model import Model, network_of
from colomoto_mpsim.model.readouts import read_readouts
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.pages import outcomes as overview
from colomoto_mpsim.results.pages import page as display
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.stats.estimates import ESTIMATE
from colomoto_mpsim.results.storage import documents, spreadsheet
from colomoto_mpsim.studies.ensemble import first_network

Found = Propensities | EnsemblePropensities


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "MODEL may also be a folder or a zip of models, which are pooled."
    options.add_study(parser)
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
    options.add_scale(parser)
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
    source = options.mutated(args, options.model_or_ensemble(args))
    model = Model(first_network(source))
    labels, readouts = options.phenotypes(args, model), options.readouts(args, model)
    by = _splitters(args, model)
    study = _law(args) | options.start(args, model)
    study["readouts"] = readouts and by | readouts
    result: Found
    if not args.exact:
        with options.executor(args) as executor:
            result = simulate(source, **study, **options.sampling(args), executor=executor)
    elif isinstance(source, Model):
        result = solve(source, **study)
    else:
        raise MPSimError("--exact is for one model; an ensemble is sampled")
    if labels is not None:
        _emit_phenotypes(args, result, labels)
    elif by:
        _emit_split(args, result, readouts, list(by))
    else:
        output.emit(
            args,
            table=lambda: result._page(in_shell=True).text(),
            csv=partial(_csv, result, args.levels),
            json=result.to_json,
        )
    if args.fates:
        fates = result.fate_table(readouts).reset_index()
        spreadsheet.write_csv(args.fates, spreadsheet.to_csv(fates))
    output.draw(args.plot, partial(_plot, result, labels, readouts, list(by)))
    output.draw(args.plot_fates, lambda: _pooled(result).plot_fates(readouts))


def _csv(result: Found, levels: bool) -> str:
    if isinstance(result, Propensities):
        return spreadsheet.to_csv(result._flat_table(levels))
    return result.to_csv()


def _pooled(result: Found) -> Propensities:
    return result if isinstance(result, Propensities) else result._pooled(None)


def _plot(result: Found, labels: Any, readouts: Any, by: list[str]) -> Any:
    if not isinstance(result, Propensities):
        return result.plot(readouts)
    return result.plot_activity(readouts, by) if by else result.plot(labels)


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
    table, outcome = result.activity(readouts, by), _pooled(result)._outcome
    page = display.Page(result._page().heading)
    page.add_table(overview.shown_activity(table, outcome), f"Activity by {', '.join(by)}:")
    overview.add_caveats(page, {"": outcome})
    output.emit(
        args,
        table=page.text,
        csv=lambda: spreadsheet.to_csv(table.reset_index(allow_duplicates=True)),
        json=result.to_json,
    )


def _emit_phenotypes(args: Namespace, result: Found, labels: dict[str, Any]) -> None:
    table = result.phenotype_table(labels).reset_index()
    if args.approximate and (inexact := _pooled(result).approximated_runs):
        table["approximated_runs"] = inexact
    columns = {"phenotype": list(table["phenotype"])}
    values, lows, highs = (table[title] for title in ESTIMATE)
    columns |= display.estimate_columns(values, lows, highs, exact=result.runs is None)
    shares = dict(zip(table["phenotype"], values, strict=True))
    output.emit(
        args,
        table=lambda: f"{display.text_table(columns)}\n\n{result._page(in_shell=True).text()}",
        csv=lambda: spreadsheet.to_csv(table),
        json=lambda: documents.dumps(result._kind, result._content() | {"phenotypes": shares}),
    )
