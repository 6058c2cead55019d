"""Cohorts: the published BRAF study beside MaBoSS, and time and memory as a cohort grows."""

import gzip
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.measure import (
    in_new_process,
    one_core,
    peak_megabytes,
    processor_seconds,
    show,
    warm_up,
)
from colomoto_mpsim.engine.law.dynamics import NAMED

DRUGS = {"BRAF": "BRAF%0", "PI3K": "PI3K%0"}
GROWTH = {"growth": mpsim.Score({"Proliferation_b1": 0.5, "Proliferation_b2": 0.5})}
RUNS = 5000

_CASES = [(2000, list(NAMED)), (2000, ["asynchronous"]), (20_000, ["asynchronous"])]
_SAMPLED_LINES = 6
_RUNS_A_MEMBER = 100
_GENES, _PATIENTS = 20_000, 1000
_MUTATED_SHARE = 0.02
_CALLS, _SAMPLES = 90_000, 10_000  # a MAF of 4 MB, as of a study across cancers


def braf_cohort(models: Path) -> mpsim.Ensemble:
    return mpsim.Ensemble.from_tables(
        models / "maboss" / "braf.bnd",
        mutations=models / "cohort" / "braf-mutations.csv",
        expression=models / "cohort" / "braf-expression.csv",
    )


def published_scores(path: Path) -> pd.Series:
    """The mean of Proliferation's two bits, by member and mutant."""
    table = pd.read_csv(path, sep=" ").replace({"Drug_ID": {"Zero": "wild type"}})
    table = table.set_index(["Patient_ID", "Drug_ID"]).rename_axis(["member", "mutant"])
    return table[["Proliferation_b1", "Proliferation_b2"]].mean(axis=1)


def _ours(models: Path, dynamics: str) -> tuple[float, pd.Series]:
    """The processor time from the files to the table, and that table."""
    began = time.process_time()
    study = mpsim.screen(
        braf_cohort(models),
        "initial",
        DRUGS,
        dynamics=dynamics,
        readouts=GROWTH,
        time="stored",
        runs=RUNS,
        seed=1,
        jobs=1,
        progress=False,
    )
    scores = study.by_member()["growth"].droplevel("dynamics")
    return time.process_time() - began, scores


def _maboss(models: Path, only_final_state: bool) -> float:
    """MaBoSS's processor time for the whole screen, from that of evenly spaced lines.

    It gets its quickest generator. Writing and reading its models is not counted.
    """
    cohort, taken = braf_cohort(models), 0.0
    for place in np.linspace(0, len(cohort) - 1, _SAMPLED_LINES).round().astype(int).tolist():
        line = cohort[place]
        for model in (line, *map(line.mutate, DRUGS.values())):
            simulation = model.to_maboss("initial")
            simulation.update_parameters(sample_count=RUNS, thread_count=1, use_physrandgen=0)
            taken += processor_seconds(partial(simulation.run, only_final_state=only_final_state))
    return taken * len(cohort) / _SAMPLED_LINES


def compile_the_clock() -> None:
    for dynamics in NAMED:
        model = mpsim.load({"a": "!b", "b": "a"}).with_speeds({"a": 2})
        mpsim.simulate(model, {"a": 0.3}, dynamics=dynamics, time=1, runs=100, progress=False)


