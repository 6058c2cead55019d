"""Which rows a first look shows, where a result has too many for a page or a plot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.stats.axes import Axis, side_by_side
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Estimate, Floats
from colomoto_mpsim.results.tables.choice import CLASS_WIDTH
from colomoto_mpsim.results.tables.fates import FateRows
from colomoto_mpsim.results.tables.rows import Measure, Rows

FATES_SHOWN = 8
READOUTS_IN_A_FATE = 4
"""Where fates are long or scattered, they are of so many read-outs."""

_FATE_WIDTH, _LEGEND_WIDTH, _LEAST_NAME_WIDTH = 68, 150, 20
# How much each counts in the interest of a read-out, beside its differences between outcomes.
_WORTH_OF_VARIETY, _WORTH_OF_ACTIVITY, _WORTH_OF_A_REPEAT = 0.01, 1e-9, 1e-3


def part_of(shown: ReadoutSet, every: ReadoutSet, why: str) -> str:
    """Words for some read-outs, as in "the 4 of 9 read-outs that vary most"; none for all."""
    if len(shown.named) == len(every.named):
        return ""
    return f"the {len(shown.named)} of {len(every.named):,} read-outs that {why} most"


def output_words(setting: Setting) -> set[str]:
    """The outputs, as attractors' names spell them."""
    return cubes.words(setting.components, setting.roles.outputs if setting.roles else ())


class Listed(NamedTuple):
    """Classes that are worth showing, then the unresolved runs, for outcomes side by side."""

    names: list[str]
    short_names: list[str]
    shares: Estimate  # by dynamics and then by row


def listed(rows: Rows, width: int = CLASS_WIDTH) -> Listed:
    described, measure = rows.described(), rows.measure
    if rows.kind.is_spelt:
        short = shortening.apart(list(described.values()), width, output_words(rows.grid.first))
    else:
        short = shortening.distinct(described.values(), width)
    names = [*described, UNRESOLVED]
    places = pd.Index([*measure.names, UNRESOLVED]).get_indexer(names)
    shares = measure.sample.with_unresolved().estimate(CONFIDENCE).at(Axis.ROW, places)
    return Listed(names, [*short, UNRESOLVED], shares.apply(side_by_side))


def foremost(outcomes: Sequence[Outcome], readouts: ReadoutSet, most: int) -> ReadoutSet:
    """At most so many read-outs: those that differ most between outcomes, or between runs."""
    if len(readouts.named) <= most:
        return readouts
    means = np.array([outcome.mean_values(readouts) for outcome in outcomes])
    interest = np.ptp(means, axis=0) / np.ptp(readouts.spans, axis=1)
    interest += _WORTH_OF_VARIETY * _variety(outcomes, readouts) + _WORTH_OF_ACTIVITY * abs(
        means[0]
    )
    return readouts.only(_ranked(outcomes, readouts, interest)[:most])


def _ranked(outcomes: Sequence[Outcome], readouts: ReadoutSet, interest: Floats) -> list[str]:
    """The names by interest, where a read-out that only repeats an earlier one has much less."""
    probed = np.vstack([outcome.probed(readouts)[outcome.weights > 0] for outcome in outcomes])
    repeats = pd.Index([probed[:, own].tobytes() for own in readouts.columns.values()]).duplicated()
    order = np.argsort(-np.where(repeats, _WORTH_OF_A_REPEAT, 1) * interest, kind="stable")
    return np.array(list(readouts.named), object)[order].tolist()


def _variety(outcomes: Sequence[Outcome], readouts: ReadoutSet) -> Floats:
    """For each read-out, the chance that two runs disagree on its most varied probe."""
    values = (0, 1, FREE)
    chances = np.zeros((len(values), len(readouts.probes)))
    for outcome in outcomes:
        probed = outcome.probed(readouts)
        chances += [outcome.weights @ (probed == value) / outcome.total for value in values]
    variety = chances.sum(axis=0) ** 2 - (chances**2).sum(axis=0)
    return np.array([variety[own].max() for own in readouts.columns.values()]) / len(outcomes) ** 2


def fates_side_by_side(outcomes: Sequence[Outcome], readouts: ReadoutSet) -> Measure:
    return FateRows(Endings.of(Grid.of_outcomes(*outcomes), readouts)).measure


def fateful(outcomes: Sequence[Outcome], readouts: ReadoutSet) -> ReadoutSet:
    """The read-outs whose fates are worth a look: all, unless the fates are long or scattered."""
    if len(readouts.named) <= READOUTS_IN_A_FATE:
        return readouts
    variety = _variety(outcomes, readouts)
    ranked = _ranked(outcomes, readouts, variety)
    varying = ranked[: max(1, (variety > 1e-12).sum())]
    for candidate in (readouts, readouts.only(varying)):
        fates = fates_side_by_side(outcomes, candidate)
        shares = fates.means.sum(axis=0)
        are_short = max(map(len, fates.names[:FATES_SHOWN])) <= _FATE_WIDTH
        if are_short and np.sort(shares)[-FATES_SHOWN:].sum() >= 0.5 * shares.sum():
            return candidate
    return readouts.only(varying[:READOUTS_IN_A_FATE])


def briefly_named(readouts: ReadoutSet, width: int = _FATE_WIDTH) -> ReadoutSet:
    """The read-outs, under names short enough for a fate to fit in that width."""
    if sum(len(name) + len("=2 ") for name in readouts.named) <= width:
        return readouts
    each = max(_LEAST_NAME_WIDTH, width // len(readouts.named))
    names = shortening.distinct(readouts.named, each)
    return ReadoutSet(dict(zip(names, readouts.named.values(), strict=True)))


def for_a_legend(endings: Endings, may_leave_out: bool) -> Endings:
    """Those endings, by read-outs whose fates have names short enough for a legend."""
    readouts = endings.readouts
    if may_leave_out:
        readouts = fateful([endings.outcome()], readouts)
    return endings.only(briefly_named(readouts, _LEGEND_WIDTH))
