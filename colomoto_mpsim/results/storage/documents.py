"""The saved format: JSON with a version and a checksum. ``docs/saved-files.md`` describes it."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.errors import MPSimError, located
from colomoto_mpsim.io import files
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.phenotypes import Phenotypes
from colomoto_mpsim.model.readouts import Readout, ReadoutSet, Roles
from colomoto_mpsim.model.rule import Rule, rule_from_diagram
from colomoto_mpsim.results.data.outcome import Outcome, Setting

FORMAT = "colomoto-mpsim"
FORMAT_VERSION = 2
_MAX_BYTES = 2**32
_SPELL, _READ = bytes.maketrans(b"\0\1\2", b"01*"), bytes.maketrans(b"01*", b"\0\1\2")

Document = dict[str, Any]


def _checksum(document: Document) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def dumps(kind: str, content: Document) -> str:
    document = {"format": FORMAT, "format_version": FORMAT_VERSION, "kind": kind, **content}
    return json.dumps(document | {"checksum": _checksum(document)}, indent=1) + "\n"


@contextmanager
def opened(path: files.PathLike) -> Iterator[Document]:
    """A saved document, checked. Whatever goes wrong in reading it names the file."""
    data = files.read_bytes(path, _MAX_BYTES)
    with located(str(path)):
        try:
            document = files.parse_json(files.decode(data))
        except MPSimError as error:
            raise MPSimError(f"damaged, or not a saved result: {error}") from None
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise MPSimError("not a result saved by colomoto_mpsim")
        version = document.get("format_version")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise MPSimError(
                f"saved in format version {version}, which is newer than this release reads "
                f"({FORMAT_VERSION}): upgrade colomoto-mpsim"
            )
        if document.pop("checksum", None) != _checksum(document):
            raise MPSimError("damaged: its content does not match its checksum")
        try:
            yield document
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            if isinstance(error, MPSimError):
                raise
            raise MPSimError(f"damaged: {error!r}") from None


def encode_components(components: Components) -> Document:
    return {
        "components": list(components.names),
        "multivalued": {name: list(bits) for name, bits in components.multivalued.items()},
        "labels": dict(components.labels),
    }


def decode_components(document: Document) -> Components:
    multivalued = {name: tuple(bits) for name, bits in document["multivalued"].items()}
    return Components(tuple(document["components"]), multivalued, dict(document["labels"]))


def encode_roles(roles: Roles | None) -> Document:
    return {"inputs": list(roles.inputs), "outputs": list(roles.outputs)} if roles else {}


def decode_roles(document: Document) -> Roles | None:
    if "outputs" not in document:
        return None
    return Roles(tuple(document["inputs"]), tuple(document["outputs"]))


def encode_shared(setting: Setting) -> Document:
    """What all the outcomes of one result have in common, and `encode_outcome` leaves out."""
    kept = {"readouts": encode_readouts(setting.readouts)} if setting.readouts else {}
    return encode_components(setting.components) | encode_roles(setting.roles) | kept


def decode_outcomes(document: Document, cells: Iterable[Document]) -> list[Outcome]:
    """The outcomes of a document that holds `encode_shared`."""
    components, roles = decode_components(document), decode_roles(document)
    readouts = decode_readouts(document.get("readouts"))
    return [decode_outcome(cell, components, readouts, roles) for cell in cells]


def encode_dynamics(dynamics: Dynamics) -> Document:
    return json.loads(json.dumps({"depth": dynamics.depth, "rates": dynamics.rates}))


def _rows_key(setting: Setting) -> str:
    return "fates" if setting.readouts else "attractors"


def encode_setting(setting: Setting) -> Document:
    """What `encode_shared` leaves of a setting."""
    return {
        "version": setting.version,
        "model_hash": setting.fingerprint,
        **encode_dynamics(setting.dynamics),
        "parameters": dict(setting.parameters),
        "seed": setting.seed,
    }


def decode_setting(
    document: Document, components: Components, readouts: ReadoutSet | None, roles: Roles | None
) -> Setting:
    return Setting(
        components,
        document["model_hash"],
        Dynamics(document["depth"], document["rates"]),
        document["parameters"],
        document["seed"],
        document["version"],
        readouts,
        roles,
    )


def encode_outcome(outcome: Outcome) -> Document:
    """An outcome, without its components and read-outs."""
    setting = outcome.setting
    attractors = [
        {"state": cube.tobytes().translate(_SPELL).decode(), "probability": weight / outcome.total}
        | ({} if outcome.runs is None else {"count": weight})
        for cube, weight in zip(outcome.cubes, outcome.weights.tolist(), strict=True)
    ]
    return {
        **encode_setting(setting),
        "runs": outcome.runs,
        "steps": outcome.steps,
        "approximated_runs": outcome.approximated,
        "unresolved": outcome.lost / outcome.total,
        "unresolved_reasons": dict(outcome.unresolved),
        _rows_key(setting): attractors,
    }


def decode_outcome(
    document: Document,
    components: Components,
    readouts: ReadoutSet | None = None,
    roles: Roles | None = None,
) -> Outcome:
    setting = decode_setting(document, components, readouts, roles)
    rows, runs = document[_rows_key(setting)], document["runs"]
    states = "".join(row["state"] for row in rows).encode().translate(_READ)
    key, dtype = ("probability", np.float64) if runs is None else ("count", np.int64)
    return Outcome(
        setting,
        cubes=np.frombuffer(states, np.uint8).reshape(len(rows), setting.width),
        weights=np.array([row[key] for row in rows], dtype),
        unresolved=dict(document["unresolved_reasons"]),
        runs=runs,
        steps=document["steps"],
        approximated=document["approximated_runs"],
    )


def _encode_rule(rule: Rule) -> Document:
    """A rule as a decision diagram, which holds any name that a component may have."""
    nodes = [list(node) for node in rule.nodes]
    return {"regulators": list(rule.regulators), "nodes": nodes, "root": rule.root}


def _decode_rule(row: Mapping[str, Any]) -> Rule:
    return rule_from_diagram(row["regulators"], row["nodes"], row["root"])


def encode_phenotypes(phenotypes: Phenotypes | None) -> list[Document] | None:
    if phenotypes is None:
        return None
    moving = {name: {"oscillating": list(each)} for name, each in phenotypes.oscillating.items()}
    return [
        {"name": name} | _encode_rule(rule) | moving.get(name, {})
        for name, rule in phenotypes.rules.items()
    ]


def decode_phenotypes(
    rows: list[Mapping[str, Any]] | None, components: Components
) -> Phenotypes | None:
    if rows is None:
        return None
    moving = {row["name"]: tuple(row["oscillating"]) for row in rows if "oscillating" in row}
    return Phenotypes(components, {row["name"]: _decode_rule(row) for row in rows}, moving)


def encode_readouts(readouts: ReadoutSet | None) -> list[Document] | None:
    if readouts is None:
        return None
    return [
        {
            "name": name,
            "kind": readout.kind,
            "terms": [_encode_rule(rule) | {"weight": weight} for rule, weight in readout.terms],
        }
        for name, readout in readouts.named.items()
    ]


def decode_readouts(rows: list[Mapping[str, Any]] | None) -> ReadoutSet | None:
    if rows is None:
        return None
    return ReadoutSet(
        {
            row["name"]: Readout(
                row["kind"], tuple((_decode_rule(term), term["weight"]) for term in row["terms"])
            )
            for row in rows
        }
    )
