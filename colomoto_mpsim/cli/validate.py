"""Check a model, or several versions of it, against a table of experiments."""

import sys
from argparse import ArgumentParser, Namespace

from colomoto_mpsim.analyses import views
from colomoto_mpsim.analyses.validate.call import MOST_RUNS, validate
from colomoto_mpsim.cli import cohort, options, output, sampling
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.facade.model import Model
from colomoto_mpsim.studies.ensemble import Ensemble, first_network
from colomoto_mpsim.studies.experiment_tables import CUTOFF
from colomoto_mpsim.studies.member_files import stems

_TABLES = ("summary", "differences", "save")


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = (
        "MODEL may also be a folder or a zip of models, each of which is checked by itself. The "
        "exit status is 1 if any row fails or cannot be answered, 2 for an error, and else 0."
    )
    options.add_model(parser)
    add = parser.add_argument
    add("versions", nargs="*", metavar="VERSION", help="later versions, to compare with MODEL")
    add("--expect", required=True, metavar="FILE", help="the table, with an experiment in each row")
    add(
        "--column",
        action="append",
        metavar="TITLE=MEANING",
        help="what a column means, as in 'Drug=mutation'; may be repeated",
    )
    options.add_start(parser, "the initial state, which each row's start overrides")
    options.add_mutations(parser, "a mutation of the model, under every row")
    cohort.add_arguments(parser)
    options.add_dynamics(parser)
    add("--tolerance", type=float, default=views.TOLERANCE, help="around a number, and for 'same'")
    add("--cutoff", type=float, default=CUTOFF, help="how far up its range a mean is 'on'")
    add("--confidence", type=float, default=views.CONFIDENCE, help="for all the verdicts together")
    sampling.add_arguments(
        parser,
        runs=f"the most runs, which only undecided rows take (default: {MOST_RUNS})",
        precision="in place of --runs: give up on a row once its interval is about that narrow",
    )
    output.add_arguments(parser)
    add("--summary", metavar="FILE", help="write the counts of verdicts as CSV")
    add("--differences", metavar="FILE", help="write the rows whose verdicts differ as CSV")
    add("--save", metavar="FILE", help="write the whole result as .json too")


def _source(args: Namespace) -> Model | Ensemble:
    if not args.versions:
        return cohort.source(args)
    if args.cohort:
        raise MPSimError("--cohort personalises one model, not several versions")
    if args.random_speeds:
        raise MPSimError("--random-speeds varies one model, not several versions")
    paths = [args.model, *args.versions]
    models = [options.model(Namespace(**vars(args) | {"model": path})) for path in paths]
    return Ensemble(options.distinct(list(zip(stems(paths), models, strict=True)), "MODEL"))


def _columns(texts: list[str] | None) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            raise MPSimError(f"--column: expected TITLE=MEANING, not {excerpt(text)}")
    pairs = [text.rpartition("=")[::2] for text in texts or ()]
    return options.distinct(
        [(title.strip(), meaning.strip()) for title, meaning in pairs], "--column"
    )


def execute(args: Namespace) -> bool:
    output.check(args, _TABLES)
    source = options.mutated(args, _source(args))
    with sampling.arguments(args) as runs:
        result = validate(
            source,
            expectations=args.expect,
            columns=_columns(args.column),
            dynamics=options.dynamics(args),
            tolerance=args.tolerance,
            cutoff=args.cutoff,
            confidence=args.confidence,
            clamp=not args.no_clamp,
            **cohort.start(args, Model(first_network(source))),
            **runs,
        )
    output.save(args.save, result)
    output.write_table(args.summary, result.summary)
    output.write_table(args.differences, result.differences)
    output.emit_result(args, result)
    if result.has_failed and args.output:
        print(f"mpsim: some expectations are not met: see {args.output}", file=sys.stderr)
    return result.has_failed
