"""The saved format: JSON with a version and a checksum. The package's docstring has its keys."""

import base64
import hashlib
import json
import math
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.errors import DamagedError, MPSimError, located
from colomoto_mpsim.io import files
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Provenance
from colomoto_mpsim.model.phenotypes import PhenotypeSet
from colomoto_mpsim.model.readouts import Readout, ReadoutSet, Roles
from colomoto_mpsim.model.rule import Rule, rule_from_diagram
from colomoto_mpsim.model.tables.record import TableRecord, as_metadata
from colomoto_mpsim.results.data.outcome import Counters, Outcome, Setting

FORMAT = "colomoto-mpsim"
FORMAT_VERSION = 3
_UNTIMED_VERSION = 2
_MAX_BYTES = 2**32
_SPELL, _READ = bytes.maketrans(b"\0\1\2", b"01*"), bytes.maketrans(b"01*", b"\0\1\2")

Document = dict[str, Any]


def release_number(version: str) -> list[int]:
    """By which releases sort."""
    return [int(part) for part in re.findall(r"\d+", version)]


def _checksum(document: Document) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def dumps(kind: str, content: Document, is_timed: bool = False) -> str:
    """Format 3 adds times. What has none is written in format 2, which more releases read."""
    version = FORMAT_VERSION if is_timed else _UNTIMED_VERSION
    document = {"format": FORMAT, "format_version": version, "kind": kind, **content}
    return json.dumps(document | {"checksum": _checksum(document)}, indent=1) + "\n"


@contextmanager
def opened(path: files.PathLike) -> Iterator[Document]:
    """A saved document, checked. Whatever goes wrong in reading it names the file."""
    data = files.read_bytes(path, _MAX_BYTES)
    with located(str(path)):
        try:
            document = files.parse_json(files.decode(data, str(path)))
        except MPSimError as error:
            raise DamagedError(f"damaged, or not a saved result: {error}") from None
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise DamagedError("not a result saved by colomoto_mpsim")
        version = document.get("format_version")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise MPSimError(
                f"saved in format version {version}, which is newer than this release reads "
                f"({FORMAT_VERSION}): upgrade colomoto-mpsim"
            )
        if document.pop("checksum", None) != _checksum(document):
            raise DamagedError("damaged: its content does not match its checksum")
        try:
            yield document
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            if isinstance(error, MPSimError):
                raise
            raise DamagedError(f"damaged: {error!r}") from None


def encode_components(components: Components) -> Document:
    return {
        "components": list(components.names),
        "multivalued": {name: list(bits) for name, bits in components.multivalued.items()},
        "labels": dict(components.labels),
    } | ({"unordered": list(components.unordered)} if components.unordered else {})


def encode_roles(roles: Roles | None) -> Document:
    return {"inputs": list(roles.inputs), "outputs": list(roles.outputs)} if roles else {}


def decode_roles(document: Document) -> Roles | None:
    if "outputs" not in document:
        return None
    return Roles(tuple(document["inputs"]), tuple(document["outputs"]))


def encode_shared(setting: Setting) -> Document:
    """What all the outcomes of one result have in common, and `encode_outcome` leaves out."""
    kept = {"readouts": encode_readouts(setting.readouts)} if setting.readouts else {}
    clock: Document = {"unused_time": list(setting.unused_time)} if setting.unused_time else {}
    clock |= {"unit_rate": setting.unit_rate} if setting.unit_rate != 1 else {}
    file, mutations = setting.provenance.file, setting.provenance.mutations
    named: Document = {"model_file": file} if file else {}
    named |= {"model_mutations": list(mutations)} if mutations else {}
    model = encode_components(setting.components) | encode_roles(setting.roles)
    return model | kept | clock | named | as_metadata(setting.provenance.tables)


def decode_shared(document: Document) -> dict[str, Any]:
    """The fields of a `Setting` that `encode_shared` wrote."""
    multivalued = {name: tuple(bits) for name, bits in document["multivalued"].items()}
    components = Components(
        tuple(document["components"]),
        multivalued,
        dict(document["labels"]),
        unordered=tuple(document.get("unordered", ())),
    )
    return {
        "components": components,
        "roles": decode_roles(document),
        "readouts": decode_readouts(document.get("readouts")),
        "unused_time": tuple(document.get("unused_time", ())) or None,
        "unit_rate": document.get("unit_rate", 1.0),
        "provenance": Provenance(
            document.get("model_file", ""),
            tuple(document.get("model_mutations", ())),
            tuple(map(TableRecord.from_json, document.get("tables", ()))),
        ),
    }


def decode_outcomes(document: Document, cells: Iterable[Document]) -> list[Outcome]:
    """The outcomes of a document that holds `encode_shared`."""
    shared = decode_shared(document)
    return [decode_outcome(cell, shared) for cell in cells]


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


