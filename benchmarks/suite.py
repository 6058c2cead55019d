"""Time colomoto_mpsim beside its peers: ``python -m benchmarks [SECTION ...]``.

The folder of models has the paper's set-ups in ``paper/``, and published files in ``bnet/``,
``sbml/``, ``ginsim/``, ``maboss/``, ``cohort/``, ``ensembles/`` and ``validation/``. The published
scores are in ``../reference/``. Without it, the demo's model stands in for the set-ups, and the
rest is skipped.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from benchmarks import (
    approximation,
    clock,
    cohorts,
    explanations,
    figure,
    growth,
    kinetics,
    peers,
    published,
    release,
    resources,
    scaling,
    search,
    studies,
)
from benchmarks.measure import in_new_process, warm_up

BESIDE_A_RELEASE = {
    "startup": release.startup,
    "release": release.side_by_side,
    "gains": release.gains,
    "noise": release.noise,
}
SECTIONS: dict[str, Callable[[Path | None], pd.DataFrame]] = {
    **BESIDE_A_RELEASE,
    "maboss": peers.maboss,
    "clock": clock.clock,
    "mpbn": peers.mpbn,
    "studies": studies.studies,
    "validate": studies.validation,
    "search": search.searches,
    "explain": explanations.explanations,
    "routes": explanations.routes,
    "kinetics": kinetics.run_times,
    "kinetics-published": kinetics.on_published,
    "yardstick": kinetics.yardstick,
    "witness": kinetics.witnesses,
    "braf": cohorts.braf,
    "cohorts": cohorts.cohort_sizes,
    "genome": cohorts.genome,
    "maf": cohorts.maf,
    "scaling": scaling.scaling,
    "two-cores": scaling.two_cores,
    "cores": resources.cores,
    "cell-size": resources.cell_size,
    "published": published.published,
    "growth": growth.growth,
    "listing": growth.listing,
    "approximation": approximation.approximation,
    "loading": published.loading,
}


def _run(section: str, models: Path | None, commit: str) -> pd.DataFrame:
    warm_up()
    if section in BESIDE_A_RELEASE:
        return BESIDE_A_RELEASE[section](models, commit)
    return SECTIONS[section](models)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default all")
    parser.add_argument(
        "--models",
        type=Path,
        default=Path(__file__).resolve().parents[2] / "shared" / "models",
        help="the folder with the models",
    )
    parser.add_argument("--release", default=release.RELEASE, help="the commit to compare with")
    parser.add_argument("--plot", type=Path, help="draw the main figures in that file")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"unknown sections: {', '.join(unknown)}")
    models = args.models if args.models.is_dir() else None
    tables = {
        name: in_new_process(_run, name, models, args.release) for name in args.sections or SECTIONS
    }
    if args.plot:
        figure.draw(tables, args.plot)
