"""The printed form of one outcome: its attractors if they are few, and else its read-outs."""

import pandas as pd

from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.pages import outcomes as overview
from colomoto_mpsim.results.pages import page as display
from colomoto_mpsim.results.stats.estimates import CONFIDENCE

_WIDEST_GRID = 60  # components that a notebook shows as a column each


def title(outcome: Outcome) -> str:
    how = "exact" if outcome.runs is None else f"{outcome.runs:,} runs"
    return (
        f"{outcome.setting.dynamics.name}, {how}{', approximate' if outcome.approximated else ''}"
    )


def page_of(outcome: Outcome, in_shell: bool, in_notebook: bool) -> display.Page:
    setting, is_by_readout = outcome.setting, overview.is_by_readout([outcome])
    kept, seed = setting.readouts, "" if setting.seed is None else f", seed {setting.seed}"
    count, noun = (len(kept.named), "read-out") if kept else (len(outcome.cubes), "attractor")
    page = display.Page(f"{count:,} {noun}{'' if count == 1 else 's'} ({title(outcome)}{seed})")
    if is_by_readout:
        overview.add_activity(page, outcome)
        overview.add_fates(page, outcome)
    elif count:
        _add_attractors(page, outcome, in_notebook)
    if random := overview.randomness(setting.parameters["init"], setting.components):
        page.add(f"The start is {random}.")
    overview.add_caveats(page, {"": outcome})
    if is_by_readout and not kept:
        overview.add_next_step(page, setting, in_shell, can_split=True)
    return page


def _add_attractors(page: display.Page, outcome: Outcome, in_notebook: bool) -> None:
    components, roles = outcome.setting.components, outcome.setting.roles
    shown, weights = outcome.cubes[: overview.FEW], outcome.weights[: overview.FEW]
    figures = display.estimate_columns(*outcome.estimate(weights, CONFIDENCE), outcome.runs is None)
    if in_notebook and len(components) <= _WIDEST_GRID:
        head = pd.DataFrame(figures | {"kind": cubes.kinds(shown)})
        states = cubes.columns(shown, components, True, head)
        page.add_table(pd.concat([head, states], axis=1), states_from=head.shape[1])
        is_whole = True
    else:
        is_whole = overview.add_attractors(page, shown, components, roles, figures)
    if rest := len(outcome.cubes) - len(shown):
        page.add(f"No walk ended in the {rest:,} other attractors.")
    if not is_whole and roles:
        overview.add_activity(page, outcome)
