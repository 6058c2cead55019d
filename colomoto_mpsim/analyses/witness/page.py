"""The page of a witness."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.witness.candidates import NEUTRAL
from colomoto_mpsim.analyses.witness.finding import Proof
from colomoto_mpsim.analyses.witness.locks import BOX
from colomoto_mpsim.common.wording import counted, first_few
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.pages.page import Page, number, ranges

_VALUES_NAMED = 20
_ROWS_SHOWN = 16
_LEAST_PULSE = 0.05
_NAME_WIDTH = 40


def fill(
    page: Page, setting: Setting, proof: Proof, course: pd.DataFrame, shares: pd.DataFrame
) -> None:
    [outcome] = setting.chosen_readouts().named
    components = setting.components
    if setting.parameters["init"]["random"]:
        active = {name: value for name, value in proof.instance.start.items() if value}
        drawn = f"{_values(active, components)}; the rest at 0" if active else "all at 0"
        page.add(f"The start that was drawn: {drawn}.")
    if setting.parameters.get("speeds") or setting.unit_rate != 1:
        page.add("The model's speeds are ignored: the time constants here stand in their place.")
    lock = _values(proof.lock, components)
    if proof.time:
        page.add(
            f"By time {proof.time:.3g}, these equations are within {BOX} of a lock of {outcome}, "
            f"which they never leave: {lock}. LSODA has checked that."
        )
        _add_moves(page, proof, course)
    else:
        page.add(f"The start is in a lock of {outcome} already, which it never leaves: {lock}.")
    _add_thresholds(page, proof)
    _add_shares(page, outcome, shares, setting.parameters["runs"])


def _values(values: Mapping[str, int], components: Components) -> str:
    names = shortening.distinct(map(components.shown, values), _NAME_WIDTH)
    listed = [f"{name}={value}" for name, value in zip(names, values.values(), strict=True)]
    return first_few(listed, _VALUES_NAMED)


def _short_names(proof: Proof) -> dict[str, str]:
    components = proof.instance.network.components
    names = shortening.distinct(map(components.shown, components.names), _NAME_WIDTH)
    return dict(zip(components.names, names, strict=True))


def _add_some_rows(page: Page, table: pd.DataFrame, title: str) -> None:
    if len(table) > _ROWS_SHOWN:
        title += f" (the first {_ROWS_SHOWN} of {len(table):,})"
    if len(table):
        page.add_table(table[:_ROWS_SHOWN], f"{title}:")


def _moves(levels: pd.Series) -> Iterator[tuple[float, str]]:
    """When a level passes 1/2; or else when it comes nearest, if it then turns back."""
    times = levels.index.to_numpy()
    excess = levels.to_numpy() - 0.5
    crossings = np.flatnonzero(np.diff(excess > 0))
    for k in crossings:
        time = times[k] + (times[k + 1] - times[k]) * excess[k] / (excess[k] - excess[k + 1])
        yield time, "rises past 0.5" if excess[k] <= 0 else "falls past 0.5"
    nearest = np.abs(excess).argmin()
    turns_back = np.abs(excess[[0, -1]] - excess[nearest]).min() > _LEAST_PULSE
    if turns_back and not len(crossings):
        yield times[nearest], f"turns back at {levels.iloc[nearest]:.2f}"


def _add_moves(page: Page, proof: Proof, course: pd.DataFrame) -> None:
    """What the equations did, which need not be just what the route suggested."""
    names = _short_names(proof)
    told = dict.fromkeys([*proof.route, *proof.lock])
    moves = sorted((time, name, move) for name in told for time, move in _moves(course[name]))
    rows = [
        (f"{time:.3g}", names[name], move, f"{proof.instance.time_constants[name]:g}")
        for time, name, move in moves
        if time <= proof.time
    ]
    table = pd.DataFrame(rows, columns=["time", "component", "level", "time constant"])
    _add_some_rows(page, table, "On the way")


def _add_thresholds(page: Page, proof: Proof) -> None:
    instance = proof.instance
    names = _short_names(proof)
    told = {*proof.route, *proof.lock}
    rows = [
        (names[source], names[target], f"{threshold:g}")
        for (source, target), threshold in instance.thresholds.items()
        if threshold != NEUTRAL and target in told
    ]
    table = pd.DataFrame(rows, columns=["source", "target", "threshold"])
    _add_some_rows(page, table, f"The thresholds that bear on it, other than {NEUTRAL}")
    least = min(instance.time_constants.values())
    most = max(instance.time_constants.values())
    span = f"from {least:g} to {most:g}" if least < most else f"all {most:g}"
    page.add(f"The time constants are {span}, and the Hill exponent is {instance.hill:g}.")


def _add_shares(page: Page, outcome: str, shares: pd.DataFrame, runs: int) -> None:
    table = pd.DataFrame(
        {
            "law": shares.index,
            "share": list(map(number, shares["share"])),
            "95% interval": ranges(shares["ci_low"], shares["ci_high"]),
        }
    )
    if shares[UNRESOLVED].any():
        table[UNRESOLVED] = list(map(number, shares[UNRESOLVED]))
    page.add_table(
        table,
        f"A witness shows that {outcome} is possible, and not that it is likely. Its share of "
        f"{counted(runs, 'run')} with random parameters:",
    )
