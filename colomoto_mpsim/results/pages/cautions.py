"""Cautions on a figure: a correction that came after it, or runs that were between levels."""

from collections.abc import Iterable, Iterator

from colomoto_mpsim.common.wording import percent
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.pages.shortening import as_many_as_fit
from colomoto_mpsim.results.storage import legacy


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


def between_levels(outcomes: Iterable[Outcome]) -> Iterator[str]:
    """How often runs were read while a component's bits were in a pattern that is no level."""
    shares: dict[str, float] = {}
    is_old = False
    for outcome in outcomes:
        setting = outcome.setting
        if not setting.is_timed or not setting.components.levels:
            continue
        is_old |= setting.version in legacy.BEFORE_CORRECTIONS
        for name, columns in setting.level_columns.items():
            share = outcome.weights @ cubes.is_no_level(outcome.cubes[:, columns]) / outcome.total
            title = setting.components.shown(name)
            shares[title] = max(shares.get(title, 0), share)
    ranked = sorted(shares.items(), key=lambda item: -item[1])
    if listed := [f"{name} in up to {percent(share)}" for name, share in ranked if share]:
        yield (
            "Some runs were read with a component's bits in a pattern that is no level, such as "
            f"01: {as_many_as_fit(listed)} of the runs. Such a pattern counts its ones"
            f"{', though not in any phenotypes that this file was saved with' if is_old else ''}."
        )
