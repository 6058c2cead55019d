"""Finding the ``.cfg`` that goes with a ``.bnd``."""

import os
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.io import files

Configs = Sequence[tuple[str, bytes]]
"""A MaBoSS model's configurations, each with its name."""

WITHOUT_CONFIG = "so every node of its state 'initial' is random, and none is marked as an output"


class Beside(NamedTuple):
    """The configuration that lies next to a model, and what the user should know of the search."""

    configs: Configs = ()
    notice: str = ""


def config_names(name: str) -> list[str]:
    """The names that a model's ``.cfg`` may have: MaBoSS's, then that of bioLQM and GINsim."""
    return list(dict.fromkeys([f"{PurePath(name).stem}.cfg", f"{name}.cfg"]))


def config_beside(source: files.PathLike) -> Beside:
    """The ``.cfg`` of a model's own name, in any letter case. Any other is named, and not used."""
    path = files.as_path(source)
    present = sorted(
        name for name in files.siblings(path) if name.lower().endswith(".cfg") and name != path.name
    )
    own = []
    for wanted in config_names(path.name):
        spellings = [name for name in present if name.lower() == wanted.lower()]
        is_there = wanted != path.name and os.path.exists(path.parent / wanted)
        own += [wanted] if is_there else spellings[:1]
    if not own:
        advice = (
            f"To use one of those beside it, give it as config (--config): {first_few(present, 5)}"
            if present
            else "Give one as config (--config)"
        )
        return Beside(notice=f"{source} is read with no .cfg, {WITHOUT_CONFIG}. {advice}")
    chosen, *passed = own
    notice = f"{source} is read with {chosen}, and not with {passed[0]}" if passed else ""
    return Beside([(str(path.parent / chosen), files.read_bytes(path.parent / chosen))], notice)
