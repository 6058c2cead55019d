"""The public names, arguments and flags, with their defaults,.

``python -m tests.public_interface`` prints them as JSON.
"""

import inspect
import json

import colomoto_mpsim as mpsim
from colomoto_mpsim import compat
from colomoto_mpsim.cli import parser


def _parameters(member):
    if not inspect.isfunction(member):
        return []
    parameters = inspect.signature(member).parameters.values()
    return [
        str(p.replace(annotation=p.empty)) + " (keyword)" * (p.kind is p.KEYWORD_ONLY)
        for p in parameters
    ]


def signatures():
    found = {f"compat.{name}": _parameters(getattr(compat, name)) for name in compat.__all__}
    for name in mpsim.__all__:
        found[name] = _parameters(value := getattr(mpsim, name))
        for owner in value.__mro__ if inspect.isclass(value) else ():
            if owner.__module__.startswith("colomoto_mpsim"):
                members = vars(owner).items()
                found |= {f"{name}.{k}": _parameters(v) for k, v in members if k[0] != "_"}
    return found


def flags():
    """Each command's flags, as in ``--size=2``. Every spelling of a flag is listed."""
    commands = parser()._subparsers._group_actions[0].choices
    return {
        f"mpsim {name}": sorted(
            f"{flag}={action.default!r}"
            for flag, action in command._option_string_actions.items()
            if action.dest != "help"
        )
        for name, command in commands.items()
    }


def interface():
    return signatures() | flags()


if __name__ == "__main__":
    lines = [f" {json.dumps(name)}: {json.dumps(entry)}" for name, entry in interface().items()]
    print("{\n" + ",\n".join(lines) + "\n}")
