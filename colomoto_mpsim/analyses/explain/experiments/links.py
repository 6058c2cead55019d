"""The search for links, outwards from what a mutation changes.

A give alone would tell any event that is enough for the outcome as its cause, and a take alone any
that is needed. So a link must pass both. But where two paths run side by side, cutting one may do
nothing. A test that fails is therefore made again in contexts that shut, or open, the other paths.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from colomoto_mpsim.analyses.explain.experiments.lab import Contrast, Lab, Thresholds
from colomoto_mpsim.analyses.explain.experiments.shifts import Shift
from colomoto_mpsim.analyses.explain.experiments.subject import Variation
from colomoto_mpsim.model.mutations import Block, Change, Rewrite
from colomoto_mpsim.model.rule import BOTH_SIGNS

LEAST_PART = 1 / 4
"""The part of the effect by which each test must move the share."""

AS_STRONG = 0.1
"""Strengths are measured to about this, so closer ones count as equal."""

GIVE = 1
TAKE = -1
"""The two tests, as the way in which each should move the share: towards the mutant's, or back."""

_SIDES = (GIVE, TAKE)
_KEPT_IN_PRUNING = 0.8  # a context loses a change if the test keeps this part of its strength

Context = frozenset[Change]
"""Changes to add to the wild type or to the mutant. One that the mutant has is taken away."""


class LinkTest(NamedTuple):
    """``strength`` is how far it moved the share, as a part of the effect. It stops at 1."""

    context: Context
    contrast: Contrast
    strength: float


class Link(NamedTuple):
    source: Shift
    target: Shift
    give: LinkTest
    take: LinkTest

    @property
    def strength(self) -> float:
        return min(self.give.strength, self.take.strength)

    @property
    def has_context(self) -> bool:
        return bool(self.give.context or self.take.context)

    @property
    def is_full(self) -> bool:
        return self.strength >= 1 - AS_STRONG and not self.has_context


class LinkGraph(NamedTuple):
    """Chains go from the ``sources`` to the ``ends``. ``undecided`` counts tests left open."""

    sources: list[Shift]
    ends: list[Shift]
    links: list[Link]
    undecided: int


class _Probe(NamedTuple):
    """One test, of the interaction from a shift to a component."""

    source: Shift
    target: str
    side: int

    def cut_to(self, target: str) -> Block:
        source = self.source
        level = source.mutant_level if self.side == GIVE else source.wild_level
        return Block(source.component, target, level)


def find_links(lab: Lab, dynamics: str, effect: float, shifts: Sequence[Shift]) -> LinkGraph:
    return _LinkSearch(lab, dynamics, effect, shifts).graph()