def decode_setting(document: Document, shared: Mapping[str, Any]) -> Setting:
    return Setting(
        fingerprint=document["model_hash"],
        dynamics=Dynamics(depth=document["depth"], rates=document["rates"]),
        parameters=document["parameters"],
        seed=document["seed"],
        version=document["version"],
        **shared,
    )


def encode_counters(counters: Counters) -> Document:
    return {
        "steps": counters.steps,
        "approximated_runs": counters.approximated,
        "unresolved_reasons": dict(counters.unresolved),
    }


def decode_counters(document: Mapping[str, Any]) -> Counters:
    return Counters(
        steps=document["steps"],
        approximated=document["approximated_runs"],
        unresolved=dict(document["unresolved_reasons"]),
    )


def encode_states(cubes: NDArray[np.uint8]) -> list[str]:
    return [cube.tobytes().translate(_SPELL).decode() for cube in cubes]


def decode_states(states: Sequence[str], width: int) -> NDArray[np.uint8]:
    values = "".join(states).encode().translate(_READ)
    return np.frombuffer(values, np.uint8).reshape(len(states), width)


def encode_outcome(outcome: Outcome) -> Document:
    """An outcome, without its components and read-outs."""
    rows = [
        {"state": state, "probability": weight / outcome.total}
        | ({} if outcome.runs is None else {"count": weight})
        for state, weight in zip(
            encode_states(outcome.cubes), outcome.weights.tolist(), strict=True
        )
    ]
    counters = encode_counters(outcome.counters)
    reasons = counters.pop("unresolved_reasons")
    return {
        **encode_setting(outcome.setting),
        "runs": outcome.runs,
        **counters,
        "unresolved": outcome.lost / outcome.total,
        "unresolved_reasons": reasons,
        _rows_key(outcome.setting): rows,
    }


def decode_outcome(document: Document, shared: Mapping[str, Any]) -> Outcome:
    setting = decode_setting(document, shared)
    rows, runs = document[_rows_key(setting)], document["runs"]
    key, dtype = ("probability", np.float64) if runs is None else ("count", np.int64)
    return Outcome(
        setting=setting,
        cubes=decode_states([row["state"] for row in rows], setting.width),
        weights=np.array([row[key] for row in rows], dtype),
        runs=runs,
        counters=decode_counters(document),
    )


def encode_array(array: NDArray[Any]) -> Document:
    little = array.astype(array.dtype.newbyteorder("<"))
    data = base64.b64encode(zlib.compress(little.tobytes(), 1)).decode()
    return {"type": little.dtype.str, "shape": list(array.shape), "data": data}


def decode_array(document: Document) -> NDArray[Any]:
    data = zlib.decompress(base64.b64decode(document["data"]))
    return np.frombuffer(data, document["type"]).reshape(document["shape"]).copy()


def encode_table(table: pd.DataFrame) -> Document:
    """By column. JSON has no number that is not finite, so those are null or text."""

    def spelt(value: Any) -> Any:
        is_finite = not isinstance(value, float) or math.isfinite(value)
        return value if is_finite else None if math.isnan(value) else {"float": str(value)}

    return {
        "columns": [[title, list(map(spelt, cells.tolist()))] for title, cells in table.items()]
    }


def decode_table(document: Document) -> pd.DataFrame:
    def read(value: Any) -> Any:
        return (
            float(value["float"])
            if isinstance(value, dict)
            else math.nan
            if value is None
            else value
        )

    return pd.DataFrame({title: list(map(read, cells)) for title, cells in document["columns"]})


def _encode_rule(rule: Rule) -> Document:
    """A rule as a decision diagram, which holds any name that a component may have."""
    nodes = [list(node) for node in rule.nodes]
    return {"regulators": list(rule.regulators), "nodes": nodes, "root": rule.root}


def _decode_rule(row: Mapping[str, Any]) -> Rule:
    return rule_from_diagram(row["regulators"], row["nodes"], row["root"])


def encode_phenotypes(phenotypes: PhenotypeSet | None) -> list[Document] | None:
    if phenotypes is None:
        return None
    moving = {name: {"oscillating": list(each)} for name, each in phenotypes.oscillating.items()}
    return [
        {"name": name} | _encode_rule(rule) | moving.get(name, {})
        for name, rule in phenotypes.rules.items()
    ]


def decode_phenotypes(
    rows: list[Mapping[str, Any]] | None, components: Components
) -> PhenotypeSet | None:
    if rows is None:
        return None
    moving = {row["name"]: tuple(row["oscillating"]) for row in rows if "oscillating" in row}
    return PhenotypeSet(components, {row["name"]: _decode_rule(row) for row in rows}, moving)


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
