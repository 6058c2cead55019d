"""The steps of an explanation by experiment, and the budget that they share."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from colomoto_mpsim.analyses.explain.experiments.chains import (
    LinkPath,
    loss_of_first_link,
    paths_to_tell,
)
from colomoto_mpsim.analyses.explain.experiments.confirmation import Draft, confirm
from colomoto_mpsim.analyses.explain.experiments.lab import FIRST_RUNS, Contrast, Lab, estimate_of
from colomoto_mpsim.analyses.explain.experiments.links import find_links
from colomoto_mpsim.analyses.explain.experiments.shifts import Shift, find_shifts
from colomoto_mpsim.analyses.explain.experiments.subject import Subject, Variation
from colomoto_mpsim.analyses.explain.experiments.timing import Levers, find_levers
from colomoto_mpsim.analyses.explain.mechanism import LEAST_EFFECT, Account, Mechanism
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.engine.scheduler import Scheduler
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.studies.sampling import Sampling

MAX_RUNS = 20_000_000
"""The default budget, which takes about a minute of one core if it is all spent."""

LEAST_BUDGET = 1000
"""With fewer runs, no experiment is made."""

# The parts of the budget for choosing the dynamics, and that are kept for the fresh runs.
_SURVEY_PART = 1 / 8
_FRESH_PART = 1 / 4
_SURVEY_MARGIN = 0.004  # of each share in the survey, so that the least effect can be told from 0
_TIED_MARGINS = 1.5  # dynamics are tied within so many margins, which is three standard errors
_ALIKE = 0.05  # two effects, or two shares, that differ by less tell one story
_CHAIN_WEIGHT = 2  # a chain gets so many times the budget of a timing, since it is what was asked
_MOST_UNRESOLVED = 0.5  # of the runs. Beyond it, an experiment would be slow and show little


def inquire(
    subject: Subject,
    title: str,
    max_runs: int,
    sampling: Sampling,
    scheduler: Scheduler,
    bar: Progress,
) -> Mechanism:
    """``title`` is the mutation's."""
    lab = Lab(subject, sampling, scheduler, bar)
    lab.allowance = _SURVEY_PART * max_runs
    chosen = _chosen_dynamics(lab)
    others = [name for name in subject.laws if name not in chosen]
    too_unresolved = [name for name in others if _is_too_unresolved(lab, name)]
    drafts = _drafts(lab, chosen, (1 - _FRESH_PART) * max_runs)
    # The search may have overspent, since a price is known only after the first runs.
    lab.allowance = max(max_runs - lab.spent, _FRESH_PART * max_runs)
    accounts, experiments = confirm(lab, drafts)
    mutated = (subject.component(change.target) for change in subject.mutation)
    always_drawn = [*mutated, *subject.outcome_signs]
    told = [*always_drawn, *(name for account in accounts for name in _named_in(account))]
    ways_down = {name: subject.ways_down.get(name, []) for name in told}
    return Mechanism(
        mutation=title,
        accounts=accounts,
        experiments=experiments,
        graph=subject.mutant_graph.part(chain(told, *ways_down.values())),
        always_drawn=always_drawn,
        ways_down=ways_down,
        too_unresolved=too_unresolved,
        runs=lab.runs,
        approximated=lab.approximated,
    )


def _named_in(account: Account) -> Iterator[str]:
    for told_chain in account.chains:
        yield from told_chain.components
    for told in (account.delays, account.rivals, account.starts, account.holds):
        yield from (each.component for each in told)


# The choice of dynamics


def _effect(lab: Lab, dynamics: str) -> Contrast:
    return Contrast(Variation(dynamics), lab.subject.mutant(dynamics))


def _size(lab: Lab, dynamics: str) -> float:
    """The effect so far; or with no mutation, the share."""
    wild_type, mutant = (lab.counts(each).share for each in _effect(lab, dynamics))
    return mutant - wild_type if lab.subject.mutation else mutant


def _is_too_unresolved(lab: Lab, dynamics: str) -> bool:
    counts = map(lab.counts, _effect(lab, dynamics))
    return any(each.lost > _MOST_UNRESOLVED * each.runs for each in counts)


def _chosen_dynamics(lab: Lab) -> list[str]:
    """Those under which the effect, or the share, is least and greatest; or one, if alike."""
    names = list(lab.subject.laws)
    _survey(lab, names)
    names = [name for name in names if not _is_too_unresolved(lab, name)] or names[:1]
    sizes = {name: _size(lab, name) for name in names}
    margins = {
        name: math.hypot(*_margins(lab, dict.fromkeys(_effect(lab, name)))) for name in names
    }

    def first_tied_with(extreme: str) -> str:
        """So another seed makes the same choice."""
        return next(
            name
            for name in names
            if abs(sizes[name] - sizes[extreme])
            <= _TIED_MARGINS * math.hypot(margins[name], margins[extreme])
        )

    least = first_tied_with(min(names, key=sizes.__getitem__))
    greatest = first_tied_with(max(names, key=sizes.__getitem__))
    if _are_alike(sizes[least], sizes[greatest], bool(lab.subject.mutation)):
        return names[:1]
    return sorted([least, greatest], key=names.index)