class _LinkSearch:
    def __init__(self, lab: Lab, dynamics: str, effect: float, shifts: Sequence[Shift]) -> None:
        self._lab = lab
        self._subject = lab.subject
        self._effect = effect
        self._sign = 1 if effect > 0 else -1
        self._bases = {GIVE: Variation(dynamics), TAKE: lab.subject.mutant(dynamics)}
        self._shifts = [*shifts, *self._shift_of_the_outcome(shifts)]
        self._interactions = self._interactions_to_test()
        self._undecided = 0
        # By shift and side, the context of the link that led there.
        self._inherited: dict[tuple[Shift, int], Context] = {}

    def graph(self) -> LinkGraph:
        """Each wave tests the interactions out of the shifts that the last one reached."""
        sources = self._sources()
        ends = self._ends()
        links: list[Link] = []
        reached = {*sources, *ends}
        wave = [shift for shift in sources if shift not in ends]
        # Once links of full strength lead to the outcome, no longer chain could be preferred.
        surely_reached = set(sources)
        while wave and surely_reached.isdisjoint(ends):
            found = self._links_from(wave)
            links += found
            surely_reached |= {
                link.target for link in links if link.source in surely_reached and link.is_full
            }
            wave = []
            for link in sorted(found, key=lambda link: (link.has_context, -link.strength)):
                if link.target not in reached:
                    reached.add(link.target)
                    wave.append(link.target)
                    self._inherited[link.target, GIVE] = link.give.context
                    self._inherited[link.target, TAKE] = link.take.context
        return LinkGraph(sources, ends, links, self._undecided)

    # Where chains begin and end, and what lies between

    def _sources(self) -> list[Shift]:
        """The shifts of what the mutation changes. Its other parts are their first context."""
        subject = self._subject
        owners = {change: subject.component(change.target) for change in subject.mutation}
        sources = [shift for shift in self._shifts if shift.component in owners.values()]
        for shift in sources:
            others = frozenset(each for each in owners if owners[each] != shift.component)
            self._inherited |= {(shift, side): others for side in _SIDES}
        return sources

    def _shift_of_the_outcome(self, shifts: Sequence[Shift]) -> Iterator[Shift]:
        """If the outcome is of one component, that has shifted, though perhaps too late to see."""
        [(component, sign), *others] = self._subject.outcome_signs.items()
        sign *= self._sign
        if not others and sign and all(shift[:2] != (component, sign) for shift in shifts):
            yield Shift.across(component, sign, [0, len(self._subject.bits[component]) - 1])

    def _ends(self) -> list[Shift]:
        """The shifts by which the outcome's own rule gives the effect.

        Of several, those are preferred that pass both tests when that rule is cut.
        """
        signs = self._subject.outcome_signs
        ends = [
            shift
            for shift in self._shifts
            if shift.component in signs and _allows(signs[shift.component], shift.sign, self._sign)
        ]
        if len(signs) == 1:
            return ends
        passing = ends
        for side, base in self._bases.items():
            cuts = [_Probe(shift, "", side).cut_to("") for shift in passing]
            tried = [base._replace(outcome_reads=(cut.regulator, cut.level)) for cut in cuts]
            strengths = self._strengths([Contrast(base, each) for each in tried], side)
            passing = [s for s, own in zip(passing, strengths, strict=True) if own >= LEAST_PART]
        return passing or ends

    def _interactions_to_test(self) -> dict[str, dict[str, int]]:
        """By regulator, its targets with their signs. A cut must be able to act in both models."""
        subject = self._subject
        wild_type = subject.wild_type_graph.signs
        rewritten = {
            subject.component(c.target) for c in subject.mutation if isinstance(c, Rewrite)
        }
        blocked = {
            (subject.component(change.regulator), subject.component(change.target))
            for change in subject.mutation
            if isinstance(change, Block)
        }
        interactions: dict[str, dict[str, int]] = {}
        for (source, target), sign in subject.mutant_graph.signs.items():
            is_free = (source, target) not in blocked and target not in rewritten
            if is_free and source != target and (source, target) in wild_type:
                interactions.setdefault(source, {})[target] = sign
        return interactions

    def _followers(self, source: Shift) -> list[Shift]:
        """The shifts of its targets that go the way that the interaction's sign allows."""
        signs = self._interactions.get(source.component, {})
        return [
            shift
            for shift in self._shifts
            if shift.component in signs and _allows(signs[shift.component], source.sign, shift.sign)
        ]

    def _targets(self, source: Shift) -> list[str]:
        return list(dict.fromkeys(shift.component for shift in self._followers(source)))

    # The tests

    def _links_from(self, wave: Sequence[Shift]) -> list[Link]:
        probes = [
            _Probe(source, target, side)
            for source in wave
            for target in self._targets(source)
            for side in _SIDES
        ]
        passed: dict[_Probe, LinkTest] = {}

        def retry(chosen: Iterable[_Probe], contexts: Callable[[_Probe], list[Context]]) -> None:
            failed = [probe for probe in chosen if probe not in passed]
            passed.update(self._best_tests({probe: contexts(probe) for probe in failed}))

        retry(probes, lambda _: [Context()])
        retry(probes, lambda probe: [self._context(probe, [])])
        retry(probes, lambda probe: [self._context(probe, self._other_targets(probe))])
        # These are many, so they are tried only where the other test has passed.
        halfway = [probe for probe in probes if probe._replace(side=-probe.side) in passed]
        retry(
            halfway, lambda probe: [self._context(probe, [t]) for t in self._other_targets(probe)]
        )

        links = []
        for source in wave:
            for target in self._followers(source):
                both = [_Probe(source, target.component, side) for side in _SIDES]
                if all(probe in passed for probe in both):
                    give, take = (self._pruned(probe, passed[probe]) for probe in both)
                    links.append(Link(source, target, give, take))
        return links

    def _other_targets(self, probe: _Probe) -> list[str]:
        return [target for target in self._targets(probe.source) if target != probe.target]

    def _context(self, probe: _Probe, also_cut: Sequence[str]) -> Context:
        """The last link's, with the source's interactions into those targets cut too."""
        taken = {(probe.source.component, target) for target in (probe.target, *also_cut)}
        inherited = [
            change
            for change in self._inherited[probe.source, probe.side]
            if not (isinstance(change, Block) and (change.regulator, change.target) in taken)
        ]
        return Context([*inherited, *map(probe.cut_to, also_cut)])

    def _best_tests(self, contexts: dict[_Probe, list[Context]]) -> dict[_Probe, LinkTest]:
        """For each probe that passes in any of its contexts, its strongest test."""
        best: dict[_Probe, LinkTest] = {}
        for side in _SIDES:
            asked = [(p, each) for p, own in contexts.items() if p.side == side for each in own]
            contrasts = [self._contrast(probe, context) for probe, context in asked]
            strengths = self._strengths(contrasts, side)
            for (probe, context), contrast, strength in zip(
                asked, contrasts, strengths, strict=True
            ):
                if strength >= (best[probe].strength if probe in best else LEAST_PART):
                    best[probe] = LinkTest(context, contrast, strength)
        return best

    def _contrast(self, probe: _Probe, context: Context) -> Contrast:
        base = self._bases[probe.side]
        base = base._replace(changes=base.changes ^ context)
        return Contrast(base, base.changed(probe.cut_to(probe.target)))

    def _strengths(self, contrasts: Sequence[Contrast], side: int) -> list[float]:
        least = LEAST_PART * abs(self._effect)
        thresholds = Thresholds(rise=least) if side == self._sign else Thresholds(fall=least)
        changes, undecided = self._lab.compare(contrasts, thresholds)
        self._undecided += undecided
        return [min(side * change / self._effect, 1.0) for change in changes]

    def _pruned(self, probe: _Probe, test: LinkTest) -> LinkTest:
        """Without each change of its context that it does about as well without."""
        least = _KEPT_IN_PRUNING * test.strength
        for change in sorted(test.context, key=lambda each: self._subject.mutation_of([each])):
            smaller = self._best_tests({probe: [test.context - {change}]}).get(probe)
            if smaller is not None and smaller.strength >= least:
                test = smaller
        return test


def _allows(interaction: int, source: int, target: int) -> bool:
    """Whether an interaction of that sign can pass a shift of one sign on as one of the other."""
    return interaction in (BOTH_SIGNS, source * target)
