"""The tables of verdicts in a screen's report, with the words that tell how to read them."""

from colomoto_mpsim.results.pages.contents import Part, Tabulate

_VERDICTS = (
    "The verdict is 'same direction' if the change holds under every dynamics, 'depth-sensitive' "
    "if it depends on the dynamics, 'no effect' if it is within the tolerance, and 'undecided' if "
    "the runs are too few to tell. assumes_half marks a verdict that rests on counting an "
    "oscillation as on half of the time. The bounds here count it so too, while those of the first "
    "look and the plots allow any share."
)


def effects(make: Tabulate) -> Part:
    note = (
        "Each mutant's change from the wild type; ci_low and ci_high bound the sampling error of "
        "all the rows together."
    )
    return Part("Effects", make, f"{note} {_VERDICTS}")


def ranking(make: Tabulate, readout: str, goal: str) -> Part:
    note = (
        "Best first, by worst_change: the least helpful change over the dynamics and conditions. "
        "Mutants that force the read-out itself are listed too."
    )
    return Part(f"Ranking: {readout} {goal}", make, f"{note} {_VERDICTS}")


def synergy(make: Tabulate, readout: str, goal: str) -> Part:
    note = (
        "excess is a pair's mean less the one expected from its two single mutants. The verdict "
        "is 'synergy' if that is toward the goal under every dynamics."
    )
    return Part(f"Pairs: {readout} {goal}", make, note)
