"""What the plots of screens, searches, validations and time scales share."""

import textwrap
from collections.abc import Mapping
from typing import Any

HALF_KEY = "assumes an oscillation is on half of the time"
HALF_HATCH: dict[str, Any] = {"hatch": "////", "edgecolor": "#888888", "linewidth": 0}
_NOTE_WIDTH = 72  # in letters, to fit under the narrowest plot


def left_out(noun: str, counts: Mapping[str, int]) -> str:
    """A note of what a plot leaves out, from the number for each reason."""
    listed = ", ".join(f"{count:,} {why}" for why, count in counts.items() if count)
    return textwrap.fill(f"{noun} left out: {listed}", _NOTE_WIDTH) if listed else ""
