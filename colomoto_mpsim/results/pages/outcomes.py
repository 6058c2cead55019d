"""The first look at a result: what fits on a page, however many attractors there are."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.engine.running.tally import unpack
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.phenotypes import UNRESOLVED, Phenotypes
from colomoto_mpsim.model.readouts import ReadoutSet, Roles
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import EXPLANATIONS, Outcome, Setting, all_attractors
from colomoto_mpsim.results.pages import page as display
from colomoto_mpsim.results.pages import shortening as labels
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Floats
from colomoto_mpsim.results.tables import activity
from colomoto_mpsim.results.tables.alignment import Aligned, align, align_fates, row_kind

FEW = 16
"""Up to so many attractors are listed. More give way to read-outs."""

_READOUTS, _FATES, _FATE_PARTS = 16, 8, 4
_NAME_WIDTH, _FATE_WIDTH, _LABEL_WIDTH, _COMMON_WIDTH = 40, 68, 92, 260


def reached(outcomes: Sequence[Outcome]) -> int:
    """The number of attractors in which some walk ended."""
    return len({k for o in outcomes for k, weight in zip(o.keys, o.weights, strict=True) if weight})


def is_by_readout(outcomes: Sequence[Outcome], phenotypes: Phenotypes | None = None) -> bool:
    """Whether a first look at these outcomes is by read-out."""
    kept = outcomes[0].setting.readouts
    return phenotypes is None and (kept is not None or reached(outcomes) > FEW)


def foremost(outcomes: Sequence[Outcome], readouts: ReadoutSet, most: int) -> ReadoutSet:
    """At most so many read-outs: those that differ most between outcomes, or between runs."""
    if len(readouts.named) <= most:
        return readouts
    means = np.array([outcome.mean_values(readouts) for outcome in outcomes])
    # What varies between runs breaks ties, and what is active comes before what never is.
    interest = np.ptp(means, axis=0) / np.ptp(readouts.spans, axis=1)
    interest += 0.01 * _variety(outcomes, readouts) + 1e-9 * abs(means[0])
    return _only(readouts, _ranked(outcomes, readouts, interest)[:most])


def _ranked(outcomes: Sequence[Outcome], readouts: ReadoutSet, interest: Floats) -> list[int]:
    """Positions by interest, where one that only repeats an earlier one counts for much less."""
    probed = np.vstack([outcome.probed(readouts)[outcome.weights > 0] for outcome in outcomes])
    repeats = pd.Index([probed[:, own].tobytes() for own in readouts.columns.values()]).duplicated()
    return list(np.argsort(-np.where(repeats, 1e-3, 1) * interest, kind="stable"))


def _only(readouts: ReadoutSet, positions: Sequence[int]) -> ReadoutSet:
    pairs = list(readouts.named.items())
    return ReadoutSet(dict(pairs[k] for k in sorted(positions)))


def _variety(outcomes: Sequence[Outcome], readouts: ReadoutSet) -> Floats:
    """For each read-out, the chance that two runs disagree on its most varied probe."""
    chances = np.zeros((3, len(readouts.probes)))
    for outcome in outcomes:
        probed = outcome.probed(readouts)
        chances += [outcome.weights @ (probed == value) / outcome.total for value in range(3)]
    variety = chances.sum(axis=0) ** 2 - (chances**2).sum(axis=0)
    return np.array([variety[own].max() for own in readouts.columns.values()]) / len(outcomes) ** 2


def fateful(outcomes: Sequence[Outcome], readouts: ReadoutSet) -> ReadoutSet:
    """The read-outs whose fates are worth a look: all, unless the fates are long or scattered."""
    if len(readouts.named) <= _FATE_PARTS:
        return readouts
    variety = _variety(outcomes, readouts)
    ranked = _ranked(outcomes, readouts, variety)
    for each in (readouts, _only(readouts, ranked[: max(1, (variety > 1e-12).sum())])):
        fates = align_fates(outcomes, each)
        shares = fates.probabilities[:-1].sum(axis=1)
        is_short = max(map(len, fates.names[:_FATES])) <= _FATE_WIDTH
        if is_short and np.sort(shares)[-_FATES:].sum() >= 0.5 * shares.sum():
            return each
    return _only(readouts, ranked[: min(_FATE_PARTS, len(each.named))])


def briefly_named(readouts: ReadoutSet, width: int = _FATE_WIDTH) -> ReadoutSet:
    """The read-outs, under names short enough for a fate to fit on a line."""
    if sum(len(name) + 3 for name in readouts.named) <= width:
        return readouts
    names = labels.distinct(readouts.named, max(20, width // len(readouts.named)))
    return ReadoutSet(dict(zip(names, readouts.named.values(), strict=True)))


def _kind(setting: Setting) -> str:
    """What the default read-outs are."""
    if setting.readouts:
        return "read-outs"
    return "outputs" if setting.roles and setting.roles.outputs else "components"


def _of(shown: ReadoutSet, every: ReadoutSet, setting: Setting, why: str) -> str:
    if len(shown.named) == len(every.named):
        return f"the {_kind(setting)}"
    return f"the {len(shown.named)} of {len(every.named):,} {_kind(setting)} that {why} most"


def output_words(components: Components, roles: Roles | None) -> set[str]:
    """The outputs, as attractors' labels spell them."""
    return {cubes.word(components.shown(name)) for name in (roles.outputs if roles else ())}


