"""A `Series` in the saved format. ``docs/saved-files.md`` describes the keys."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from colomoto_mpsim.results.data.series import JointCounts, Series
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.storage.documents import Document


def encode_series(series: Series) -> Document:
    groups = [
        {
            "readouts": list(readouts.named),
            "states": documents.encode_states(probed),
            "counts": [" ".join(map(str, row)) for row in counts.tolist()],
        }
        for readouts, probed, counts in series.groups
    ]
    return {
        **documents.encode_setting(series.setting),
        "runs": series.runs,
        **documents.encode_counters(series.counters),
        "groups": groups,
    }


def decode_series(document: Document, shared: Mapping[str, Any], points: int) -> Series:
    groups = []
    for group in document["groups"]:
        readouts = shared["readouts"].only(group["readouts"])
        probed = documents.decode_states(group["states"], len(readouts.probes))
        counts = np.array([row.split() for row in group["counts"]], np.int64).reshape(-1, points)
        groups.append(JointCounts(readouts, probed, counts))
    return Series(
        setting=documents.decode_setting(document, shared),
        runs=document["runs"],
        counters=documents.decode_counters(document),
        groups=groups,
    )
