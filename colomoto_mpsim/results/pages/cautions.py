"""Cautions on a figure: a correction that came after it, or runs that were between levels."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from colomoto_mpsim.common.wording import first_few, percent
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages.shortening import NAME_WIDTH, shortened
from colomoto_mpsim.results.storage import legacy

_NAMED = 5


def outdated(settings: Iterable[Setting]) -> Iterator[str]:
    """The corrections that concern results of an earlier release."""
    found: dict[str, str] = {}
    for setting in settings:
        if legacy.has_former_speeds(setting):
            found["speeds"] = (
                f"Outdated: release {setting.version} let depth erase speeds, and that law has "
                "been corrected. The figures beyond depth 1 are concerned: compute them again."
            )
        if legacy.has_former_levels(setting):
            found["levels"] = (
                f"Outdated: release {setting.version} read any pattern of bits such as 01 as "
                "level 0, and that has been corrected. Compute these levels again."
            )
    yield from found.values()


def between_levels(grids: Iterable[Grid]) -> Iterator[str]:
    """How often runs were read while a component's bits were in a pattern that is no level."""
    shares: dict[str, float] = {}
    is_old = False
    for grid in (each for each in grids if each.first.is_timed):
        is_old |= any(s.version in legacy.BEFORE_CORRECTIONS for s in grid.earlier_settings())
        runs: dict[str, Any] = defaultdict(int)  # by cell
        for _, places, lot in grid.reached_by_kind():
            for name, columns in lot.setting.level_columns.items():
                weights = lot.weights * cubes.is_no_level(lot.cubes[:, columns])
                title = lot.setting.components.shown(name)
                runs[title] += np.bincount(places, weights, grid.runs.size)
        for title, own in runs.items():
            shares[title] = max(shares.get(title, 0), (own / grid.runs.ravel().clip(1)).max())
    ranked = sorted(shares.items(), key=lambda item: -item[1])
    if listed := [
        f"{shortened(name, NAME_WIDTH)} in up to {percent(share)}"
        for name, share in ranked
        if share
    ]:
        yield (
            "Some runs were read with a component's bits in a pattern that is no level, such as "
            f"01: {first_few(listed, _NAMED)} of the runs. Such a pattern counts its ones"
            f"{', though not in any phenotypes that this file was saved with' if is_old else ''}."
        )