def add_attractors(
    page: Page,
    shown: cubes.Cubes,
    components: Components,
    roles: Roles | None,
    figures: Mapping[str, list[str]],
) -> bool:
    """A row for each attractor, after its ``figures``. Returns whether all could be said."""
    names = cubes.described(shown, components)
    short = labels.apart(names, _LABEL_WIDTH, first := output_words(components, roles))
    kinds = {"kind": cubes.kinds(shown), "active components (* free)": short}
    page.add_table(pd.DataFrame(dict(figures) | kinds))
    common = ""
    if shown[:, cubes.left_out(shown, components)].any():
        common = cubes.described(shown, components, shared=True)[0]
        if common != "(none)":
            [label] = labels.apart([common], _COMMON_WIDTH, first)
            page.add(f"Also active in each of these: {label}")
    return short == names and len(common) <= _COMMON_WIDTH


def add_activity(page: Page, outcome: Outcome) -> None:
    every = activity.chosen_readouts(outcome.setting)
    shown = foremost([outcome], every, _READOUTS)
    title = f"Activity of {_of(shown, every, outcome.setting, 'vary')}:"
    page.add_table(shown_activity(activity.activity_table(outcome, shown), outcome), title)


def shown_activity(table: pd.DataFrame, outcome: Outcome) -> pd.DataFrame:
    """An activity table as text."""
    exact = outcome.runs is None
    shown = table[[]].reset_index(allow_duplicates=True).astype(str)
    shown.isetitem(-1, labels.distinct(shown.iloc[:, -1], 64))
    figures = {
        title: ["" if np.isnan(value) else display.number(value, exact) for value in table[title]]
        for title in ["share", *activity.SHARES, "mean"]
        if title in table
    }
    if not exact or outcome.lost:
        figures["bounds" if exact else "95% interval"] = display.ranges(table.ci_low, table.ci_high)
    return pd.concat([shown, pd.DataFrame(figures)], axis=1)


