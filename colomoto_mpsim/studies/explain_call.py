"""The call of `explain` that a screen's or a validation's page proposes, ready to paste.

In Python it uses the names ``model`` and ``init`` for what the study was given. Some things have no
text that `explain` would read back, and the functions here then give None, so that no call is made.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from colomoto_mpsim.engine.law.dynamics import NAMED, Dynamics
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.formula import to_text
from colomoto_mpsim.model.rule import Rule, simplest
from colomoto_mpsim.model.spelling import KEYWORDS, is_name
from colomoto_mpsim.model.state_laws import ANY
from colomoto_mpsim.model.tables.cells import MUTATION_WORDS
from colomoto_mpsim.results.storage.documents import Document, encode_dynamics

_LEVEL = rf"(?:[%=][\d:]+|[%= ](?i:ca|{'|'.join(MUTATION_WORDS)}))"
_FORCED_LEVELS = re.compile(rf"(?:[^\s%=]+{_LEVEL}(?:[,;+ ]++|$))+")
_FOR_A_WHILE = re.compile(r"(?:^|, )(?:temporary|instantaneous|then) ")


class ProposedStart(NamedTuple):
    """Where runs start. ``init`` is a text for `explain`, or None for the study's own ``init``."""

    init: str | None = None
    default: int | str = 0


class ExplainCall(NamedTuple):
    outcome: str
    mutation: str  # "" for none
    origin: ProposedStart
    member: str | None
    dynamics: Sequence[Dynamics]
    clamp: bool

    @property
    def has_default_dynamics(self) -> bool:
        return set(self.dynamics) == set(NAMED.values())

    @property
    def code(self) -> str:
        init, default = self.origin
        model = "model" if self.member is None else f"mpsim.Ensemble(model)[{self.member!r}]"
        arguments = [model, "init" if init is None else repr(init), repr(self.outcome)]
        if self.mutation:
            arguments.append(f"mutation={self.mutation!r}")
        if self.mutation and not self.clamp:
            arguments.append("clamp=False")
        if default:
            arguments.append(f"default={default!r}")
        if not self.has_default_dynamics:
            laws = (
                repr(law.name) if law.name in NAMED else f"mpsim.{law!r}" for law in self.dynamics
            )
            arguments.append(f"dynamics=[{', '.join(laws)}]")
        return f"mpsim.explain({', '.join(arguments)})"

    def encoded(self) -> Document:
        dynamics = [encode_dynamics(law) for law in self.dynamics]
        return self._asdict() | {"origin": list(self.origin), "dynamics": dynamics}

    @classmethod
    def decoded(cls, document: Document) -> "ExplainCall":
        return cls(
            outcome=document["outcome"],
            mutation=document["mutation"],
            origin=ProposedStart(*document["origin"]),
            member=document["member"],
            dynamics=[Dynamics(**law) for law in document["dynamics"]],
            clamp=document["clamp"],
        )


def outcome_text(rule: Rule, components: Components) -> str:
    """A rule as a user would write it. One bit of a level is told as that level."""

    def quoted(name: str) -> str:
        return name if is_name(name) and name.lower() not in KEYWORDS else repr(name)

    if rule.signs == (1,):
        [bit] = rule.regulators
        name, bits = next(each for each in components.grouped(True).items() if bit in each[1])
        level = bits.index(bit) + 1
        return quoted(name) if level == 1 else f"{quoted(name)} >= {level}"
    return to_text(simplest(rule), quoted)


def mutation_text(description: str, changes: int) -> str | None:
    """A mutant's description, if it lasts for ever and reads back as those so many changes.

    Forced levels do, however many. A new rule or a stored mutant's name does only if it is alone.
    """
    if _FOR_A_WHILE.search(description) or not description.isprintable():
        return None
    is_alone = changes == 1 or " " not in description
    return description if is_alone or _FORCED_LEVELS.fullmatch(description) else None


def origin_of(start: Mapping[str, Any], components: Components) -> ProposedStart | None:
    """A start spelt out, from `Start.describe`. One with a joint law has no such text."""
    active = set(start["active"])
    laws = {tuple(each["components"]): each.get("law", {}) for each in start["random"]}
    levels = {}
    for name, bits in components.grouped(True).items():
        pattern = "".join("1" if bit in active else "0" for bit in bits)
        levels[name] = _level_text(laws.pop(bits, {pattern: 1.0}), len(bits))
    if laws or None in levels.values() or start.get("unresolved"):
        return None
    texts = list(levels.values())
    default = ANY if texts.count(ANY) > texts.count("0") else 0  # whichever leaves fewer to name
    named = {name: level for name, level in levels.items() if level != str(default)}
    if any("=" in name for name in named):
        return None
    return ProposedStart(",".join(f"{name}={level}" for name, level in named.items()), default)


def _level_text(law: Mapping[str, float], top: int) -> str | None:
    """One component's law, by its patterns of bits: a level, a ``*``, or a chance of being on."""
    patterns = ["1" * level + "0" * (top - level) for level in range(top + 1)]
    if not law or not set(law) <= set(patterns):
        return None
    if len(law) == 1:
        return str(patterns.index(next(iter(law))))
    if len(law) == len(patterns) and len(set(law.values())) == 1:
        return ANY
    return repr(law["1"]) if top == 1 else None
