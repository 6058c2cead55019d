"""Run a set-up file of mpbn-sim."""

import cProfile
import json
import os
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path
from typing import Any

from colomoto.types import Hypercube

from colomoto_mpsim.analyses.compare.simulators import run_simulator
from colomoto_mpsim.analyses.simulate import simulate
from colomoto_mpsim.cli.sampling import add_seed
from colomoto_mpsim.cli.setups import WILD_TYPE, Experiment, Setup, read_setup
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.errors import MissingExtraError, MPSimError, warn
from colomoto_mpsim.facade.model import Model
from colomoto_mpsim.io import files
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.studies.sampling import Sampling, derived_seed
from colomoto_mpsim.studies.walks import Walks


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("setup", metavar="SETUP.json")
    add(
        "--nb-jobs", type=int, default=1, metavar="N", help="the number of threads; 0 for all cores"
    )
    add("--repeat", type=int, default=1, metavar="N", help="run each experiment that many times")
    add("--save-in", metavar="DIR", help="save the results as JSON in that folder")
    add("--profile", action="store_true", help="print Python's profile of each experiment")
    add_seed(parser)


def execute(args: Namespace) -> None:
    sampling = Sampling.read(seed=args.seed, jobs=args.nb_jobs or None)
    repeats = whole_number(args.repeat, "--repeat")
    seed, args.nb_jobs = sampling.seed, sampling.jobs
    setup = read_setup(args.setup)
    destination = None if args.save_in is None else _destination(args.save_in, args.setup)
    ranks = _list_attractors(setup)

    results: dict[str, list[dict[str, Any]]] = {name: [] for name in setup.models}
    entries = dict(enumerate(setup.entries))
    for name, model in setup.models.items():
        print(f"\n### {name}" if setup.has_mutants else "")
        for position, entry in list(entries.items()):
            for repeat in range(repeats):
                try:
                    found = _run(
                        args, setup, model, entry, derived_seed(seed, name, position, repeat)
                    )
                except MissingExtraError as error:
                    warn(f"the experiment {entry.title} is skipped: {error}")
                    del entries[position]
                    break
                results[name].append(_report(setup, entry, found, ranks))
    if destination:
        saved = results if setup.has_mutants else results[WILD_TYPE]
        content = {"setup": setup.written, "results": saved, "seed": seed}
        attractors = [dict(key) for key in ranks]
        files.write_text(destination, json.dumps(content | {"attractors": attractors}, indent=3))
        print(f"\nSaved in {destination}")


def _destination(folder: str, setup: str) -> Path:
    try:
        files.as_path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MPSimError(f"--save-in: {folder} cannot be a folder: {error.strerror}") from None
    stem = f"{Path(setup).name.split('.')[0]}_{datetime.now():%Y-%m-%dT%H-%M-%S}_{os.getpid()}"
    path = files.as_path(folder) / f"{stem}.json"
    while path.exists():
        path = path.with_stem(f"{path.stem}_")
    files.check_writable(path)
    return path


def _key(attractor: Hypercube) -> tuple[tuple[str, Any], ...]:
    return tuple(attractor.items())


def _list_attractors(setup: Setup) -> dict[Any, int | str]:
    """Number the attractors that any of the models can reach, and give each its label or number."""
    ranks: dict[Any, int | str] = {}
    print("Reachable attractors:")
    for model in setup.models.values():
        for attractor in model.attractors(reachable_from=setup.init):
            if _key(attractor) in ranks:
                continue
            line = [f"{len(ranks)}."]
            for level in (1, "*"):
                if names := [name for name, value in attractor.items() if value == level]:
                    line.append(f"[{', '.join(names)}]={level}")
            ranks[_key(attractor)] = label = setup.label(attractor) if setup.label else len(ranks)
            print(*line, *([f"({label})"] if setup.label else []))
    return ranks


def _run(args: Namespace, setup: Setup, model: Model, entry: Experiment, seed: int) -> Propensities:
    with cProfile.Profile() if args.profile else nullcontext() as profile:
        if entry.dynamics is None:
            sampling = Sampling.read(setup.runs, max_steps=entry.max_steps)
            walks = Walks.read(model, setup.init, 0, sampling)
            found = Propensities(run_simulator("maboss", walks, seed, Progress()))
        else:
            found = simulate(
                model,
                setup.init,
                depth=entry.dynamics.depth,
                rates=entry.dynamics.rates,
                runs=setup.runs,
                seed=seed,
                jobs=args.nb_jobs,
                progress=False if args.quiet else None,
            )
    if profile is not None:
        profile.print_stats(sort="time")
    return found


def _report(
    setup: Setup, entry: Experiment, found: Propensities, ranks: dict[Any, int | str]
) -> dict[str, Any]:
    """Print and return the percentages, by label or by attractor's number."""
    counts = dict.fromkeys(sorted(set(ranks.values())), 0)
    for attractor, share in zip(found.attractors, found.probabilities, strict=True):
        counts[ranks[_key(attractor)]] += round(share * setup.runs)
    percentages = {label: 100 * count / setup.runs for label, count in counts.items()}
    lost = {"unresolved": 100 * found.unresolved} if found.unresolved else {}
    print(f"- {entry.title}\n{percentages}", *([f"and {lost}"] if lost else []))
    return {"experiment": entry.written, "probabilities": percentages, **lost}