def _commonest_fates(outcomes: Sequence[Outcome]) -> tuple[Aligned, list[int], str]:
    """The fates, the rows of those to show, and a title."""
    every = activity.chosen_readouts(outcomes[0].setting)
    parts = fateful(outcomes, every)
    fates = align_fates(outcomes, briefly_named(parts))
    shares = fates.probabilities[:-1].sum(axis=1)
    rows = [k for k in np.argsort(-shares, kind="stable")[:_FATES].tolist() if shares[k]]
    total = np.count_nonzero(shares)
    which = "Fates" if total == len(rows) else f"The {len(rows)} commonest of {total:,} fates"
    of = _of(parts, every, outcomes[0].setting, "vary")
    if len(parts.named) < min(len(every.named), _FATE_PARTS + 1):
        of += f" ({', '.join(labels.distinct(parts.named, 40))})"
    return fates, rows, f"{which} of {of}:"


def add_fates(page: Page, outcome: Outcome) -> None:
    if len(activity.chosen_readouts(outcome.setting).named) == 1 and not _has_values(outcome):
        return
    fates, rows, title = _commonest_fates([outcome])
    shares, lows, highs = (column[rows, 0] for column in fates.estimate(CONFIDENCE))
    table = display.estimate_columns(shares, lows, highs, exact=outcome.runs is None)
    names = labels.apart([fates.names[k] for k in rows], _LABEL_WIDTH)
    if rows:
        page.add_table(pd.DataFrame(table | {"fate (* oscillating)": names}), title)


def _has_values(outcome: Outcome) -> bool:
    """Whether some default read-out has more values than its row of activity tells."""
    readouts = activity.chosen_readouts(outcome.setting).named.values()
    return any(readout.kind != "rule" for readout in readouts)


def listed(
    outcomes: Sequence[Outcome], phenotypes: Phenotypes | None, width: int = 56
) -> tuple[Aligned, list[int], list[str]]:
    """The phenotypes or the attractors that were reached: `align`, their rows, and labels."""
    aligned = align(outcomes, phenotypes)
    if phenotypes is None:
        rows = np.flatnonzero(aligned.weights[:-1].any(axis=1)).tolist()
        keys, components = all_attractors(outcomes), outcomes[0].setting.components
        shown = unpack([keys[k] for k in rows], len(components))
        names = labels.apart(
            cubes.described(shown, components),
            width,
            output_words(components, outcomes[0].setting.roles),
        )
    else:
        rows = list(range(len(aligned.names) - 1))
        names = labels.distinct(aligned.names[:-1], width)
    return aligned, [*rows, len(aligned.names) - 1], [*names, UNRESOLVED]


def add_side_by_side(
    page: Page,
    columns: Mapping[str, Outcome],
    phenotypes: Phenotypes | None,
    notes: Mapping[str, str],
) -> bool:
    """Several outcomes of one model, a column each. ``notes`` has remarks on rows, by name.

    Returns whether the outputs stand in for attractors that are too many.
    """
    outcomes, titles = list(columns.values()), list(columns)

    def table(kind: str, names: list[str], cells: object, keys: Sequence[str]) -> pd.DataFrame:
        return _noted(_wide(kind, names, cells, titles), [notes.get(key, "") for key in keys])

    if is_by_readout(outcomes, phenotypes):
        every = activity.chosen_readouts(outcomes[0].setting)
        shown = foremost(outcomes, every, _READOUTS)
        means, title = means_table(columns, shown)
        keys = [*shown.named, UNRESOLVED][: len(means)] if outcomes[0].setting.readouts else []
        page.add_table(_noted(means, [notes.get(key, "") for key in keys]), title)
        fates, rows, title = _commonest_fates(outcomes)
        if rows and (len(every.named) > 1 or _has_values(outcomes[0])):
            names = labels.apart([fates.names[k] for k in rows], 56)
            page.add_table(table("fate", names, fates.probabilities[rows], [""] * len(rows)), title)
        return not outcomes[0].setting.readouts
    aligned, rows, names = listed(outcomes, phenotypes)
    keys = [aligned.names[k] for k in rows]
    page.add_table(table(row_kind(phenotypes), names, aligned.probabilities[rows], keys))
    return False


