"""The first look at a screen or an ensemble: a page, whatever its size."""

import copy
import shlex
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.model.phenotypes import UNRESOLVED, Phenotypes
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.data.grid import WILD_TYPE, Grid, Key, tidy
from colomoto_mpsim.results.data.outcome import EXPLANATIONS, Outcome
from colomoto_mpsim.results.pages import outcomes as overview
from colomoto_mpsim.results.pages import shortening as labels
from colomoto_mpsim.results.pages.page import Page, percent
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.tables import activity
from colomoto_mpsim.results.tables import effects as robustness
from colomoto_mpsim.results.tables import fates as study_tables
from colomoto_mpsim.results.tables.attractors import AttractorTables
from colomoto_mpsim.results.tables.effects import (
    DEPTH_SENSITIVE,
    NO_EFFECT,
    SAME_DIRECTION,
    UNDECIDED,
)

_PAGE_LINES, _FEWEST_CHANGES, _MOST_CHANGES = 56, 6, 30
_ROWS, _FEW_ROWS = 14, 2
_NAME_WIDTH, _LIST_WIDTH = 28, 130


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def heading(grid: Grid, seed: int) -> str:
    where = [f"in {counted(len(grid.members), 'member')}"] * grid.is_ensemble
    where += [f"under {counted(len(grid.conditions), 'condition')}"] * (None not in grid.conditions)
    what = f"Screen of {counted(len(grid.mutants) - 1, 'mutant')} and the wild type"
    return f"{' '.join([what, *where])} ({_runs(grid)}, seed {seed})"


def _runs(grid: Grid) -> str:
    runs = grid.runs[grid.runs > 0]
    least = f"{runs.min():,} to " if runs.min() < runs.max() else ""
    return f"{least}{counted(runs.max(), 'run')} each"


def of_screen(
    grid: Grid,
    seed: int,
    rows: Phenotypes | Endings,
    deep: NDArray[np.bool_],
    confidence: float,
    tolerance: float,
    in_shell: bool,
) -> Page:
    effects = robustness.effects_table(grid, rows, deep, confidence, tolerance)

    def with_room_for(changes: int) -> Page:
        page = copy.deepcopy(opening)
        _add_changes(page, effects, grid.dynamics, changes)
        page.add(*ending)
        return page

    opening, heads = Page(heading(grid, seed)), effects.iloc[:: len(grid.dynamics)]
    _add_wild_type(opening, grid, rows)
    ending = [
        *_verdicts(heads),
        *(_stopped_oscillations(rows, confidence) if isinstance(rows, Endings) else ()),
        *_only_deep(grid, heads, deep, confidence),
        *caveats(grid),
        _next_step(grid, rows, heads, in_shell),
    ]
    spare = _PAGE_LINES - len(with_room_for(_FEWEST_CHANGES).text().splitlines())
    return with_room_for(_FEWEST_CHANGES + min(max(spare, 0), _MOST_CHANGES - _FEWEST_CHANGES))


def _add_wild_type(page: Page, grid: Grid, rows: Phenotypes | Endings) -> None:
    phenotypes = rows if isinstance(rows, Phenotypes) else None
    if None not in grid.conditions or grid.is_ensemble or grid.first.readouts:
        if isinstance(rows, Phenotypes):
            table = study_tables.phenotype_table(grid, rows, CONFIDENCE, pooled=True)
            table = table[(table["phenotype"] != UNRESOLVED) | grid.lost.any()]
        else:
            table = study_tables.activity_table(rows, CONFIDENCE, pooled=True)
        _add_pooled_wild_type(page, table[table["mutant"] == WILD_TYPE], grid.dynamics)
        return
    outcomes = grid.rows[Key(None, None, WILD_TYPE)].outcomes
    many = overview.is_by_readout(outcomes, phenotypes)
    reached = f" reached {overview.reached(outcomes):,} attractors." if many else ":"
    page.add(f"The wild type{reached}")
    overview.add_side_by_side(page, dict(zip(grid.dynamics, outcomes, strict=True)), phenotypes, {})


def _add_pooled_wild_type(page: Page, table: pd.DataFrame, dynamics: Sequence[str]) -> None:
    keys = [key for key in ("condition", "readout", "phenotype") if key in table]
    by_readout = "mean" in table
    cells = _figures(table["mean" if by_readout else "probability"], table.get("oscillating"), 4)
    wide = table.assign(cell=cells).pivot(index=keys, columns="dynamics", values="cell")
    wide = wide.reindex(index=table.drop_duplicates(keys).set_index(keys).index, columns=dynamics)
    title = "The wild type" + (", mean" if by_readout else "")
    title += f" (the first {_ROWS} of {len(wide):,} rows)" if len(wide) > _ROWS else ""
    title += " (* oscillates in some runs):" if "*" in "".join(cells) else ":"
    page.add_table(cut(wide[:_ROWS].reset_index(allow_duplicates=True), len(keys)), title)


