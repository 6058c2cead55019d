"""The page of an explanation: what the experiments have shown, in a few lines for each dynamics."""

from collections.abc import Iterator, Mapping, Sequence

from colomoto_mpsim.analyses.explain.mechanism import (
    FALL,
    RARE_SHARE,
    RISE,
    SLOWING,
    Account,
    EffectSize,
    Figure,
    Mechanism,
    ToldChain,
    ToldDelay,
    ToldLevel,
)
from colomoto_mpsim.common.wording import joined, shortened
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.engine.law.weights import is_deep_and_geometric
from colomoto_mpsim.errors import Advice
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import about
from colomoto_mpsim.results.pages.page import Hint, Page

ARROWS = {1: "↑", -1: "↓"}
_MOVING = {RISE: "rising", FALL: "falling"}
_REASONS: dict[EffectSize | None, str] = {
    EffectSize.NEGLIGIBLE: ", so there is nothing to explain",
    EffectSize.UNKNOWN: ", but these runs cannot show that it has an effect",
    EffectSize.SMALL: ", which seemed too little to trace",
    EffectSize.TRACED: "",
}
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
        return "<0.001"
    return ">0.999" if share > 0.999 else f"{share:.3f}"


def title_of(dynamics: str) -> str:
    """A name of the paper's as the start of a sentence. A user's own stays as it is."""
    return dynamics.replace("-", " ").capitalize() if dynamics in NAMED else dynamics


def _most_told(account: Account) -> int:
    return _TOLD_A_SIDE if account.wild_type is None else _TOLD_AFTER_A_CHAIN


def strongest_delays(account: Account) -> list[list[ToldDelay]]:
    """The events that the outcome needs in time, and those that work against it."""
    most = _most_told(account)
    needed = [each for each in account.delays if each.figure.mean < account.share.mean]
    against = [each for each in account.delays if each.figure.mean > account.share.mean]
    return [
        sorted(needed, key=lambda each: each.figure.mean)[:most],
        sorted(against, key=lambda each: -each.figure.mean)[:most],
    ]


def strongest_starts(account: Account) -> dict[str, list[ToldLevel]]:
    """The components whose start matters most, each with its levels that do."""
    starts: dict[str, list[ToldLevel]] = {}
    for told in account.starts:
        starts.setdefault(told.component, []).append(told)
    return {
        name: sorted(starts[name], reverse=True) for name in list(starts)[: _most_told(account)]
    }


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
    if passed_over := mechanism.too_unresolved:
        yield f"Most runs are {UNRESOLVED} under {joined(passed_over)}, so that is left out."
        asked -= len(passed_over)
    if mechanism.approximated:
        yield f"Runs with an inexact step: {mechanism.approximated:,}."
    size = "effect" if mechanism.mutation else "share"
    if len(mechanism.accounts) == 1 and asked > 1:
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
            yield f"So many runs are {UNRESOLVED} that no experiment was made."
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
            runs = _some_runs(share.mean) if share.mean else f"none of {share.runs:,} runs"
            return f"{self._outcome} comes in {runs}.{_other_ends({'the': share})}"
        before, after = (share_in_words(each.mean) for each in (wild_type, share))
        change = f"leaves {self._outcome} at {after}"
        if before != after:
            change = f"takes {self._outcome} from {before} to {after}"
        reason = "" if self._account.is_too_unresolved else _REASONS[self._account.effect]
        others = _other_ends({"the wild type's": wild_type, "the mutant's": share})
        return f"{self._mutation} {change}{reason}.{others}"

    def _chains(self) -> Iterator[str]:
        account = self._account
        for opening, chain in zip(("One way it acts", "Another"), account.chains, strict=False):
            yield f"{opening}: {self._chain(chain)}"
        if account.effect is EffectSize.TRACED and not account.chains:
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

    def _level_and_share(self, told: ToldLevel) -> str:
        level = "on" if told.level else "off"
        if told.component in self._setting.components.levels:
            level = f"at {told.level}"
        return f"{level} gives {share_in_words(told.figure.mean)}"

    def _starts(self) -> str:
        entries = [
            f"{self._shown(name)} {', '.join(map(self._level_and_share, levels))}"
            for name, levels in strongest_starts(self._account).items()
        ]
        if more := len({told.component for told in self._account.starts}) - len(entries):
            entries.append(f"and {more:,} more")
        whose = "The mutant's" if self._mutation else "The"
        return f"{whose} start matters: {'; '.join(entries)}."

    def _holds(self) -> str:
        return ", ".join(
            f"{self._shown(told.component)} {self._level_and_share(told)}"
            for told in self._account.holds
        )

    def _timing(self) -> Iterator[str]:
        account = self._account
        where = "In the mutant, " if self._mutation else ""
        if account.delays:
            yield from self._delays()
        elif account.holds:
            yield _sentence(
                f"{where}no one delay was seen to bring it. A hold does: {self._holds()}."
            )
        elif account.share.mean < RARE_SHARE and not account.starts:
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
        needed, against = strongest_delays(self._account)
        if self._mutation:
            events = self._events([*against, *needed])
            yield f"In the mutant, {slower.lower()}, each gives: {events}."
            return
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


def _some_runs(share: float, whose: str = "the") -> str:
    return f"all {whose} runs" if share == 1 else f"{share_in_words(share)} of {whose} runs"


def _other_ends(figures: Mapping[str, Figure]) -> str:
    """The runs that have not the outcome for good, and yet may not lack it. Keys say whose."""
    text = ""
    for verb, field in (("oscillates", "oscillating"), (f"is {UNRESOLVED}", "unresolved")):
        shares = {whose: getattr(figure, field) for whose, figure in figures.items()}
        if parts := [_some_runs(share, whose) for whose, share in shares.items() if share]:
            text += f" It {verb} in {joined(parts)}."
    return text
