"""The public names, arguments and flags as JSON: ``python -m tests.public_interface``."""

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
    commands = parser()._subparsers._group_actions[0].choices
    return {
        name: sorted(each._option_string_actions.keys() - {"-h"}) for name, each in commands.items()
    }


if __name__ == "__main__":
    entries = signatures() | {f"mpsim {name}": each for name, each in flags().items()}
    print(
        "{\n" + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items()) + "\n}"
    )
