"""Limits on input, set well above real use. ``docs/formats.md`` lists them."""

from colomoto_mpsim.errors import LimitError

FILE_BYTES = 128 * 2**20
NESTING = 200_000
COMPONENTS = 100_000
LEVELS = 100
REGULATORS = 10_000
DIAGRAM_NODES = 250_000
DIAGRAM_WORK = 30_000_000
MODEL_NODES = 5_000_000


def enforce(amount: int, limit: int, what: str) -> None:
    """Refuse an ``amount`` of ``what`` that is past its limit."""
    if amount > limit:
        raise LimitError(f"past the limit of {limit:,} {what}")
