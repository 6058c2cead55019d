"""Networks with a planted mechanism or race among decoys, whose explanations are known."""

from itertools import pairwise
from typing import NamedTuple


class Planted(NamedTuple):
    """``truth`` has the links of the mechanism, or the events of the race with their effects."""

    rules: dict
    init: list
    truth: set


class _Builder:
    """A component is *active* when it has left its start. One in two starts on, and so falls."""

    def __init__(self, rng):
        self.rng = rng
        self.conditions = {}  # by component, when it is active: a template over the others
        self.starts_on = set()

    def add(self, name, condition, may_start_on=True):
        self.conditions[name] = condition
        if may_start_on and self.rng.random() < 0.5:
            self.starts_on.add(name)
        return name

    def cascade(self, stem, first, length):
        """Components that follow each other, from a condition. Returns their names."""
        names = [f"{stem}{k}" for k in range(length)]
        for name, condition in zip(names, [first, *(f"{{{n}}}" for n in names)], strict=False):
            self.add(name, condition)
        return names

    def join(self, name, operator, other):
        self.conditions[name] = f"({self.conditions[name]}) {operator} {{{other}}}"

    def planted(self, truth):
        active = {n: f"!{n}" if n in self.starts_on else n for n in self.conditions}
        names = list(self.conditions)
        self.rng.shuffle(names)
        rules = {name: self.conditions[name].format(**active) for name in names}
        rules |= {name: f"!({rules[name]})" for name in self.starts_on}
        return Planted(rules, sorted(self.starts_on), truth)

    def event(self, name):
        return name, "fall" if name in self.starts_on else "rise"


def planted_mechanism(rng):
    """``drug%1`` brings ``out``, by one path or two. In half, it must get ahead of some harm."""
    net = _Builder(rng)
    net.add("drug", "{drug}", may_start_on=False)
    chain = net.cascade("c", "{drug}", rng.randint(2, 4))
    links = set(pairwise(["drug", *chain]))
    last = chain[-1]
    is_a_race = rng.random() < 0.5

    if rng.random() < 0.4:  # a parallel path, which is either enough or needed too
        other = net.cascade("parallel", "{drug}", len(chain) - 1)
        net.join(last, rng.choice("|&"), other[-1])
        links |= set(pairwise(["drug", *other, last]))
    elif len(chain) > 2:  # feedback, which only acts once the chain has
        net.add("feedback", f"{{{chain[1]}}}")
        net.join(chain[0], "|", "feedback")

    # A prerequisite that always comes, though the drug brings it sooner.
    clock = net.cascade("clock", "1", 2)
    net.add("ready", f"{{{clock[-1]}}} | {{{rng.choice(chain)}}}")
    if is_a_race:
        danger = net.cascade("danger", "1", len(chain) + 2)
        net.add("harm", f"{{{danger[-1]}}} & !{{{last}}} | {{harm}}")
        # A late effect, which would be enough if it came in time; and a guard that comes too late.
        net.join(last, "|", net.cascade("late", "{drug}", len(chain) + 12)[-1])
        net.join(last, "|", net.add("slow", f"{{{danger[-1]}}}"))
        net.add("out", f"{{ready}} & {{{last}}} & !{{harm}}", may_start_on=False)
        links |= {(last, "harm"), ("harm", "out")}
    else:
        net.add("out", f"{{ready}} & {{{last}}}", may_start_on=False)
        net.join("ready", "|", net.add("late", "{out}"))
        links.add((last, "out"))
    return net.planted(links)


def planted_race(rng):
    """``out`` comes if one cascade ends before another. Other cascades are needed, but can wait.

    The truth has each event of the two, with whether its delay makes the outcome likelier.
    """
    net = _Builder(rng)
    length = rng.randint(2, 4)
    runner = net.cascade("run", "1", length)
    rival = net.cascade("stop", "1", length + rng.randint(0, 2))
    net.add("won", f"{{{runner[-1]}}} & !{{{rival[-1]}}} | {{won}}")
    prerequisite = net.cascade("needed", "1", rng.randint(1, 5))
    late = net.cascade("late", "{won}", rng.randint(1, 3))
    net.add("out", f"{{{late[-1]}}} & {{{prerequisite[-1]}}}", may_start_on=False)
    net.join(rival[-1], "|", net.add("feedback", "{out}"))
    truth = {(*net.event(name), False) for name in [*runner, "won"]}
    return net.planted(truth | {(*net.event(name), True) for name in rival})