def braf(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe BRAF study needs --models.")
        return pd.DataFrame()
    published = published_scores(models.parent / "reference" / "braf-published.txt")
    rows = []
    compile_the_clock()
    with one_core():
        whole, final = (_maboss(models, only_final_state) for only_final_state in (False, True))
        for dynamics in NAMED:
            taken, scores = _ours(models, dynamics)
            each = [scores[:, name].corr(published[:, name]) for name in ("wild type", *DRUGS)]
            correlations = (f"{r:.4f}" for r in (scores.corr(published), *each))
            rows.append((dynamics, *correlations, taken, whole / taken, final / taken))
    titles = ["dynamics", "r", "untreated", "BRAF", "PI3K", "ours s", "ratio", "ratio to final"]
    table = pd.DataFrame(rows, columns=titles)
    show(
        f"102 cell lines and two drugs. MaBoSS takes {whole:.0f} s for the published averages, "
        f"and {final:.0f} s for final states alone",
        table,
    )
    return table


def _generated(path: Path, size: int, dynamics: list[str]) -> list[float]:
    """A screen of one drug, with every component's expression given."""
    warm_up()
    compile_the_clock()
    model, generator = mpsim.load(path), np.random.default_rng(1)
    names, shape = [f"patient {k}" for k in range(size)], (size, len(model))
    expression = pd.DataFrame(generator.random(shape), names, model.components)
    levels = pd.DataFrame(generator.integers(0, 2, shape), names, model.components)
    mutations = levels.where(generator.random(shape) < _MUTATED_SHARE)
    began = time.process_time()
    study = mpsim.screen(
        mpsim.Ensemble.from_tables(model, mutations=mutations, expression=expression),
        "initial",
        ["AKT%0"],
        dynamics=dynamics,
        readouts=["Proliferation", "Apoptosis"],
        time="stored",
        runs=_RUNS_A_MEMBER,
        seed=1,
        jobs=1,
        progress=False,
    )
    study.by_member(relative="change")
    taken = time.process_time() - began
    return [size, len(dynamics), taken, 1000 * taken / size, peak_megabytes()]


def cohort_sizes(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe generated cohorts need --models.")
        return pd.DataFrame()
    path = models / "maboss" / "fumia.bnd"
    rows = [in_new_process(_generated, path, *case) for case in _CASES]
    titles = ["members", "dynamics", "processor s", "ms a member", "peak MB"]
    table = pd.DataFrame(rows, columns=titles)
    show("Generated cohorts on fumia", table)
    return table


def _read_genome(model: Path, path: Path) -> list[float]:
    warm_up()
    began = time.perf_counter()
    cohort = mpsim.Ensemble.from_tables(model, expression=path)
    return [len(cohort), len(cohort[0].speeds), time.perf_counter() - began, peak_megabytes()]


def genome(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe genome needs --models.")
        return pd.DataFrame()
    model, generator = models / "maboss" / "fumia.bnd", np.random.default_rng(1)
    genes = list(mpsim.load(model).components)
    genes = generator.permutation([*genes, *(f"G{k}" for k in range(_GENES - len(genes)))]).tolist()
    patients = [f"patient {k}" for k in range(_PATIENTS)]
    spelt, rows = np.array([f"{k / 10**4:.4f}" for k in range(10**4)], object), []
    with tempfile.TemporaryDirectory() as folder:
        for layout, (down, across) in {
            "turned": (genes, patients),
            "wide": (patients, genes),
        }.items():
            with gzip.open(path := Path(folder, "genome.tsv.gz"), "wt", compresslevel=1) as stream:
                print("", *across, sep="\t", file=stream)
                for name in down:
                    print(
                        name, "\t".join(generator.choice(spelt, len(across))), sep="\t", file=stream
                    )
            rows.append([layout, *in_new_process(_read_genome, model, path)])
    table = pd.DataFrame(rows, columns=["layout", "members", "speeds set", "s", "peak MB"])
    show(f"A cohort from {_GENES:,} genes by {_PATIENTS:,} patients, gzipped", table)
    return table


def _read_maf(model: Path, path: Path) -> list[float]:
    warm_up()
    genes = {name: (name, "KO") for name in mpsim.load(model).components}
    began = time.perf_counter()
    cohort = mpsim.Ensemble.from_tables(model, mutations=path, genes=genes)
    return [path.stat().st_size / 1e6, len(cohort), time.perf_counter() - began, peak_megabytes()]


def maf(models: Path | None) -> pd.DataFrame:
    """Few calls in each of many samples, for which a cell for each gene would take gigabytes."""
    if models is None:
        print("\nThe MAF needs --models.")
        return pd.DataFrame()
    model = models / "maboss" / "fumia.bnd"
    generator = np.random.default_rng(1)
    genes = list(mpsim.load(model).components)
    genes += [f"G{k}" for k in range(_GENES - len(genes))]
    calls = {
        "Hugo_Symbol": genes,
        "Variant_Classification": ["Missense_Mutation", "Nonsense_Mutation", "Silent"],
        "Tumor_Sample_Barcode": [f"TCGA-AB-{k:04}-01A-11D-A1" for k in range(_SAMPLES)],
    }
    drawn = pd.DataFrame({title: generator.choice(own, _CALLS) for title, own in calls.items()})
    with tempfile.TemporaryDirectory() as folder:
        drawn.to_csv(path := Path(folder, "calls.maf"), sep="\t", index=False)
        row = in_new_process(_read_maf, model, path)
    table = pd.DataFrame([row], columns=["MB", "members", "s", "peak MB"])
    show(f"A cohort from a MAF of {_CALLS:,} calls in {_GENES:,} genes", table)
    return table
