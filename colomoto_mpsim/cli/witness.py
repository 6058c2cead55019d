"""Find differential equations that reach an outcome, and check them."""

import sys
from argparse import ArgumentParser, Namespace

from colomoto_mpsim.analyses.witness.call import RUNS, NoWitnessError, witness
from colomoto_mpsim.analyses.witness.result import is_sbml
from colomoto_mpsim.cli import options, output, sampling


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser)
    add = parser.add_argument
    add("--outcome", required=True, metavar="RULE", help="a component, or a rule such as 'A & !B'")
    options.add_start(parser, "the initial state")
    options.add_mutations(parser, "a mutation of the model")
    runs = f"the runs of random kinetics under each law, for the outcome's share (default: {RUNS})"
    unused = ("precision", "time", "max_steps", "max_trials", "approximate")
    sampling.add_arguments(parser, without=unused, runs=runs)
    output.add_arguments(parser)
    add("--course", metavar="FILE", help="write the levels along time as CSV")
    add("--save", metavar="FILE", help="write the equations as SBML (.xml), or the result as .json")


def _check_outputs(args: Namespace) -> None:
    """No other result can be written as SBML, so the usual check would refuse that extension."""
    given = vars(args)
    sbml = [option for option in ("output", "save") if given[option] and is_sbml(given[option])]
    output.check(Namespace(**given | dict.fromkeys(sbml)), ("course", "save"))
    for option in sbml:
        output.check(Namespace(**given | {"output": given[option], "format": "table"}))


def execute(args: Namespace) -> int:
    _check_outputs(args)
    model = options.mutant(args)
    try:
        with sampling.arguments(args) as runs:
            result = witness(model, outcome=args.outcome, **options.start(args, model), **runs)
    except NoWitnessError as error:
        print(f"mpsim: {error}", file=sys.stderr)
        return 1
    output.save(args.save, result)
    output.write_table(args.course, lambda: result.course().reset_index(allow_duplicates=True))
    if args.output and args.format is None and is_sbml(args.output):
        output.save(args.output, result)
        output.draw(args.plot, result.plot)
    else:
        output.emit_result(args, result)
    return 0
