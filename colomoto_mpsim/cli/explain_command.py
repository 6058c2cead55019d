"""The calls of `explain` that a page proposes, as commands."""

import shlex
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from colomoto_mpsim.analyses.views import Page
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.studies.explain_call import ExplainCall
from colomoto_mpsim.studies.member_files import stems


def in_flags(page: Page, args: Namespace) -> Page:
    """The page, with a command in place of each call. One that no command can make is dropped."""
    commands = [call._replace(code=_command(call.subject, args)) for call in page.calls]
    page.calls = [command for command in commands if command.code]
    return page


def _command(call: ExplainCall, args: Namespace) -> str:
    path = _file_of(call.member, args)
    # To a screen, --mutate gives the mutants. To a validation, it gives the model of every row.
    background = args.mutate if args.command == "validate" else None
    if path is None or (background and call.mutation):
        return ""
    mutations = [call.mutation] if call.mutation else background
    words = ["mpsim", "explain", path]
    for name in ("config", "parameter", "speed"):
        words += _repeated(f"--{name}", getattr(args, name))
    init, default = call.origin
    words += _repeated("--init", args.init if init is None else [init])
    if default:
        words += ["--default", str(default)]
    words += ["--outcome", call.outcome, *_repeated("--mutate", mutations)]
    if mutations and not call.clamp:
        words.append("--no-clamp")
    if not call.has_default_dynamics:
        names = [law.name for law in call.dynamics]
        words += _repeated("--dynamics", names if NAMED.keys() >= set(names) else args.dynamics)
    return shlex.join(words)


def _repeated(flag: str, values: Iterable[str] | None) -> list[str]:
    return [word for value in values or () for word in (flag, value)]


def _file_of(member: str | None, args: Namespace) -> str | None:
    """The model's file. A member of a zip, of a cohort or of random speeds has none."""
    if member is None:
        return str(args.model)
    if args.cohort or args.random_speeds:
        return None
    if versions := vars(args).get("versions"):
        paths = [args.model, *versions]
        return dict(zip(stems(paths), paths, strict=True)).get(member)
    folder = Path(args.model)
    files = [path for path in folder.iterdir() if path.stem == member] if folder.is_dir() else []
    models = [path for path in files if path.suffix.lower() != ".cfg"]
    return str(models[0]) if len(models) == 1 else None
