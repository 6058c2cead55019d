"""Format 1, and the *plain* screen, which is still saved with the keys of that format.

A plain screen is of one model's attractors, under no condition.
"""

import re
from collections.abc import Collection
from typing import Any

from colomoto_mpsim.engine.law.weights import is_deep_and_geometric
from colomoto_mpsim.results.data.grid import Case, Failure, Grid, Key
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.storage.documents import Document
from colomoto_mpsim.results.storage.grids import Settings

WITHOUT_SEQUENCES = ("1.0.0", "1.1.0")
"""The releases that refused several steps, or took them all at once."""

BEFORE_CORRECTIONS = (*WITHOUT_SEQUENCES, "1.2.0")
"""Those that multiplied speeds at every depth, and read a level by its leading ones."""


def has_former_speeds(setting: Setting) -> bool:
    """Whether this was computed by a law of speeds that has been corrected since."""
    if setting.version not in BEFORE_CORRECTIONS or not setting.parameters.get("speeds"):
        return False
    return is_deep_and_geometric(setting.dynamics, len(setting.components))


def has_former_levels(setting: Setting) -> bool:
    """Whether read-outs were kept that may have met a pattern that is no level, and misread it."""
    if setting.version not in BEFORE_CORRECTIONS or not (setting.readouts and setting.is_timed):
        return False
    known = setting.components
    # At depth 1, the bits of a component that the source declares multivalued stay in order.
    safe = known.multivalued if setting.dynamics.is_asynchronous else {}
    bits = {bit for name, own in known.levels.items() if name not in safe for bit in own}
    return any(
        not bits.isdisjoint(rule.regulators)
        and (readout.kind != "score" or len(rule.regulators) > 1)
        and name not in bits
        for name, readout in setting.readouts.named.items()
        for rule, _ in readout.terms
    )


def is_plain(grid: Grid) -> bool:
    return not (grid.is_ensemble or grid.uses(Axis.CONDITION) or grid.first.readouts)


def holds_a_plain_screen(document: Document) -> bool:
    return "frames" not in document


def encode_plain(grid: Grid) -> Document:
    return documents.encode_shared(grid.first) | {
        "dynamics": list(grid.dynamics),
        "failures": {failure.title: failure.error for failure in grid.failures},
        "mutants": [
            {"name": key.mutant, "results": list(map(documents.encode_outcome, case.whole()))}
            for _, key, case in grid.cases_of(None)
        ],
    }


def decode_plain(document: Document) -> Grid:
    shared = documents.decode_shared(document)
    cases = dict(_decode_mutant(each, shared) for each in document["mutants"])
    failures = [
        Failure(member=None, mutant=mutant, error=error)
        for mutant, error in document["failures"].items()
    ]
    wild = Grid.of_case(Key(), cases[Key()], document["dynamics"])
    return Grid({**wild.axes, Axis.MUTANT: [key.mutant for key in cases]}, cases, failures)


def _decode_mutant(document: Document, shared: dict[str, Any]) -> tuple[Key, Case]:
    outcomes = [documents.decode_outcome(cell, shared) for cell in document["results"]]
    return Key(mutant=document["name"]), Case(outcomes)


def decode_checkpoint_entry(document: Document, settings: Settings) -> tuple[Key, Case]:
    """An entry of format 1, which holds one mutant."""
    wild = settings[None][0]
    shared = {"components": wild.components, "roles": wild.roles, "provenance": wild.provenance}
    return _decode_mutant(document, shared)


def former_sequences(theirs: Document, ours: Document, sequences: Collection[str]) -> set[str]:
    """The names that an old checkpoint has for our sequences, if its other mutants are ours."""
    plain = [row for row in ours["mutations"] if row[0] not in sequences]
    if [row for row in theirs["mutations"] if row in plain] != plain:
        return set()
    return {row[0] for row in theirs["mutations"] if row not in plain}


def is_wrong(case: Case) -> bool:
    """At the end of a temporary treatment, release 1.1.0 drew a component's bits, not a level."""
    setting = case.outcomes[0].setting
    return bool(case.held and setting.components.levels and setting.version == "1.1.0")


def parts_of_mutants(metadata: Document) -> dict[str, list[str]]:
    """Format 1 has only the mutations' texts to tell what each is made of."""
    return {name: re.findall(r"\S.*?%\S+|\S.*", text) for name, text in metadata["mutations"]}


def advice_on_start(init: Document) -> str:
    """How to resume a checkpoint whose start differs, if release 1.0.0's "random" is the cause."""
    if not any(law["components"][0].endswith("_b2") for law in init["random"]):
        return ""
    return (
        ". It drew the bits of levels one by one, as 'random' did in release 1.0.0: to go on with "
        "that start, pass init=dict.fromkeys(model.components, '*')"
    )
