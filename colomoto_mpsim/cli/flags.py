"""Advice in the command line's words: flags to use, that a command lacks, or that do nothing."""

import shlex
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NoReturn

from colomoto_mpsim.errors import Advice, MPSimError, advice_of, excerpt, suggestion, warn

if TYPE_CHECKING:
    from colomoto_mpsim.analyses.views import Page

_CLOSENESS = 0.7
_STAND_INS = {
    "--save": "--output FILE.json",
    "--depth": "--dynamics DEPTH/RATES, as in --dynamics 2/uniform",
    "--rates": "--dynamics DEPTH/RATES, as in --dynamics 2/uniform",
    "--mutant": "--mutate",
    "--mutants": "--mutate",
    "--mutation": "--mutate",
    "--mutations": "--mutate",
    "--threads": "--jobs",
    "--start": "--init",
}
"""What does the job of a flag, in a command that does not have it."""

_PLOTS = ("--plot", "--plot-effects", "--plot-members")
_NEEDS: dict[str, dict[str, tuple[str, ...]]] = {
    "screen": {"--goal": ("--rank", "--synergy"), "--reference": ("--synergy",), "--all": _PLOTS},
    **{
        command: {"--no-clamp": ("--mutate",)}
        for command in ("run", "attractors", "timecourse", "profile", "timescales", "compare")
    },
    "explain": {"--no-clamp": ("--mutate",), "--route": ("--plot",)},
}
"""By command, the flags that do nothing without one of some others."""

_ONLY_FOR_SAMPLES = (
    *("--runs", "--precision", "--seed", "--max-steps", "--max-trials", "--approximate"),
    *("--scheduler", "--checkpoint"),
)

_FLAGS = {
    Advice.READOUTS: "--readout A,B",
    Advice.SPLIT: "--by {}",
    Advice.TIME: "--time stored",
    Advice.WINDOW: "--time 100:300",
    Advice.OUTPUT_EFFECTS: "--effects FILE",
    Advice.TABLE: "--format csv",
    Advice.PLOT: "--plot FILE",
    Advice.RANKING: "--rank {}",
    Advice.EFFECTS: "--robustness FILE",
    Advice.PLOT_EFFECTS: "--plot-effects FILE",
    Advice.MAX_STEPS: "--max-steps",
    Advice.MAX_TRIALS: "--max-trials",
    Advice.APPROXIMATE: "--approximate",
    Advice.SAMPLE: "leave out --exact",
    Advice.LIMIT: "--limit",
    Advice.WHERE: "--where",
    Advice.START: "--init",
    Advice.SIMULATE: "mpsim run",
    Advice.RUNS: "--runs",
    Advice.MAX_RUNS: "--max-runs",
    Advice.MAX_MUTANTS: "--max-mutants",
    Advice.MEMBERS: "--by-member FILE",
    Advice.SEARCH: "mpsim search",
    Advice.COLUMNS: "--column TITLE=MEANING",
    Advice.DIFFERENCES: "--differences FILE",
    Advice.ROUTE: "--plot FILE --route 2",
    Advice.EXPERIMENTS: "--experiments FILE",
    Advice.PACKED: "--packed",
}


def _given(words: Sequence[str]) -> list[str]:
    return [word.partition("=")[0] for word in words if word.startswith("--")]


def _flags_of(command: ArgumentParser) -> list[str]:
    return list(command._option_string_actions)  # noqa: SLF001  argparse has no public list


def refuse(words: Sequence[str], name: str, commands: Mapping[str, ArgumentParser]) -> NoReturn:
    """Raise the error for words that a command did not understand."""
    known, advice = _flags_of(commands[name]), ""
    for flag in _given(words)[:1]:
        others = [other for other, command in commands.items() if flag in _flags_of(command)]
        if flag in _STAND_INS and _STAND_INS[flag].split()[0] in known:
            advice = f"; use {_STAND_INS[flag]}"
        elif others:
            advice = f"; {flag} is a flag of {', '.join(map(repr, others))}"
        else:
            advice = suggestion(flag, known, _CLOSENESS)
    unknown = excerpt(" ".join(words))
    raise MPSimError(f"unrecognized arguments: {unknown}{advice} (see 'mpsim {name} --help')")


def warn_of_idle(words: Sequence[str], args: Namespace) -> None:
    """Warn of each flag that will be ignored. A flag at its default value counts too."""
    given = _given(words)
    for flag, needed in _NEEDS.get(args.command, {}).items():
        if flag in given and set(given).isdisjoint(needed):
            warn(f"{flag} does nothing without {' or '.join(needed)}")
    if "--exact" in given and (idle := [flag for flag in _ONLY_FOR_SAMPLES if flag in given]):
        warn(f"--exact takes no sample, so it ignores {', '.join(idle)}")


def text_of(page: "Page") -> str:
    """The page, with flags for its next steps."""
    page.hints = [
        hint._replace(call=_FLAGS[hint.advice].format(shlex.quote(hint.subject)))
        for hint in page.hints
    ]
    return page.text()


def with_flags(problem: object) -> str:
    """An error or a warning, with the flags for any arguments that it advises."""
    flags = ", ".join(_FLAGS[advice] for advice in advice_of(problem))
    return f"{problem} (on the command line: {flags})" if flags else str(problem)
