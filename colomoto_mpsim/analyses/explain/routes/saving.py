"""Routes and their counts in a saved document. `results.storage` describes the keys."""

import numpy as np

from colomoto_mpsim.analyses.explain.routes.literals import members, set_of
from colomoto_mpsim.analyses.explain.routes.records import CutRoute, Event, Rival
from colomoto_mpsim.analyses.explain.routes.table import RouteCounts
from colomoto_mpsim.results.storage import documents


def encode(found: RouteCounts) -> documents.Document:
    results = [
        documents.encode_setting(setting)
        | documents.encode_counters(found.counters[k])
        | {"name": name, "counts": found.counts[k].tolist()}
        | {"unexplained": int(found.unexplained[k]), "oscillating": int(found.oscillating[k])}
        for k, (name, setting) in enumerate(found.settings.items())
    ]
    shared = documents.encode_shared(found.setting) | {"runs": found.runs}
    return shared | {"results": results, "routes": list(map(_encoded, found.routes))}


def decode(document: documents.Document) -> RouteCounts:
    shared = documents.decode_shared(document)
    results = document["results"]
    keys = "counts", "unexplained", "oscillating"
    arrays = {key: np.array([each[key] for each in results], int) for key in keys}
    return RouteCounts(
        settings={each["name"]: documents.decode_setting(each, shared) for each in results},
        routes=list(map(_decoded, document["routes"])),
        runs=document["runs"],
        counters=list(map(documents.decode_counters, results)),
        **arrays,
    )


def _spelt(literals: int) -> str:
    return " ".join(map(str, members(literals)))


def _read(text: str) -> int:
    return set_of(map(int, text.split()))


def _encoded(route: CutRoute) -> documents.Document:
    return {
        "start": _spelt(route.start),
        "events": [f"{e.literal}/{_spelt(e.reads)}/{_spelt(e.late)}" for e in route.events],
        "lock": [f"{literal}/{_spelt(supports)}" for literal, supports in route.supports],
        "rivals": [f"{e.literal}/{_spelt(e.reads)}/{e.after}" for e in route.rivals],
    }


def _decoded(document: documents.Document) -> CutRoute:
    keys = "events", "lock", "rivals"
    events, lock, rivals = ([text.split("/") for text in document[key]] for key in keys)
    return CutRoute(
        start=_read(document["start"]),
        events=tuple(Event(int(each), _read(reads), _read(late)) for each, reads, late in events),
        supports=tuple((int(each), _read(supports)) for each, supports in lock),
        rivals=tuple(Rival(int(e), _read(reads), int(k)) for e, reads, k in rivals),
    )
