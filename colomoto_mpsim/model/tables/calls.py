"""Whether a call is a mutation: by its class, its protein change, or a word such as WT.

The classes that count are maftools' defaults, with the terms of the Sequence Ontology that vcf2maf
maps to them, and those of ANNOVAR. The statuses that void a call are cBioPortal's.
"""

import re
from collections.abc import Mapping
from typing import Any

from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.notation import MUTATION_WORDS
from colomoto_mpsim.model.tables.cells import cell_value
from colomoto_mpsim.model.tables.record import Ledger
from colomoto_mpsim.model.tables.sheet import choosing

MUTATED = "mutated"
INTACT = "WT"

_NO_CLASS = "empty"
_NAMED = 10

# These patterns are matched against a class in lower case, with only its letters and digits.
_CHANGES_THE_PROTEIN = re.compile(
    r"(missense|nonsense|nonstop|truncat(ing|ion)|splic(e|ing)(site)?"
    r"|(non)?frameshift(del|ins|deletion|insertion|substitution|indel)?"
    r"|(disruptive|conservative)?inframe(del|ins|deletion|insertion|indel)?"
    r"|deletion|insertion|indel|nonsynonymous(coding)?|translationstartsite"
    r"|stop(gain|gained|loss|lost)|start(loss|lost)|initiatorcodon|splice(acceptor|donor)"
    r"|proteinaltering|transcriptablation|exonloss|conservativemissense|rareaminoacid"
    r")(mutation|variant|snv)?(putativedriver|putativepassenger|driver)?"
)
_LEAVES_THE_PROTEIN = re.compile(
    r"(silent|synonymous(coding)?|(stop|start)retained|incompleteterminalcodon|nmdtranscript"
    r"|intron(ic)?|intragenic|igr|intergenic(region)?|(upstream|downstream)(gene)?"
    r"|[35](prime)?(utr|flank)|utr[35]|(linc|nc|maturemi)?rna|noncoding(transcript)?(exon)?"
    r"|spliceregion|splicedonor(region|5thbase)|splicepolypyrimidinetract|targetedregion"
    r"|regulatoryregion|tfbindingsite|5primeutrprematurestartcodongain"
    r")(mutation|variant|snv)?"
)
# maftools leaves these out too. But they may change the protein, so that gets a warning.
_BORDERLINE = re.compile(r"denovostart(inframe|outofframe)?|(start|stop)codon(snp|[dt]np|ins|del)")
_VOID_STATUSES = ("wildtype", "wt", "none", "loh", "redacted", "invalid")

_SAYS_INTACT = re.compile(r"(?i)wt|wild[ _-]?type|no|none|false|-|(un|not[ _-]?)mutated")
_SAYS_MUTATED = re.compile(r"(?i)true|yes|mut|mutated|mutant|mutation")
_AMINO_ACIDS = "ala|arg|asn|asp|cys|gln|glu|gly|his|ile|leu|lys|met|phe|pro|ser|thr|trp|tyr|val|ter"
_PROTEIN_CHANGE = re.compile(
    rf"(?i)(?:\w+(?:\.\d+)?:)?(?:p\.)?\(?({_AMINO_ACIDS}|[a-z*])\d+([a-z*_=?%][^\s)]*)\)?"
)
_DNA_CHANGE = re.compile(r"(?i)c\.\S+")


def _key(text: object) -> str:
    return re.sub(r"[\W_]", "", str(text)).casefold() or str(text).strip() or _NO_CLASS