def cut(table: pd.DataFrame, names: int, width: int = _NAME_WIDTH) -> pd.DataFrame:
    """A table whose first columns hold names, with those cut to a width."""
    table = table.copy()
    for k in range(names):
        table.isetitem(k, labels.distinct(table.iloc[:, k], width))
    return table


def _figures(values: pd.Series, oscillating: pd.Series | None, digits: int = 2) -> list[str]:
    moving = [0] * len(values) if oscillating is None else oscillating
    return [f"{v:.{digits}f}{'*' * bool(m)}" for v, m in zip(values, moving, strict=True)]


def _add_changes(page: Page, effects: pd.DataFrame, dynamics: Sequence[str], room: int) -> None:
    """The largest effects, with a third of the room kept for those that depend on the depth.

    In the rest, no mutant has a second row before each has had its first.
    """
    width = len(dynamics)
    sizes = robustness.effect_sizes(effects).to_numpy().reshape(-1, width)
    heads = effects.iloc[::width].assign(size=sizes.max(axis=1) + 1e-3 * sizes.mean(axis=1))
    found = heads[heads["size"] > 0].sort_values("size", ascending=False, kind="stable")
    if found.empty:
        page.add(*["No effect was found."] * bool(len(heads)))
        return
    sensitive = found["verdict"] == DEPTH_SENSITIVE
    turn = (
        found.groupby("mutant").cumcount().mask(sensitive & (sensitive.cumsum() <= room // 3), -1)
    )
    shown = found[turn.rank(method="first") <= room]
    table = shown.loc[:, : robustness.row_kind(shown)]
    table = cut(table, table.shape[1]).reset_index(drop=True)
    for column, title in enumerate(dynamics):
        own = effects.loc[shown.index + column]
        before = _figures(own["wild_type"], own.get("wild_type_oscillating"))
        after = _figures(own["mean" if "mean" in own else "probability"], own.get("oscillating"))
        cells = [f"{old} -> {new}" for old, new in zip(before, after, strict=True)]
        table.insert(table.shape[1], title, cells, allow_duplicates=True)
    reversed_ = (shown["verdict"] == DEPTH_SENSITIVE) & (shown["direction"] == "mixed")
    verdicts = shown["verdict"].mask(reversed_, f"{DEPTH_SENSITIVE}, reversed")
    table.insert(table.shape[1], "verdict", verdicts.tolist(), allow_duplicates=True)
    which = "Effects" if len(shown) == len(found) else f"{len(shown)} of {len(found):,} effects"
    star = " (* oscillates in some runs)" * (
        "*" in "".join(table.iloc[:, -1 - width :].to_numpy().flat)
    )
    page.add_table(table, f"{which}, from the wild type to the mutant{star}:")


def _verdicts(heads: pd.DataFrame) -> Iterator[str]:
    counts = heads["verdict"].value_counts()
    order = (SAME_DIRECTION, DEPTH_SENSITIVE, NO_EFFECT, UNDECIDED)
    if listed := ", ".join(f"{counts[each]:,} {each}" for each in order if each in counts):
        yield f"Verdicts: {listed}{' (take more runs)' * (UNDECIDED in counts)}."
    idle = (heads["verdict"] == NO_EFFECT).groupby(heads["mutant"], sort=False).all()
    if idle.any():
        kind = "read-out" if "readout" in heads else "phenotype"
        yield f"No effect on any {kind}: {_some(idle.index[idle])}."


def _next_step(grid: Grid, rows: Phenotypes | Endings, heads: pd.DataFrame, in_shell: bool) -> str:
    names = [*rows.readouts.named] if isinstance(rows, Endings) else rows.names
    moved = heads.loc[heads["verdict"] != NO_EFFECT, robustness.row_kind(heads)]
    name = cubes.shortened(moved.mode()[0] if len(moved) else names[0], 60)
    is_open = isinstance(rows, Endings) and not grid.first.readouts
    if in_shell:
        steps = ["--readout A,B chooses the read-outs"] * is_open
        steps += [
            f"--rank {shlex.quote(name)} ranks the mutants",
            "--robustness FILE has every effect",
        ]
    else:
        steps = [f"robustness({'readouts=[...]' * is_open}) has every effect"]
        steps += [f"ranking({name!r}) ranks the mutants", "plot_effects() draws them"]
    return f"Next: {'; '.join(steps)}."


def _some(names: Sequence[str], width: int = _NAME_WIDTH) -> str:
    """As many names as fit in a line or two, and the number of the rest."""
    short = labels.distinct(names[:_LIST_WIDTH], width)
    fitting = int((np.cumsum([len(name) + 2 for name in short]) <= _LIST_WIDTH).sum())
    rest = f" and {len(names) - fitting:,} more" if len(names) > fitting else ""
    return ("; " if "," in "".join(short[:fitting]) else ", ").join(short[:fitting]) + rest


def _stopped_oscillations(endings: Endings, confidence: float) -> Iterator[str]:
    """The mutants in which a read-out no longer oscillates. Its mean may not show that."""
    grid, names, lines = endings.grid, endings.readouts.named, 0
    level = robustness.corrected(confidence, [len(names), *grid.shape[1:]])
    for name in names:
        if (moving := endings.oscillating(name)).sample.total[:, :, 0].any():
            mutant, effect = robustness.effect_of(moving, level)
            stopped = ((mutant.most == 0) & (effect.change.high < 0)).all(axis=-1)
            places = tidy({"mutant": grid.mutants[1:], "condition": grid.conditions}, {}, stopped.T)
            if len(places) and (lines := lines + 1) <= 2:
                who = _some([" under ".join(each) for each in places.to_numpy()])
                yield (f"{cubes.shortened(name, _NAME_WIDTH)} stops oscillating in: {who}.")
    if lines > 2:
        yield (
            f"Some mutants stop {lines - 2:,} more: see the column 'oscillating' of the effects."
        )


def _only_deep(
    grid: Grid, heads: pd.DataFrame, deep: NDArray[np.bool_], confidence: float
) -> Iterator[str]:
    if deep.all() or not deep.any():
        return
    if grid.is_ensemble or grid.first.readouts or not _are_few(grid):
        marked = heads[heads["permissive_only"]]
        pairs = zip(marked[robustness.row_kind(heads)], marked["mutant"], strict=True)
        found = [f"{name} in {mutant}" for name, mutant in dict.fromkeys(pairs)]
    else:
        marks = AttractorTables(grid, deep).only_deep(confidence)["mutant"].value_counts(sort=False)
        found = [f"{counted(n, 'attractor')} of {mutant}" for mutant, n in marks.items()]
    if found:
        yield (f"Reached only beyond depth 1: {_some(found, 60)}.")


def _are_few(grid: Grid) -> bool:
    return all(len(outcome.weights) <= 64 for outcome in grid.outcomes())


def caveats(grid: Grid) -> Iterator[str]:
    """What failed, what is unresolved, and what is inexact."""
    for failure in grid.failures[:_FEW_ROWS]:
        yield (cubes.shortened(f"{failure.title} failed: {failure.error}", 190))
    if len(grid.failures) > _FEW_ROWS:
        yield (f"There are {len(grid.failures) - _FEW_ROWS:,} more failures.")
    if grid.lost.any():
        shares = grid.lost / grid.runs.clip(1)
        at = np.unravel_index(shares.argmax(), shares.shape)
        member, condition, mutant, dynamics = (
            n[k] for n, k in zip(grid.axes.values(), at, strict=True)
        )
        worst: Outcome = grid.rows[Key(member, condition, str(mutant))].outcomes[at[3]]
        why = max(worst.unresolved, key=worst.unresolved.__getitem__)
        place = ", ".join(filter(None, (member, condition, mutant, dynamics)))
        some, every = np.count_nonzero(shares), np.count_nonzero(grid.runs)
        yield (
            f"unresolved: some runs in {some:,} of {every:,}"
            f" cells, up to {percent(shares.max())} ({place}). Those {EXPLANATIONS.get(why, why)}."
        )
    if inexact := grid.approximated.sum():
        yield (f"Approximate: {inexact:,} runs took an inexact step.")
    starts = (row.outcomes[0].setting for key, row in grid.rows.items() if key.mutant == WILD_TYPE)
    samples = [each.parameters.get("init_runs", 0) for each in starts]
    if runs := min(filter(None, samples), default=0):
        who = "these" if all(samples) else "some of these"
        yield f"No interval holds the error of the {runs:,} sampled runs that {who} start from."


def most_spread(means: pd.DataFrame) -> pd.DataFrame:
    """The columns of members' means that differ most, if there are too many for a page."""
    kept = means.std(ddof=0).nlargest(_ROWS).index
    return means[[name for name in means if name in kept]]


def of_ensemble(grid: Grid, seed: int, in_shell: bool) -> Page:
    endings = Endings.of_readouts(grid, None)
    members = counted(len(grid.members), "member")
    page = Page(f"Ensemble of {members} ({grid.dynamics[0]}, {_runs(grid)}, seed {seed})")
    means, pooled = most_spread(study_tables.member_means(endings, ["member"])), endings.outcome()
    found = activity.activity_table(pooled, endings.readouts)
    table = overview.shown_activity(found.loc[means.columns], pooled)
    spread = means.quantile([0, 0.5, 1]).T.to_numpy()
    table["members: least, median, most"] = ["  ".join(f"{v:.3f}" for v in row) for row in spread]
    some = f"the {len(table)} of {len(found):,} read-outs that differ most between members"
    page.add_table(table, f"Pooled activity{f' of {some}' * (len(table) < len(found))}:")
    overview.add_fates(page, pooled)
    page.add(*caveats(grid))
    page.add(
        "Next: --format csv has each member's read-outs, and --plot FILE draws their spread."
        if in_shell
        else "Next: by_member() has each member's means, and plot() draws their spread."
    )
    return page
