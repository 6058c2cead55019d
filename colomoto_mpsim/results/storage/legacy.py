"""What earlier releases saved, and the *plain* screen, which still has the keys of format 1.

A plain screen is of one model's attractors, under no condition.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import islice
from typing import Any

from colomoto_mpsim.engine.law.weights import is_deep_and_geometric
from colomoto_mpsim.engine.running.counts import pack, unpack
from colomoto_mpsim.model.booleanize import in_order
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.formula import conjunction, negation
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.model.rule import compile_rule
from colomoto_mpsim.results.data.cells import Cells, Note
from colomoto_mpsim.results.data.grid import UNUSED_AXES, Failure, Grid
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.storage.documents import Document

WITHOUT_SEQUENCES = ("1.0.0", "1.1.0")
"""The releases that refused several steps, or took them all at once."""

BEFORE_CORRECTIONS = (*WITHOUT_SEQUENCES, "1.2.0")
"""Those that multiplied speeds at every depth, and read a level by its leading ones."""

CLAMPED_RULES = (*BEFORE_CORRECTIONS, "1.3.0")
"""Those that clamped a mutant's new rule if it was constant, as if it were a forced level."""


def has_former_speeds(setting: Setting) -> bool:
    """Whether this was computed by a law of speeds that has been corrected since."""
    if setting.version not in BEFORE_CORRECTIONS or "speeds" not in setting.parameters:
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
    results = map(documents.encode_outcome, grid.outcomes())
    return documents.encode_shared(grid.first) | {
        "dynamics": list(grid.dynamics),
        "failures": {failure.title: failure.error for failure in grid.failures},
        "mutants": [
            {"name": name, "results": list(islice(results, len(grid.dynamics)))}
            for name in grid.mutants
        ],
    }


def decode_plain(document: Document) -> Grid:
    mutants, dynamics = document["mutants"], document["dynamics"]
    outcomes = documents.decode_outcomes(document, (c for each in mutants for c in each["results"]))
    axes = {Axis.MUTANT: [each["name"] for each in mutants], Axis.VARIANT: dynamics}
    failures = [Failure(None, mutant, error) for mutant, error in document["failures"].items()]
    settings = [outcome.setting for outcome in outcomes[: len(dynamics)]]
    return Grid({**UNUSED_AXES, **axes}, Cells.of_outcomes(outcomes, 0), settings, failures)


def decode_checkpoint_entry(document: Document, wild: Setting, first_place: int) -> Cells:
    """An entry of format 1, which holds one mutant."""
    shared = {"components": wild.components}
    outcomes = [documents.decode_outcome(cell, shared) for cell in document["results"]]
    return Cells.of_outcomes(outcomes, first_place)


def former_sequences(theirs: Document, ours: Document, sequences: Collection[str]) -> set[str]:
    """The names that an old checkpoint has for our sequences, if its other mutants are ours."""
    plain = [row for row in ours["mutations"] if row[0] not in sequences]
    if [row for row in theirs["mutations"] if row in plain] != plain:
        return set()
    return {row[0] for row in theirs["mutations"] if row not in plain}


def is_outdated(wild: Setting, note: Note) -> bool:
    """Whether a correction concerns a cell of a checkpoint."""
    setting, known = replace(wild, version=note.version), wild.components
    # At the end of a temporary treatment, 1.1.0 drew bits for levels, and 1.2.0 levels for bits.
    misdrawn = {"1.1.0": known.levels, "1.2.0": known.unordered}.get(note.version)
    return bool(note.held and misdrawn) or has_former_speeds(setting) or has_former_levels(setting)


def former_readouts(rows: Any, ours: ReadoutSet, components: Components) -> ReadoutSet | None:
    """Saved read-outs, if they differ from ours only where bits are in no level's pattern."""
    theirs = documents.decode_readouts(rows)
    if theirs is None or _outline(theirs) != _outline(ours):
        return None
    at_levels = list(map(in_order, components.levels.values()))
    for name, readout in ours.named.items():
        for (new, _), (old, _) in zip(readout.terms, theirs.named[name].terms, strict=True):
            for holds, fails in ((new.formula, old.formula), (old.formula, new.formula)):
                if compile_rule(conjunction([holds, negation(fails), *at_levels])).constant != 0:
                    return None
    return theirs


def _outline(readouts: ReadoutSet) -> list[Any]:
    return [(name, each.kind, [w for _, w in each.terms]) for name, each in readouts.named.items()]


def with_our_probes(cells: Cells, former: ReadoutSet, ours: ReadoutSet) -> Cells:
    """Cells that were counted by `former_readouts`, and whose runs all ended at levels."""
    sources = dict(
        pair
        for name, own in ours.columns.items()
        for pair in zip(own, former.columns[name], strict=True)
    )
    probed = unpack(cells.counts.ends, len(former.probes))
    counts = cells.counts._replace(ends=pack(probed[:, [sources[k] for k in range(len(sources))]]))
    return cells._replace(counts=counts)


def parts_of_mutants(metadata: Document) -> dict[str, list[str]]:
    """Format 1 has only the mutations' texts to tell what each is made of."""
    return {name: re.findall(r"\S.*?%\S+|\S.*", text) for name, text in metadata["mutations"]}


def advice(theirs: Document, changed: Collection[str], version: str) -> str:
    """How to resume a checkpoint whose inputs differ, if a correction may be the cause."""
    laws = theirs["init"]["random"] if list(changed) == ["init"] else ()
    if any(law["components"][0].endswith("_b2") for law in laws):
        return (
            ". It drew the bits of levels one by one, as 'random' did in release 1.0.0: to go on "
            "with that start, pass init=dict.fromkeys(model.components, '*')"
        )
    if version in CLAMPED_RULES and list(changed) in (["model_hash"], ["model_hash", "init"]):
        return (
            f". If the model is a mutant with a new rule that is constant, release {version} "
            "clamped it: to go on with that, force the level in place of the rule"
        )
    if version not in BEFORE_CORRECTIONS:
        return ""
    if "time" in changed and "time" in theirs and set(changed) <= {"time", "max_steps"}:
        return f". If 'stored' was read otherwise then, go on with time={theirs['time']}"
    if {"init", "unit_rate", "speeds"} & set(changed):
        return f". Some models are read otherwise since release {version}: see the changelog"
    return ""
