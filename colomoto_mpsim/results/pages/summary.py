"""The page of one outcome: its attractors if they are few, and else its read-outs."""

import pandas as pd

from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.pages import about, outcomes
from colomoto_mpsim.results.pages.page import Page, estimate_columns
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.tables.choice import FEW_ATTRACTORS, has_few_attractors

_WIDEST_GRID = 60  # components that a notebook shows as a column each


def title(outcome: Outcome) -> str:
    setting = outcome.setting
    parts = [setting.parameters.get("simulator", setting.dynamics.name) + setting.when]
    parts.append("exact" if outcome.runs is None else f"{outcome.runs:,} runs")
    if outcome.counters.approximated:
        parts.append("approximate")
    return ", ".join(parts)


def page_of(outcome: Outcome, in_notebook: bool) -> Page:
    setting = outcome.setting
    listed = outcome.by_levels() if setting.is_timed and not setting.readouts else outcome
    lists_attractors = has_few_attractors(Grid.of_outcomes(listed))
    kept, seed = setting.readouts, "" if setting.seed is None else f", seed {setting.seed}"
    what = (
        counted(len(kept.named), "read-out") if kept else counted(len(listed.cubes), setting.noun)
    )
    page = Page(f"{what} ({title(outcome)}{seed})", about.of_setting(setting))
    if not lists_attractors:
        outcomes.add_activity(page, outcome)
        outcomes.add_fates(page, outcome)
    elif len(outcome.cubes):
        _add_attractors(page, listed, in_notebook)
    outcomes.add_caveats(page, {"": outcome})
    if not lists_attractors and not kept:
        outcomes.add_hints(page, setting, can_split=True)
    return page


def _add_attractors(page: Page, outcome: Outcome, in_notebook: bool) -> None:
    components, roles = outcome.setting.components, outcome.setting.roles
    shown, weights = outcome.cubes[:FEW_ATTRACTORS], outcome.weights[:FEW_ATTRACTORS]
    shares = outcome.sample_of(weights).estimate(CONFIDENCE)
    figures = estimate_columns(shares, exact=outcome.runs is None)
    if in_notebook and len(components) <= _WIDEST_GRID:
        head = pd.DataFrame(figures | {"kind": cubes.kinds(shown, outcome.setting.is_timed)})
        states = cubes.columns(shown, components, True, head)
        page.add_table(pd.concat([head, states], axis=1), states_from=head.shape[1])
        is_whole = True
    else:
        is_whole = outcomes.add_attractors(
            page, shown, components, roles, figures, outcome.setting.is_timed
        )
    if rest := len(outcome.cubes) - len(shown):
        page.add(f"No run came to the {counted(rest, f'other {outcome.setting.noun}')}.")
    if not is_whole and roles:
        outcomes.add_activity(page, outcome)