def _wide(kind: str, names: list[str], cells: object, titles: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(cells, columns=titles)
    table.insert(0, kind, names, allow_duplicates=True)
    return table


def _noted(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if any(notes):
        table.insert(table.shape[1], "note", notes, allow_duplicates=True)
    return table


def means_table(columns: Mapping[str, Outcome], shown: ReadoutSet) -> tuple[pd.DataFrame, str]:
    """The means of some of the default read-outs, a column for each outcome; and a title."""
    setting = next(iter(columns.values())).setting
    cells = np.column_stack([_mean_cells(outcome, shown) for outcome in columns.values()])
    title = f"Mean of {_of(shown, activity.chosen_readouts(setting), setting, 'differ')}"
    title += ", with the share that oscillates (*):" if "*" in "".join(cells.flat) else ":"
    table = _wide("readout", labels.distinct(shown.named, _NAME_WIDTH), cells, list(columns))
    if any(lost := [outcome.lost / outcome.total for outcome in columns.values()]):
        table.loc[len(table)] = [UNRESOLVED, *map(display.number, lost)]
    return table, title


def _mean_cells(outcome: Outcome, readouts: ReadoutSet) -> list[str]:
    pairs = zip(
        outcome.mean_values(readouts), activity.shares(outcome, readouts)[:, 1], strict=True
    )
    return [
        display.number(mean) + (f" {max(moving, 0.01):.2f}*" if moving else "")
        for mean, moving in pairs
    ]


def add_caveats(page: Page, columns: Mapping[str, Outcome]) -> None:
    """What a reader must know of how these outcomes came about."""
    outcomes = list(columns.values())
    setting = outcomes[0].setting
    for why in dict.fromkeys(why for outcome in outcomes for why in outcome.unresolved):
        shares = {title: o.unresolved.get(why, 0) / o.total for title, o in columns.items()}
        worst = max(shares, key=shares.__getitem__)
        amount = display.percent(shares[worst])
        amount = f"up to {amount} ({worst})" if len(shares) > 1 else amount
        page.add(f"unresolved: {amount}. These walks {EXPLANATIONS.get(why, why)}.")
    if inexact := sum(outcome.approximated for outcome in outcomes):
        page.add(f"Approximate: {inexact:,} runs took an inexact step.")
    if runs := setting.parameters.get("init_runs"):
        page.add(
            f"These figures are conditional on the {runs:,} sampled runs that they start from: "
            "the error of that sample is in no interval."
        )
    if not setting.readouts and not setting.roles and is_by_readout(outcomes):
        page.add("This file does not record the model's outputs, so every component stands in.")


def randomness(init: Mapping[str, Any], components: Components) -> str:
    """How many components have no single level in a start, as results describe it; if any."""
    bits = set()
    for choice in init["random"]:
        if "law" not in choice:
            return f"drawn from a table of {choice['states']:,} states"
        for bit, values in zip(choice["components"], zip(*choice["law"], strict=True), strict=True):
            if set(values) not in ({"0"}, {"1"}):
                bits.add(bit)
    groups = components.grouped(True).values()
    count = sum(not bits.isdisjoint(own) for own in groups)
    return f"random in {count:,} of the {len(groups):,} components" if count else ""


def add_next_step(page: Page, setting: Setting, in_shell: bool, can_split: bool = False) -> None:
    """How to go on from a look at the outputs."""
    steps = ["--readout A,B" if in_shell else "activity(['A', 'B'])"]
    steps[0] += " chooses the read-outs"
    if can_split and setting.roles and (inputs := setting.roles.inputs):
        first = setting.components.shown(inputs[0])
        split = f"--by {cubes.word(first)}" if in_shell else f"activity(by={first!r})"
        steps.append(f"{split} splits by an input (the model has {len(inputs):,})")
    steps.append(f"{'--format csv' if in_shell else 'to_csv()'} lists the attractors")
    page.add(f"Next: {'; '.join(steps)}.")
