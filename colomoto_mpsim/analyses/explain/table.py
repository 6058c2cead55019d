"""The tables of a `Mechanism`. Components go by the names that pages give them."""

from itertools import pairwise

import pandas as pd

from colomoto_mpsim.analyses.explain.mechanism import Mechanism

_SHIFTS = {1: "up", -1: "down"}


def _table(rows: list[tuple[object, ...]], **columns: type) -> pd.DataFrame:
    """Its columns have their types even if it has no row."""
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def chains(mechanism: Mechanism) -> pd.DataFrame:
    labels = mechanism.graph.labels
    rows: list[tuple[object, ...]] = []
    for account in mechanism.accounts:
        for number, chain in enumerate(account.chains, 1):
            names = pairwise(labels[component] for component in chain.components)
            shifts = pairwise(_SHIFTS[sign] for sign in chain.signs)
            rows += [
                (account.dynamics, number, *ends, chain.is_complete, *ways)
                for ends, ways in zip(names, shifts, strict=True)
            ]
    return _table(
        rows,
        dynamics=str,
        chain=int,
        source=str,
        target=str,
        complete=bool,
        source_shift=str,
        target_shift=str,
    )


def timing(mechanism: Mechanism) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = []
    for account in mechanism.accounts:
        share = account.share.mean
        for delay in sorted(account.delays, key=lambda each: -abs(each.figure.mean - share)):
            slowed = delay.figure
            event = mechanism.graph.labels[delay.component], delay.direction
            rows.append(
                (account.dynamics, *event, share, slowed.mean, slowed.low, slowed.high, delay.speed)
            )
    return _table(
        rows,
        dynamics=str,
        component=str,
        direction=str,
        share=float,
        slowed=float,
        ci_low=float,
        ci_high=float,
        speed=float,
    )


def experiments(mechanism: Mechanism) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = [
        (dynamics, mutation, dict(speeds), figure.mean, figure.low, figure.high, figure.runs, why)
        for dynamics, mutation, speeds, figure, why in mechanism.experiments
    ]
    return _table(
        rows,
        dynamics=str,
        mutation=object,
        speeds=object,
        mean=float,
        ci_low=float,
        ci_high=float,
        runs=int,
        purpose=str,
    )


def starts(mechanism: Mechanism) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = [
        (
            account.dynamics,
            mechanism.graph.labels[name],
            level,
            figure.mean,
            figure.low,
            figure.high,
        )
        for account in mechanism.accounts
        for name, level, figure in account.starts
    ]
    return _table(
        rows, dynamics=str, component=str, level=int, mean=float, ci_low=float, ci_high=float
    )


IN_A_REPORT = (
    ("Chains", chains, "Each link has passed both a give and a take, which Experiments lists."),
    ("Timing", timing, "The outcome's share, and that when one event is slowed, with its bounds."),
    ("Start values", starts, "The outcome's share when one random start value is fixed."),
    (
        "Experiments",
        experiments,
        "The outcome's share with each mutation and speeds; the bounds hold all together. A:B%v "
        "makes B read A as v. A give makes that cut in the wild type, to the mutant's side, and a "
        "take makes it in the mutant, to the other side. Speeds are those of a rise and of a fall.",
    ),
)
"""The title of each table, what makes it, and its note."""
