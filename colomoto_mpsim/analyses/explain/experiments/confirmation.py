"""Fresh runs for all that is to be told, and the account of what they show.

Every experiment gets an interval, and all those hold together with 95 % confidence. A claim is an
inequality among shares, and is shown if it holds anywhere within their intervals. So all the claims
hold together too, and a reader can check each from the table of experiments. An interval allows
for the unresolved runs in full, so those count against a claim.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.explain.experiments.chains import LinkPath
from colomoto_mpsim.analyses.explain.experiments.lab import FIRST_RUNS, Contrast, Lab, estimate_of
from colomoto_mpsim.analyses.explain.experiments.links import GIVE, LEAST_PART, TAKE, Link
from colomoto_mpsim.analyses.explain.experiments.subject import Delay, Variation
from colomoto_mpsim.analyses.explain.experiments.timing import Lever, Levers
from colomoto_mpsim.analyses.explain.mechanism import (
    LEAST_EFFECT,
    Account,
    EffectSize,
    ExperimentRow,
    Figure,
    ToldChain,
    ToldDelay,
    ToldLevel,
)
from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, corrected

# An experiment has so many runs at its first look. While a claim on it is in doubt, each further
# look has four times as many. The risk is shared among all the looks that there may be.
_FIRST_LOOK_RUNS = 8 * FIRST_RUNS
_LOOK_GROWTH = 4
_LOOKS = 5


class Inequality(NamedTuple):
    """It claims that the shares of some variations, each with a weight, sum to over ``least``."""

    weights: dict[Variation, float]
    least: float = 0.0


class Draft(NamedTuple):
    """What the search proposes under one dynamics. With no mutation, the two sides are one.

    ``losses`` has, for each path, the experiment that may show its first link to be spare.
    """

    effect: Contrast
    sign: int  # of the effect, or 0 if there is none to explain
    paths: Sequence[LinkPath]
    losses: Sequence[Contrast | None]
    levers: Levers
    left_open: Sequence[str]
    is_too_unresolved: bool

    def claims(self) -> Iterator[Inequality]:
        if self.sign:
            yield self.effect_claim(self.sign)
        elif self.effect.base != self.effect.tried and not self.is_too_unresolved:
            yield from self.negligible_claims()
        for path, loss in zip(self.paths, self.losses, strict=True):
            for link in path.links:
                yield from self.link_claims(link)
            if loss is not None:
                yield self.spare_claim(loss)
        delays, rivals, starts, holds, _ = self.levers
        yield from map(_lever_claim, [*delays, *rivals, *starts, *holds])

    def effect_claim(self, sign: int) -> Inequality:
        return _weighed((sign, self.effect))

    def negligible_claims(self) -> list[Inequality]:
        return [self.effect_claim(sign)._replace(least=-LEAST_EFFECT) for sign in (1, -1)]

    def link_claims(self, link: Link) -> Iterator[Inequality]:
        """Each test moves the share by more than its part of the effect."""
        for side, test in ((GIVE, link.give), (TAKE, link.take)):
            yield _weighed(
                (side * self.sign, test.contrast), (-LEAST_PART * self.sign, self.effect)
            )

    def spare_claim(self, loss: Contrast) -> Inequality:
        """To leave the link out loses less than that part."""
        return _weighed((self.sign, loss), (LEAST_PART * self.sign, self.effect))


def _lever_claim(lever: Lever) -> Inequality:
    return _weighed((1 if lever.change > 0 else -1, lever.contrast))


def _weighed(*terms: tuple[float, Contrast]) -> Inequality:
    weights: dict[Variation, float] = {}
    for weight, (base, tried) in terms:
        weights[tried] = weights.get(tried, 0) + weight
        weights[base] = weights.get(base, 0) - weight
    return Inequality(weights)


def confirm(lab: Lab, drafts: Sequence[Draft]) -> tuple[list[Account], list[ExperimentRow]]:
    """The accounts, and the experiments behind them."""
    lab.start_afresh()
    claims = [claim for draft in drafts for claim in draft.claims()]
    headline = [variation for draft in drafts for variation in draft.effect]
    fresh = _FreshRuns(lab, headline, claims)
    writer = _AccountWriter(lab, fresh)
    return [writer.account(draft) for draft in drafts], list(writer.rows.values())


class _FreshRuns:
    def __init__(self, lab: Lab, headline: list[Variation], claims: list[Inequality]) -> None:
        self._lab = lab
        claimed = [variation for claim in claims for variation in claim.weights]
        self._variations = list(dict.fromkeys([*headline, *claimed]))
        self._places = {variation: k for k, variation in enumerate(self._variations)}
        self._level = corrected(CONFIDENCE, len(self._variations) * _LOOKS)
        self.is_out_of_runs = False

        affordable = int(lab.allowance / sum(map(lab.price, self._variations)))
        first_runs = max(min(_FIRST_LOOK_RUNS, affordable), 1)
        self._most_runs = first_runs * _LOOK_GROWTH ** (_LOOKS - 1)
        self._take(dict.fromkeys(self._variations, first_runs))
        self._look_again([headline])  # they lead the page, so their second digit should be right
        while self._look_again([each.weights for each in claims if self._is_in_doubt(each)]):
            pass

    def _take(self, wanted: dict[Variation, int]) -> None:
        self._lab.take(wanted)
        self._shares = estimate_of(map(self._lab.counts, self._variations), self._level)

    def _look_again(self, groups: Iterable[Collection[Variation]]) -> bool:
        """Add runs to the experiments of each group that have the fewest. Returns whether any."""
        wanted: dict[Variation, int] = {}
        for group in groups:
            runs = _LOOK_GROWTH * min(self._lab.counts(variation).runs for variation in group)
            own = {variation: max(runs, wanted.get(variation, 0)) for variation in group}
            if runs > self._most_runs:
                continue
            if self._lab.cost(wanted | own) <= self._lab.allowance:
                wanted |= own
            else:
                self.is_out_of_runs = True
        if wanted:
            self._take(wanted)
        return bool(wanted)

    def _slack(self, claim: Inequality, lows: np.ndarray, highs: np.ndarray) -> float:
        """By how much the claim holds at worst, if each share is within those bounds."""
        return -claim.least + sum(
            weight * (lows if weight > 0 else highs)[self._places[variation]]
            for variation, weight in claim.weights.items()
        )

    def shows(self, claim: Inequality) -> bool:
        return bool(self._slack(claim, self._shares.low, self._shares.high) > 0)

    def _is_in_doubt(self, claim: Inequality) -> bool:
        """Whether it is not shown, but may yet be if its shares are a little off."""
        shares = self._shares
        worst = self._slack(claim, shares.low, shares.high)
        as_found = self._slack(claim, shares.least, shares.most)
        return worst <= 0 < as_found + (as_found - worst) / 4

    def figure(self, variation: Variation) -> Figure:
        counts = self._lab.counts(variation)
        place = self._places[variation]
        return Figure(
            mean=counts.share,
            low=float(self._shares.low[place]),
            high=float(self._shares.high[place]),
            runs=counts.runs,
            oscillating=counts.oscillating / counts.runs,
            unresolved=counts.lost / counts.runs,
        )


class _AccountWriter:
    """It keeps what is shown, and notes each experiment that it rests on as one of the ``rows``."""

    def __init__(self, lab: Lab, fresh: _FreshRuns) -> None:
        self._subject = lab.subject
        self._shown = lab.subject.network.components.shown
        self._fresh = fresh
        self.rows: dict[Variation, ExperimentRow] = {}

    def account(self, draft: Draft) -> Account:
        wild_type, mutant = draft.effect
        wild_figure = self._figure(wild_type, "wild type")
        share = self._figure(mutant, "mutant")
        effect = self._effect_size(draft) if self._subject.mutation else None
        delays, rivals, starts, holds, _ = draft.levers
        together = list(takewhile(self._is_shown, rivals))

        proposed = [*delays, *rivals[1:], *starts, *holds]
        links = {link for path in draft.paths for link in path.links}
        unconfirmed = sum(not self._is_shown(lever) for lever in proposed)
        unconfirmed += sum(not self._is_link(draft, link) for link in links)
        left_open = list(draft.left_open)
        if unconfirmed and self._fresh.is_out_of_runs:
            left_open.append(f"the confirmation of {counted(unconfirmed, 'finding')}")
        return Account(
            dynamics=mutant.dynamics,
            share=share,
            wild_type=wild_figure if self._subject.mutation else None,
            effect=effect,
            chains=self._chains(draft) if effect is EffectSize.TRACED else [],
            delays=[self._delay(lever) for lever in delays if self._is_shown(lever)],
            rivals=[self._delay(lever) for lever in together] if len(together) > 1 else [],
            starts=[self._level(lever, "start") for lever in starts if self._is_shown(lever)],
            holds=[self._level(lever, "hold") for lever in holds if self._is_shown(lever)],
            left_open=left_open,
            is_too_unresolved=draft.is_too_unresolved,
        )

    def _figure(self, variation: Variation, purpose: str) -> Figure:
        figure = self._fresh.figure(variation)
        if variation.start is None:  # a start value is no mutation, so no row could repeat it
            subject = self._subject
            mutation = subject.mutation_of(variation.changes)
            speeds = subject.speeds_of(variation)
            row = ExperimentRow(variation.dynamics, mutation, speeds, figure, purpose)
            self.rows.setdefault(variation, row)
        return figure

    def _effect_size(self, draft: Draft) -> EffectSize:
        shows = self._fresh.shows
        if draft.sign and shows(draft.effect_claim(draft.sign)):
            return EffectSize.TRACED
        if all(map(shows, draft.negligible_claims())):
            return EffectSize.NEGLIGIBLE
        is_not_zero = any(shows(draft.effect_claim(sign)) for sign in (1, -1))
        return EffectSize.SMALL if is_not_zero and not draft.sign else EffectSize.UNKNOWN

    def _is_shown(self, lever: Lever) -> bool:
        return self._fresh.shows(_lever_claim(lever))

    def _is_link(self, draft: Draft, link: Link) -> bool:
        return all(map(self._fresh.shows, draft.link_claims(link)))

    def _chains(self, draft: Draft) -> list[ToldChain]:
        """A path is told as far as its links are shown. One that stops short is told only alone."""
        shown = []
        for path, loss in zip(draft.paths, draft.losses, strict=True):
            links = list(takewhile(lambda link: self._is_link(draft, link), path.links))
            is_complete = path.is_complete and len(links) == len(path.links)
            shown.append((LinkPath(path.source, links, is_complete), loss))
        told = [each for each in shown if each[0].is_complete]
        told = told or [each for each in shown if each[0].links][:1]
        return [self._chain(draft, path, loss) for path, loss in told]

    def _chain(self, draft: Draft, path: LinkPath, loss: Contrast | None) -> ToldChain:
        for link in path.links:
            for name, test in (("give", link.give), ("take", link.take)):
                self._figure(test.contrast.base, f"context: {name} {self._arrow(link)}")
                self._figure(test.contrast.tried, f"{name} {self._arrow(link)}")
        is_spare = loss is not None and self._fresh.shows(draft.spare_claim(loss))
        if loss is not None and is_spare:
            self._figure(loss.base, f"give all from {self._shown(path.source.component)}")
            self._figure(loss.tried, f"give all but {self._arrow(path.links[0])}")
        shifts = [path.source, *(link.target for link in path.links)]
        return ToldChain(
            components=[shift.component for shift in shifts],
            signs=[shift.sign for shift in shifts],
            is_complete=path.is_complete,
            is_first_link_spare=is_spare,
        )

    def _arrow(self, link: Link) -> str:
        return f"{self._shown(link.source.component)} → {self._shown(link.target.component)}"

    def _delay(self, lever: Lever) -> ToldDelay:
        assert isinstance(lever.what, Delay)
        tried = lever.contrast.tried
        events = [f"the {way} of {self._shown(name)}" for name, way in sorted(tried.delays)]
        figure = self._figure(tried, f"slow {' and '.join(events)}")
        return ToldDelay(*lever.what, self._subject.slowed_speed(lever.what), figure)

    def _level(self, lever: Lever, verb: str) -> ToldLevel:
        component, level = lever.what
        purpose = f"{verb} {self._shown(component)} at {level}"
        return ToldLevel(component, int(level), self._figure(lever.contrast.tried, purpose))