class Calls:
    """Reads the calls of one table. ``chosen`` are the user's classes, which come first."""

    def __init__(self, chosen: Mapping[str, bool] | None, ledger: Ledger) -> None:
        self._chosen = {_key(name): bool(counts) for name, counts in (chosen or {}).items()}
        self._ledger = ledger
        self._unknown: dict[str, str] = {}  # by class, where it first stands
        self._borderline: dict[str, None] = {}
        self._changes_of_dna: dict[str, None] = {}
        self.has_counts = False  # some cell is a number above 1

    def read(self, cell: Any, place: str, is_class: bool = False) -> str | None:
        """`MUTATED`, `INTACT`, or a word such as KO. A call that is left out gives None.

        So does an empty cell, except in a column of classes, where its row is a call all the same.
        """
        value = cell_value(cell)
        if value is None and not is_class:
            return None
        text = _NO_CLASS if value is None else str(value)
        if _key(text) not in self._chosen or text.startswith("-"):
            if isinstance(value, int | float) and not is_class:
                return self._of_number(value, place)
            if _SAYS_INTACT.fullmatch(text):
                return INTACT
            if _SAYS_MUTATED.fullmatch(text):
                return MUTATED
            if text.lower() in MUTATION_WORDS:
                return text
        counts = self._counts(text)
        if counts is None:
            self._unknown.setdefault(text, place)
        elif not counts:
            is_change = _PROTEIN_CHANGE.fullmatch(text) and _key(text) not in self._chosen
            self._ledger.calls_left_out["synonymous" if is_change else text] += 1
        return MUTATED if counts else None

    @classmethod
    def knows(cls, cell: Any) -> bool:
        """Whether this is text that says if a gene is mutated."""
        if not isinstance(cell_value(cell), str):
            return False
        trial = cls(None, Ledger())
        trial.read(cell, "")
        return not trial._unknown

    def is_void(self, status: Any) -> bool:
        """Whether a status withdraws its call. Statuses are free text, so any other does not."""
        key = _key(status)
        if key not in _VOID_STATUSES or self._chosen.get(key, False):
            return False
        self._ledger.calls_left_out[f"of the status {status}"] += 1
        return True

    def _of_number(self, number: float, place: str) -> str:
        if number < 0 or not isinstance(number, int):
            raise MPSimError(
                f"{place}: {number} is no count of mutations, and may be a copy number or a "
                "score. Give 1 for a mutated gene and 0 for an intact one, or a word such as KO"
            )
        self.has_counts |= number > 1
        return MUTATED if number else INTACT

    def _counts(self, text: str) -> bool | None:
        """Whether a call is a mutation, if that is known. Of several in a cell, one is enough."""
        if (known := self._counts_alone(text)) is not None:
            return known
        parts = re.split(r"\s*[,;&|+]\s*", text)
        parts = [part for part in (parts if parts[1:] else text.split()) if part]
        if len(parts) < 2:
            return None
        answers = set(map(self._counts, parts))
        is_a_list = parts != text.split()  # and not words such as "no missense"
        if None in answers:
            return True if True in answers and is_a_list else None
        return True in answers

    def _counts_alone(self, text: str) -> bool | None:
        key = _key(text)
        if key in self._chosen:
            return self._chosen[key]
        if _CHANGES_THE_PROTEIN.fullmatch(key):
            return True
        if _BORDERLINE.fullmatch(key):
            self._borderline[text] = None
            return False
        if _LEAVES_THE_PROTEIN.fullmatch(key) or text in ("p.=", "p.(=)"):
            return False
        if re.search(r"[,;&|]", text):
            return None
        if change := _PROTEIN_CHANGE.fullmatch(text):
            before, after = change[1].lower(), change[2].lower()
            return after not in (before, "=", "%3d")  # VEP escapes the sign
        if _DNA_CHANGE.fullmatch(text):
            self._changes_of_dna[text] = None
            return True
        return None

    def finish(self) -> None:
        """Refuse the unknown classes, all at once, and warn of the doubtful ones."""
        if self._unknown:
            answers = dict.fromkeys(list(self._unknown)[:_NAMED], False)
            raise MPSimError(
                f"{next(iter(self._unknown.values()))}: expected 0 or WT for an intact gene, and "
                "1, a known class or a change such as V600E for a mutated one, not "
                f"{_listed(self._unknown)}. Say whether each counts as a mutation, as in "
                f"{choosing('classes', answers)}"
            )
        if self._borderline:
            answers = dict.fromkeys(self._borderline, True)
            self._ledger.doubt(
                f"calls of {_listed(self._borderline)} are left out, as in maftools, though they "
                f"may change the protein. Say if they count, as in {choosing('classes', answers)}"
            )
        if self._changes_of_dna:
            self._ledger.doubt(
                f"changes of DNA count as mutations, though they may be silent: "
                f"{_listed(self._changes_of_dna)}. Give their classes or protein changes"
            )


def _listed(texts: Mapping[str, Any]) -> str:
    return first_few(list(map(excerpt, texts)), _NAMED)
