"""Limits on input, set well above real use. `LimitError` lists them."""

import re
from itertools import islice

from colomoto_mpsim.errors import LimitError

FILE_BYTES = 64 * 2**20
GENOME_BYTES = 8 * 2**30
GENOME_ROWS = 2_000_000
TABLE_CELLS = 50_000_000
SHEET_CELLS = 2_000_000
NESTING = 200_000
COMPONENTS = 100_000
LINES = 500_000
TOKENS = 5_000_000
MABOSS_TERMS = 1_000_000
LEVELS = 100
REGULATORS = 10_000
COUNTED_TERMS = 10_000
DIAGRAM_NODES = 250_000
DIAGRAM_WORK = 30_000_000
MODEL_NODES = 2_000_000
JSON_NESTING = 100
XML_NESTING = 2_000
XML_ELEMENTS = 2_000_000
XML_ENTITIES = 100
MATH_WORK = 1_000_000
CALL_NESTING = 50
STORED_LEVELS = 10_000_000
IMPLICANTS = 2_000_000
LITERALS = 3_000_000
WRITTEN_TERMS = 5_000_000


def enforce(amount: int, limit: int, what: str) -> None:
    """Refuse an ``amount`` of ``what`` that is past its limit."""
    if amount > limit:
        raise LimitError(f"past the limit of {limit:,} {what}")


def enforce_tokens(text: str) -> None:
    """Refuse a text of too many words and signs. Counting them costs far less than parsing them."""
    if len(text) > TOKENS and any(islice(re.finditer(r"\w+|\S", text), TOKENS, None)):
        raise LimitError(f"past the limit of {TOKENS:,} words and signs")
