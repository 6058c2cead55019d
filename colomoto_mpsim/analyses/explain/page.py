"""The page of an explanation: what the experiments have shown, in a few lines for each dynamics."""

from collections.abc import Iterator, Mapping, Sequence

from colomoto_mpsim.analyses.explain.mechanism import (
    FALL,
    LEAST_EFFECT,
    RISE,
    SLOWING,
    Account,
    Figure,
    Mechanism,
    ToldChain,
    ToldDelay,
    ToldLevel,
)
from colomoto_mpsim.common.wording import first_few, joined, shortened
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.engine.law.weights import is_deep_and_geometric
from colomoto_mpsim.errors import Advice
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import about
from colomoto_mpsim.results.pages.page import Hint, Page

ARROWS = {1: "↑", -1: "↓"}
_MOVING = {RISE: "rising", FALL: "falling"}
_TOLD_A_SIDE = 4  # the strongest delays that lower the share, and that raise it
_TOLD_AFTER_A_CHAIN = 2  # fewer, since the chain is what was asked for
_TITLE_WIDTH = 60


def share_in_words(share: float) -> str:
    """Two digits, or three where two would show none or all of the runs."""
    if share in (0, 1):
        return str(int(share))
    if 0.01 <= share <= 0.99:
        return f"{share:.2f}"
    if share < 0.001:
        return "under 0.001"
    return "over 0.999" if share > 0.999 else f"{share:.3f}"


def title_of(dynamics: str) -> str:
    """A name of the paper's as the start of a sentence. A user's own stays as it is."""
    return dynamics.replace("-", " ").capitalize() if dynamics in NAMED else dynamics


def strongest_delays(account: Account, most: int = _TOLD_A_SIDE) -> list[list[ToldDelay]]:
    """The events that the outcome needs in time, and those that work against it."""
    needed = [each for each in account.delays if each.figure.mean < account.share.mean]
    against = [each for each in account.delays if each.figure.mean > account.share.mean]
    return [
        sorted(needed, key=lambda each: each.figure.mean)[:most],
        sorted(against, key=lambda each: -each.figure.mean)[:most],
    ]


def page_of(mechanism: Mechanism, outcome: str, settings: Mapping[str, Setting]) -> Page:
    """``settings`` are the mutant's, under each dynamics that was asked for."""
    setting = next(iter(settings.values()))
    mutation = shortened(mechanism.mutation, _TITLE_WIDTH)
    question = f"How {mutation} acts on {outcome}" if mutation else f"What {outcome} hangs on"
    page = Page(
        f"{question} (by experiments of {mechanism.runs:,} runs in all, seed {setting.seed})",
        about.of_setting(setting),
    )
    for account in mechanism.accounts:
        page.add(*_Teller(account, mutation, outcome, settings[account.dynamics]).sentences())
    if notes := " ".join(_notes(mechanism, len(settings))):
        page.add(notes)
    if any(account.left_open for account in mechanism.accounts):
        page.hints.append(Hint(Advice.MAX_RUNS, "max_runs=", "sets the budget"))
    page.hints.append(Hint(Advice.EXPERIMENTS, "experiments()", "lists what to repeat"))
    page.hints.append(Hint(Advice.TABLE, "routes()", "has the ways there"))
    return page


def _notes(mechanism: Mechanism, asked: int) -> Iterator[str]:
    if any(account.chains for account in mechanism.accounts):
        yield "↑ and ↓ mean more or less than in the wild type."
    size = "effect" if mechanism.mutation else "share"
    if len(mechanism.accounts) == 1 < asked:
        yield f"No other dynamics was found to differ in its {size}."
    elif asked > 2:
        yield f"Of {asked} dynamics, these have the extreme {size}s."


