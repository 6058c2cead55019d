"""A program that was written against a release keeps working."""

import json
from pathlib import Path

from tests.public_interface import interface

RELEASED = json.loads((Path(__file__).parent / "data" / "released-interface.json").read_text())


def test_every_released_name_argument_and_flag_is_still_there_with_its_default():
    current = interface()
    for name, released in RELEASED.items():
        assert set(released) <= set(current[name]), name
        if not name.startswith("mpsim "):
            positional = [each for each in released if not each.endswith("(keyword)")]
            assert current[name][: len(positional)] == positional, name
