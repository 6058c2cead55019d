"""Show how depth changes cell fates, on a published model."""

from argparse import ArgumentParser, Namespace

from colomoto_mpsim.analyses.compare.call import compare
from colomoto_mpsim.cli import sampling
from colomoto_mpsim.io import files

_CREDIT = """\
# The reduced model of Calzone, Tournier, Fourquet, Thieffry, Zhivotovsky, Barillot and Zinovyev,
# "Mathematical modelling of cell-fate decision in response to death receptor engagement",
# PLOS Computational Biology 6(3), e1000702 (2010), doi:10.1371/journal.pcbi.1000702.
"""
CELL_DEATH = """
TNF,       TNF
FAS,       FAS
RIP1,      (TNF | FAS) & !C8
C8,        (TNF | FAS | C3) & !NFkB
cIAP,      (cIAP | NFkB) & !MOMP
NFkB,      RIP1 & cIAP & !C3
ROS,       (RIP1 | MPT) & !NFkB
MPT,       ROS & !NFkB
MOMP,      MPT | C8 & !NFkB
ATP,       !MPT
C3,        MOMP & ATP & !NFkB
Survival,  NFkB
Apoptosis, C3
NonACD,    !ATP
"""
INIT = ["TNF", "ATP", "cIAP"]
FATES = ["Survival", "Apoptosis", "NonACD"]
_CAUTION = """
These are propensities of a random walk, not probabilities of the cell. Deep runs show what unequal
thresholds make possible, and not how likely it is; depth is no spread of time scales. To see what
differential equations with random parameters do:
  mpsim demo --save cell-death.bnet
  mpsim compare cell-death.bnet --init TNF,ATP,cIAP --simulator kinetics,biased-kinetics"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--runs", type=sampling.number, default=100_000, metavar="N")
    parser.add_argument("--save", metavar="FILE", help="write the model there too, as bnet")
    sampling.add_seed(parser)
    parser.set_defaults(seed=1)


def execute(args: Namespace) -> None:
    if args.save:
        files.write_text(args.save, f"{_CREDIT}targets, factors{CELL_DEATH}")
    with sampling.arguments(args) as runs:
        table = compare(CELL_DEATH, INIT, simulators=(), readouts=FATES, **runs)
    shown = table[table.index.isin(FATES) | table.any(axis=1)].rename_axis(None)
    print("Cell fate after TNF (Calzone et al. 2010, doi:10.1371/journal.pcbi.1000702)")
    print(f"14 components, {int(args.runs):,} runs for each dynamics\n")
    print(shown.to_string(float_format="{:.3f}".format))
    print(_CAUTION)