def _survey(lab: Lab, names: Sequence[str]) -> None:
    """Measure the wild type and the mutant under each dynamics."""
    waiting = list(dict.fromkeys(each for name in names for each in _effect(lab, name)))
    runs = max(min(FIRST_RUNS, int(lab.allowance) // len(waiting)), 1)
    lab.take(dict.fromkeys(waiting, runs))
    while waiting:
        runs *= 2
        waiting = [
            variation
            for variation, margin in zip(waiting, _margins(lab, waiting), strict=True)
            if margin > _SURVEY_MARGIN and not _is_too_unresolved(lab, variation.dynamics)
        ]
        if lab.cost(dict.fromkeys(waiting, runs)) > lab.allowance:
            return
        lab.take(dict.fromkeys(waiting, runs))


def _margins(lab: Lab, variations: Iterable[Variation]) -> list[float]:
    """Half the width of each share's interval, by sampling error alone."""
    shares = estimate_of(map(lab.counts, variations), CONFIDENCE)
    return ((shares.least - shares.low + shares.high - shares.most) / 2).tolist()


def _are_alike(least: float, greatest: float, are_effects: bool) -> bool:
    if greatest - least >= _ALIKE:
        return False
    if are_effects:
        return _sign_of(least) == _sign_of(greatest)
    # Near 0 or 1, a small difference may still double the successes or the failures.
    return greatest <= 2 * least and 1 - least <= 2 * (1 - greatest)


def _sign_of(effect: float) -> int:
    """It is 0 if there is nothing to explain."""
    return (effect >= LEAST_EFFECT) - (effect <= -LEAST_EFFECT)


# The search under each


class _WeightedSearch(NamedTuple):
    """One search. ``run`` gives its findings, and words for what its allowance left open."""

    run: Callable[[], tuple[Any, list[str]]]
    weight: int


def _drafts(lab: Lab, chosen: Sequence[str], budget: float) -> list[Draft]:
    usable = [name for name in chosen if not _is_too_unresolved(lab, name)]
    effects = {name: _size(lab, name) if lab.subject.mutation else 0 for name in chosen}
    searches = {
        (name, "paths"): _WeightedSearch(_search_of_paths(lab, name, effects[name]), _CHAIN_WEIGHT)
        for name in usable
        if _sign_of(effects[name])
    }
    searches |= {
        (name, "levers"): _WeightedSearch(_search_of_levers(lab, name), 1) for name in usable
    }
    found = _within_budget(lab, searches, budget)

    drafts = []
    for name in chosen:
        paths, open_links = found.get((name, "paths"), ([], []))
        levers, open_levers = found.get((name, "levers"), (Levers([], [], [], [], {}), []))
        drafts.append(
            Draft(
                effect=_effect(lab, name),
                sign=_sign_of(effects[name]),
                paths=paths,
                losses=[loss_of_first_link(lab.subject, name, path) for path in paths],
                levers=levers,
                left_open=open_links + open_levers,
                is_too_unresolved=name not in usable,
            )
        )
    return drafts


def _within_budget(
    lab: Lab, searches: dict[tuple[str, str], _WeightedSearch], budget: float
) -> dict[tuple[str, str], tuple[Any, list[str]]]:
    """Each search gets its part of what is left. Those that it did not suffice for go twice.

    The lab keeps its counts, so a second turn goes on where the first one stopped.
    """
    found = {}
    for _ in range(2):
        weight_left = sum(search.weight for search in searches.values())
        for key, search in searches.items():
            lab.allowance = (budget - lab.spent) * search.weight / weight_left
            weight_left -= search.weight
            found[key] = search.run()
        searches = {key: search for key, search in searches.items() if found[key][1]}
    return found


def _search_of_paths(
    lab: Lab, dynamics: str, effect: float
) -> Callable[[], tuple[list[LinkPath], list[str]]]:
    shifts: list[Shift] | None = None

    def search() -> tuple[list[LinkPath], list[str]]:
        nonlocal shifts
        if shifts is None and (shifts := find_shifts(lab, dynamics, effect)) is None:
            return [], ["the chain"]
        graph = find_links(lab, dynamics, effect, shifts)
        left_open = [f"{counted(graph.undecided, 'test')} of links"] if graph.undecided else []
        return paths_to_tell(graph, lab.subject.distances), left_open

    return search


def _search_of_levers(lab: Lab, dynamics: str) -> Callable[[], tuple[Levers, list[str]]]:
    def search() -> tuple[Levers, list[str]]:
        levers = find_levers(lab, lab.subject.mutant(dynamics))
        return levers, [counted(count, kind) for kind, count in levers.undecided.items()]

    return search
