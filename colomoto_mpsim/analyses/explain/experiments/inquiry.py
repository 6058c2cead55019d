"""The steps of an explanation by experiment, and the budget that they share."""

from collections.abc import Iterator, Sequence

from colomoto_mpsim.analyses.explain.experiments.chains import (
    LinkPath,
    loss_of_first_link,
    paths_to_tell,
)
from colomoto_mpsim.analyses.explain.experiments.confirmation import Draft, confirm
from colomoto_mpsim.analyses.explain.experiments.lab import FIRST_RUNS, Contrast, Lab, estimate_of
from colomoto_mpsim.analyses.explain.experiments.links import find_links
from colomoto_mpsim.analyses.explain.experiments.shifts import find_shifts
from colomoto_mpsim.analyses.explain.experiments.subject import Subject, Variation
from colomoto_mpsim.analyses.explain.experiments.timing import Levers, find_levers
from colomoto_mpsim.analyses.explain.mechanism import LEAST_EFFECT, Account, Mechanism
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.engine.scheduler import Scheduler
from colomoto_mpsim.studies.sampling import Sampling

LEAST_BUDGET = 1000
"""With fewer runs, no experiment is made."""

# The parts of the budget for choosing the dynamics, and that are kept for the fresh runs.
_SURVEY_PART = 1 / 8
_FRESH_PART = 1 / 4
# The survey measures each share to about this. Dynamics that are closer to an extreme are tied.
_SURVEY_MARGIN = 0.004
_ALIKE = 0.05  # two effects, or two shares, that differ by less tell one story
_MOST_UNRESOLVED = 0.5  # of the runs. Beyond it, an experiment would be slow and show little


def default_budget(subject: Subject) -> int:
    return 400_000_000 // len(subject.network)


def inquire(
    subject: Subject,
    title: str,
    max_runs: int,
    sampling: Sampling,
    scheduler: Scheduler,
    bar: Progress,
) -> Mechanism:
    """``title`` is the mutation's."""
    lab = Lab(subject, sampling, scheduler, bar, "search")
    lab.allowance = int(_SURVEY_PART * max_runs)
    chosen = _chosen_dynamics(lab)
    drafts = _drafts(lab, chosen, int((1 - _FRESH_PART) * max_runs))

    fresh = Lab(subject, sampling, scheduler, bar, "fresh")
    fresh.allowance = max_runs - lab.spent
    accounts, experiments = confirm(fresh, drafts)
    mutated = (subject.component(change.target) for change in subject.mutation)
    always_drawn = [*mutated, *subject.outcome_signs]
    told = [name for account in accounts for name in _named_in(account)]
    return Mechanism(
        mutation=title,
        accounts=accounts,
        experiments=experiments,
        graph=subject.mutant_graph.part([*always_drawn, *told]),
        always_drawn=always_drawn,
        runs=lab.spent + fresh.spent,
    )


def _named_in(account: Account) -> Iterator[str]:
    for chain in account.chains:
        yield from chain.components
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
    # Of ties, the first is taken, so that another seed makes the same choice.
    least, greatest = (
        next(name for name in names if abs(sizes[name] - extreme) <= 3 * _SURVEY_MARGIN)
        for extreme in (min(sizes.values()), max(sizes.values()))
    )
    if _are_alike(sizes[least], sizes[greatest], bool(lab.subject.mutation)):
        return [min(least, greatest, key=names.index)]
    return sorted([least, greatest], key=names.index)


def _survey(lab: Lab, names: Sequence[str]) -> None:
    """Measure the wild type and the mutant under each dynamics."""
    waiting = list(dict.fromkeys(each for name in names for each in _effect(lab, name)))
    runs = max(min(FIRST_RUNS, lab.allowance // len(waiting)), 1)
    lab.take(dict.fromkeys(waiting, runs))
    while waiting:
        runs *= 2
        shares = estimate_of(map(lab.counts, waiting), level=0.95)
        margins = (shares.least - shares.low + shares.high - shares.most) / 2
        waiting = [
            variation
            for variation, margin in zip(waiting, margins, strict=True)
            if margin > _SURVEY_MARGIN and not _is_too_unresolved(lab, variation.dynamics)
        ]
        if lab.lacking(dict.fromkeys(waiting, runs)) > lab.allowance:
            return
        lab.take(dict.fromkeys(waiting, runs))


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


def _drafts(lab: Lab, chosen: Sequence[str], budget: int) -> list[Draft]:
    """Chains come first. Each search may take an even part of what the earlier ones have left."""
    usable = [name for name in chosen if not _is_too_unresolved(lab, name)]
    effects = {name: _size(lab, name) if lab.subject.mutation else 0 for name in chosen}
    acting = [name for name in usable if _sign_of(effects[name])]
    left_open: dict[str, list[str]] = {name: [] for name in chosen}

    paths: dict[str, list[LinkPath]] = {name: [] for name in chosen}
    for done, name in enumerate(acting):
        # All the searches of timing count as one here, since a chain is what was asked for.
        lab.allowance = (budget - lab.spent) // (len(acting) - done + 1)
        paths[name], left_open[name] = _paths(lab, name, effects[name])

    levers = dict.fromkeys(chosen, Levers([], [], [], [], {}))
    for done, name in enumerate(usable):
        lab.allowance = (budget - lab.spent) // (len(usable) - done)
        levers[name] = find_levers(lab, lab.subject.mutant(name))
        left_open[name] += [counted(n, kind) for kind, n in levers[name].undecided.items()]

    return [
        Draft(
            effect=_effect(lab, name),
            sign=_sign_of(effects[name]),
            paths=paths[name],
            losses=[loss_of_first_link(lab.subject, name, path) for path in paths[name]],
            levers=levers[name],
            left_open=left_open[name],
            is_too_unresolved=name not in usable,
        )
        for name in chosen
    ]


def _paths(lab: Lab, dynamics: str, effect: float) -> tuple[list[LinkPath], list[str]]:
    """The paths to tell, and what the budget left open."""
    shifts = find_shifts(lab, dynamics, effect)
    if shifts is None:
        return [], ["the chain"]
    graph = find_links(lab, dynamics, effect, shifts)
    left_open = [f"{counted(graph.undecided, 'test')} of links"] if graph.undecided else []
    return paths_to_tell(graph, lab.subject.distances), left_open
