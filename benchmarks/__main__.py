"""Time colomoto_mpsim beside its peers: ``python -m benchmarks [SECTION ...]``."""

import argparse
import warnings
from pathlib import Path

import colomoto_mpsim as mpsim
from benchmarks import approximation, figure, generated, peers, published, resources

SECTIONS = {
    "startup": resources.startup,
    "cores": resources.cores,
    "mpbn": peers.mpbn,
    "maboss": peers.maboss,
    "published": published.published,
    "growth": generated.growth,
    "approximation": approximation.approximation,
    "loading": published.loading,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default all")
    parser.add_argument(
        "--models",
        type=Path,
        default=Path(__file__).resolve().parents[2] / "shared" / "models",
        help="the folder with paper/, bnet/, sbml/ and ginsim/; without it, the demo's model is used",
    )
    parser.add_argument("--plot", type=Path, help="draw the main figures in that file")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"unknown sections: {', '.join(unknown)}")
    warnings.simplefilter("ignore", mpsim.MPSimWarning)
    mpsim.simulate({"a": "!a"}, [], runs=1)  # compiles, if that is still to do
    models = args.models if args.models.is_dir() else None
    tables = {name: SECTIONS[name](models) for name in args.sections or SECTIONS}
    if args.plot:
        figure.draw(tables, args.plot)


if __name__ == "__main__":
    main()
