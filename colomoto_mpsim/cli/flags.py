"""Advice on flags that a command lacks, or that do nothing as they were given."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from typing import NoReturn

from colomoto_mpsim.errors import MPSimError, excerpt, suggestion, warn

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
}
"""By command, the flags that do nothing without one of some others."""

_ONLY_FOR_SAMPLES = (
    *("--runs", "--precision", "--seed", "--max-steps", "--max-trials", "--approximate"),
    *("--scheduler", "--checkpoint"),
)


def _given(words: Sequence[str]) -> list[str]:
    return [word.partition("=")[0] for word in words if word.startswith("--")]


def _flags_of(command: ArgumentParser) -> list[str]:
    return [
        word.strip("[],")
        for word in command.format_usage().split()
        if word.lstrip("[").startswith("--")
    ]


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
