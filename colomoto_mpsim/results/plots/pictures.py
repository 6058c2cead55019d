"""A plot as the bytes of a picture."""

import io
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt

_DOTS_AN_INCH = 150


def picture(plot: Callable[[], Any], format: str = "png") -> bytes:
    """Draw out of sight, and leave pyplot's figures as they were."""
    before, stream = set(plt.get_fignums()), io.BytesIO()
    try:
        with plt.ioff():
            plot().figure.savefig(stream, format=format, dpi=_DOTS_AN_INCH)
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)
    return stream.getvalue()