class _Teller:
    """The sentences of one account."""

    def __init__(self, account: Account, mutation: str, outcome: str, setting: Setting) -> None:
        self._account = account
        self._mutation = mutation
        self._outcome = outcome
        self._setting = setting
        self._shown = setting.components.shown
        self._has_speeds = bool(setting.parameters.get("speeds"))

    def sentences(self) -> Iterator[str]:
        account = self._account
        yield f"{title_of(account.dynamics)}: {self._headline()}"
        if account.is_too_unresolved:
            yield f"So many runs are {UNRESOLVED} that no experiment could show anything."
            return
        yield from self._chains()
        if account.starts:
            yield self._starts()
        yield from self._timing()
        if account.left_open:
            yield f"The budget left open: {joined(account.left_open)}."

    # The effect, or the share

    def _headline(self) -> str:
        share = self._account.share
        wild_type = self._account.wild_type
        if wild_type is None:
            some = (
                share_in_words(share.mean) + " of the" if share.mean else f"none of {share.runs:,}"
            )
            return f"{self._outcome} comes in {some} runs.{_other_ends(share)}"
        before, after = (share_in_words(each.mean) for each in (wild_type, share))
        change = f"leaves {self._outcome} at {after}"
        if before != after:
            change = f"takes {self._outcome} from {before} to {after}"
        others = _other_ends(wild_type, " of the wild type") + _other_ends(share, " of the mutant")
        return f"{self._mutation} {change}{self._why_no_chain()}.{others}"

    def _why_no_chain(self) -> str:
        """Where the effect itself is the reason."""
        account = self._account
        share = account.share
        wild_type = account.wild_type
        if account.chains or wild_type is None:
            return ""
        change = abs(share.mean - wild_type.mean)
        if change + max(share.unresolved, wild_type.unresolved) < LEAST_EFFECT:
            return ", so there is nothing to explain"
        if share.low <= wild_type.high and wild_type.low <= share.high:
            return ", but these runs cannot show that it has an effect"
        return ""

    def _chains(self) -> Iterator[str]:
        account = self._account
        for opening, chain in zip(("One way it acts", "Another"), account.chains, strict=False):
            yield f"{opening}: {self._chain(chain)}"
        if account.wild_type and not account.chains and not self._why_no_chain():
            yield "No interaction could be shown to carry a quarter of that."

    def _chain(self, chain: ToldChain) -> str:
        names = [self._shown(component) for component in chain.components]
        steps = " → ".join(
            name + ARROWS[sign] for name, sign in zip(names, chain.signs, strict=True)
        )
        if not chain.is_complete:
            steps += f", which stops short of {self._outcome}"
        elif len(names) == 1:
            steps += ", directly"
        if chain.is_first_link_spare:
            return f"{steps}. {names[0]} → {names[1]} is enough alone, but not needed."
        return f"{steps}."

    # What the outcome hangs on

    def _level(self, told: ToldLevel) -> str:
        name = self._shown(told.component)
        if told.component in self._setting.components.levels:
            return f"{name} at {told.level} gives {share_in_words(told.figure.mean)}"
        return f"{name} {'on' if told.level else 'off'} gives {share_in_words(told.figure.mean)}"

    def _levels(self, told: Sequence[ToldLevel]) -> str:
        return first_few([self._level(each) for each in told], _TOLD_A_SIDE)

    def _starts(self) -> str:
        """The strongest components, each with all its levels that matter."""
        order = list(dict.fromkeys(each.component for each in self._account.starts))
        starts = sorted(self._account.starts, key=lambda e: (order.index(e.component), -e.level))
        whose = "The mutant's" if self._mutation else "The"
        return f"{whose} start matters: {self._levels(starts)}."

    def _timing(self) -> Iterator[str]:
        account = self._account
        where = "In the mutant, " if self._mutation else ""
        if account.delays:
            yield from self._delays()
        elif account.holds:
            yield _sentence(
                f"{where}no one delay brings it. A hold does: {self._levels(account.holds)}."
            )
        elif account.share.mean == 0 and not account.starts:
            yield _sentence(f"{where}no one delay or hold could be shown to bring it.")
        else:
            yield _sentence(f"{where}no one delay could be shown to matter.")
        if account.rivals:
            together = share_in_words(account.rivals[-1].figure.mean)
            yield f"Slowing {self._together(account.rivals)} together gives {together}."
        dynamics = self._setting.dynamics
        components = len(self._setting.components)
        if not (dynamics.is_asynchronous or is_deep_and_geometric(dynamics, components)):
            yield "Under these rates depth can erase a delay, so a race may not show."

    def _delays(self) -> Iterator[str]:
        slower = "Slowed" if self._has_speeds else f"{SLOWING} times slower"
        if self._mutation:
            needed, against = strongest_delays(self._account, _TOLD_AFTER_A_CHAIN)
            events = self._events([*against, *needed])
            yield f"In the mutant, {slower.lower()}, each gives: {events}."
            return
        needed, against = strongest_delays(self._account)
        if needed:
            yield f"It needs these in time. {slower}, each leaves: {self._events(needed)}."
        if against:
            yield f"These work against it. {slower}, each gives: {self._events(against)}."

    def _events(self, delays: Sequence[ToldDelay]) -> str:
        return ", ".join(
            f"{self._name(each)} {_MOVING[each.direction]} {share_in_words(each.figure.mean)}"
            for each in delays
        )

    def _name(self, delay: ToldDelay) -> str:
        name = self._shown(delay.component)
        return f"{name} (to speed {delay.speed:.3g})" if self._has_speeds else name

    def _together(self, rivals: Sequence[ToldDelay]) -> str:
        """As "the rises of A and B and the fall of C"."""
        groups = []
        for direction in dict.fromkeys(each.direction for each in rivals):
            names = [self._name(each) for each in rivals if each.direction == direction]
            noun = direction if len(names) == 1 else f"{direction}s"
            groups.append(f"the {noun} of {joined(names)}")
        return " and ".join(groups)


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def _other_ends(figure: Figure, whose: str = "") -> str:
    """The runs that have not the outcome for good, and yet do not lack it."""
    ends = []
    if figure.oscillating:
        ends.append(f" It oscillates in {share_in_words(figure.oscillating)} of the runs{whose}.")
    if figure.unresolved:
        ends.append(f" Of the runs{whose}, {share_in_words(figure.unresolved)} are {UNRESOLVED}.")
    return "".join(ends)
