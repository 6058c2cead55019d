"""An outcome by read-out: the activity of each, and the fates that they make together."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.engine.running.tally import pack
from colomoto_mpsim.errors import MPSimError, located
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet, read_readouts
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Floats, mean_estimate

NONE = "none"
SHARES = ["on", "oscillating", "off"]
MEAN = ["mean", "ci_low", "ci_high"]


def chosen_readouts(setting: Setting, readouts: Any = None) -> ReadoutSet:
    """What a user asks of a result: by default, the read-outs that it kept, or the outputs.

    A result that does not record its model's outputs has every component for a read-out.
    """
    components, kept = setting.components, setting.readouts
    if readouts is not None:
        return read_readouts(components, readouts, kept)
    if kept or not setting.roles:
        return kept or every_component(setting)
    return read_readouts(components, setting.roles.readouts(components))


def every_component(setting: Setting) -> ReadoutSet:
    return read_readouts(setting.components, list(setting.components.grouped(True)))


def shares(outcome: Outcome, readouts: ReadoutSet) -> Floats:
    """A row for each read-out: on, oscillating and off. A score is neither on nor off."""
    return _shares(readouts, outcome.probed(readouts), outcome.weights) / outcome.total


def _shares(readouts: ReadoutSet, probed: NDArray[np.uint8], weights: NDArray[Any]) -> Floats:
    table = np.full((len(readouts.named), len(SHARES)), np.nan)
    for row, (name, readout) in zip(table, readouts.named.items(), strict=True):
        own = probed[:, readouts.columns[name]]
        moving = (own == FREE).any(axis=1)
        row[1] = weights @ moving
        if readout.kind != "score":
            row[0], row[2] = weights @ (~moving & (own[:, 0] == 1)), weights @ (own[:, 0] == 0)
    return table


def activity_table(
    outcome: Outcome, readouts: ReadoutSet, confidence: float = CONFIDENCE
) -> pd.DataFrame:
    """A row for each read-out. There is a column ``unresolved`` only if some runs are."""
    figures = np.column_stack([shares(outcome, readouts), *outcome.means(readouts, confidence)])
    table = pd.DataFrame(figures, pd.Index(readouts.named, name="readout"), [*SHARES, *MEAN])
    return _with_unresolved(table, outcome)


def stacked_activity(
    outcomes: Mapping[Any, Outcome], axis: str, readouts: Any, confidence: float
) -> pd.DataFrame:
    """The `activity_table` of several outcomes of one model, indexed by their keys too."""
    chosen = chosen_readouts(next(iter(outcomes.values())).setting, readouts)
    tables = {key: activity_table(outcome, chosen, confidence) for key, outcome in outcomes.items()}
    return pd.concat(tables, names=[axis]).fillna({UNRESOLVED: 0.0})


def _with_unresolved(table: pd.DataFrame, outcome: Outcome) -> pd.DataFrame:
    return table.assign(**{UNRESOLVED: outcome.lost / outcome.total}) if outcome.lost else table


def activity_by(
    outcome: Outcome, readouts: ReadoutSet, by: ReadoutSet, confidence: float = CONFIDENCE
) -> pd.DataFrame:
    """`activity_table` within each group of runs that end with the same values of ``by``.

    ``share`` is the group's probability. Every unresolved run might belong to it.
    """
    with located("by"):
        if any(readout.kind == "score" for readout in by.named.values()):
            raise MPSimError("a Score cannot split the runs; name components")
        splitters = outcome.probed(by)
    probed, lost, spans = outcome.probed(readouts), outcome.lost, readouts.spans
    reached = np.flatnonzero(outcome.weights)
    keys, groups = np.unique(splitters[reached], axis=0, return_inverse=True)
    figures = np.empty((len(keys), len(readouts.named), len(SHARES) + len(MEAN) + 1))
    for group, members in pd.Series(reached).groupby(groups.ravel()):
        own, weights = probed[members], outcome.weights[members]
        size, values = weights.sum(), readouts.values(own)
        if outcome.runs is None:
            whole = size + lost
            found = mean_estimate(values, weights / whole, lost / whole, None, spans, confidence)
        else:
            found = mean_estimate(values, weights, lost, size + lost, spans, confidence)
        means = weights @ values / size if lost else found[0]
        share = np.full(len(spans), size / outcome.total)
        figures[group] = np.column_stack(
            [_shares(readouts, own, weights) / size, means, *found[1:], share]
        )
    levels = [cubes.levels_of(keys[:, columns]).tolist() for columns in by.columns.values()]
    index = pd.MultiIndex.from_arrays(
        [
            *(pd.Index(column).repeat(len(spans)) for column in levels),
            list(readouts.named) * len(keys),
        ],
        names=[*by.named, "readout"],
    )
    table = pd.DataFrame(figures.reshape(-1, figures.shape[2]), index, [*SHARES, *MEAN, "share"])
    return _with_unresolved(table, outcome)


def fate_names(readouts: ReadoutSet, probed: NDArray[np.uint8]) -> list[str]:
    """Name each row of probes' values by the read-outs that are not 0: ``EMT* Invasion E2F1=2``."""
    valued = {name for name, readout in readouts.named.items() if readout.kind != "rule"}
    words = np.empty((len(probed), len(readouts.named)), object)
    for k, (name, readout) in enumerate(readouts.named.items()):
        own = probed[:, readouts.columns[name]]
        mistakable = name == NONE or ("=" in name and name.partition("=")[0] in valued)
        title = repr(name) if mistakable else cubes.word(name)
        if readout.kind != "score":
            words[:, k] = cubes.level_words(title, own)
            continue
        pairs = zip(readout.values(own).round(9) + 0.0, (own == FREE).any(axis=1), strict=True)
        words[:, k] = [
            f"{title}={v:.9g}{'*' * int(free)}" if v or free else "" for v, free in pairs
        ]
    return [" ".join(filter(None, row)) or NONE for row in words.tolist()]


def fates_of(readouts: ReadoutSet, probed: NDArray[np.uint8]) -> tuple[NDArray[np.intp], list[str]]:
    """For each row of probes' values, the position of its fate among the names that follow."""
    rows, _ = pd.factorize(np.array(pack(probed), object))
    _, firsts = np.unique(rows, return_index=True)
    # Different values of a score's components may give the same score.
    fates, names = pd.factorize(np.array(fate_names(readouts, probed[firsts]), object))
    return fates[rows], names.tolist()


def in_order(names: Sequence[str], weights: NDArray[Any]) -> list[str]:
    """The fates that have some weight, heaviest first, and then `NONE` in any case."""
    ranked = sorted(zip((-weights).tolist(), names, strict=True))
    return [*(name for weight, name in ranked if weight and name != NONE), NONE]


def fate_weights(outcome: Outcome, readouts: ReadoutSet) -> pd.Series:
    """The weight of each fate, heaviest first, then of `NONE`, and last the unresolved weight."""
    fates, names = fates_of(readouts, outcome.probed(readouts))
    weights = np.zeros(len(names), outcome.weights.dtype)
    np.add.at(weights, fates, outcome.weights)
    found = pd.Series(weights, names).reindex(in_order(names, weights), fill_value=0)
    index = pd.Index([*found.index, UNRESOLVED], name="fate")
    return pd.Series(np.append(found, outcome.lost), index)
