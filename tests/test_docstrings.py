"""The public docstrings have numpydoc's form, and explain every parameter."""

import inspect
import pydoc
import re
import subprocess
import sys
from functools import cached_property

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import colomoto_mpsim as mpsim
from colomoto_mpsim import compat
from colomoto_mpsim.common import docstrings

STYLE = {
    "GL01",  # the summary stands on the line of the quotes
    "ES01",  # a summary may be enough
    "PR04",  # types are in the signature
    "SS05",  # its test for an infinitive takes "This" for a verb
}
BRIEF = {"SA01", "EX01", "RT01"}  # what a property or an error needs no section for
RESULTS = [name for name in mpsim.__all__ if hasattr(getattr(mpsim, name), "metadata")]


def public_members():
    """The package's own functions and classes, and what those classes define or inherit."""
    for name in mpsim.__all__:
        value = getattr(mpsim, name)
        if inspect.isfunction(value) or inspect.isclass(value):
            yield name, value
        for owner in value.__mro__ if inspect.isclass(value) else ():
            if owner.__module__.startswith("colomoto_mpsim"):
                for key in vars(owner):
                    member = getattr(value, key) if key[0] != "_" or key == "__call__" else None
                    if callable(member) or isinstance(member, property | cached_property):
                        yield f"{name}.{key}", inspect.getattr_static(value, key)


MEMBERS = dict(public_members())
COMPAT = {
    name: value
    for name, value in inspect.getmembers(compat, inspect.isfunction)
    if value.__module__.startswith(compat.__name__)
}


@pytest.mark.parametrize("name", MEMBERS)
def test_numpydoc_finds_no_fault(name):
    member, allowed = MEMBERS[name], set(STYLE)
    is_error = inspect.isclass(member) and issubclass(member, Exception)
    if is_error or isinstance(member, property | cached_property):
        allowed |= BRIEF
    if name in RESULTS:
        allowed |= {"PR01"}  # users never construct one
    errors = validate(f"colomoto_mpsim.{name}")["errors"]
    assert [error for error in errors if error[0] not in allowed] == []


@pytest.mark.parametrize("name", COMPAT)
def test_the_functions_of_mpbn_explain_their_parameters(name):
    errors = validate(f"colomoto_mpsim.compat.{name}")["errors"]
    assert [error for error in errors if error[0] not in STYLE | {"SA01", "EX01"}] == []


def test_see_also_names_what_is_public():
    for name, member in MEMBERS.items():
        text = inspect.getdoc(getattr(member, "__func__", member)) or ""
        for targets, _ in NumpyDocString(text)["See Also"]:
            assert {target for target, _ in targets} <= MEMBERS.keys(), name


def test_every_shared_text_is_used():
    shown = "\n".join(inspect.getdoc(member) or "" for member in (MEMBERS | COMPAT).values())
    assert [key for key, text in docstrings.SHARED.items() if text not in shown] == []


def test_help_has_the_shared_text_and_a_functions_own():
    shown = pydoc.render_doc(mpsim.screen, renderer=pydoc.plaintext)
    assert "a list of the active components" in shown
    assert "for each mutant and dynamics" in shown and "Four times as many" not in shown
    assert "By default, those four." in shown and not re.search(r"dynamics/", shown)


def test_signatures_name_the_aliases_and_do_not_expand_them():
    signatures = {
        name: str(inspect.signature(member))
        for name, member in MEMBERS.items()
        if inspect.isfunction(member)
    }
    assert "init: 'Init'" in signatures["search"]
    assert [name for name, text in signatures.items() if "collections.abc" in text] == []


def test_a_parameter_that_nothing_explains_stays_out_for_validation_to_find():
    @docstrings.explained
    def function(seed, novel):
        """Do it."""

    assert [each.name for each in NumpyDocString(function.__doc__)["Parameters"]] == ["seed"]


@pytest.mark.slow
def test_the_package_works_without_docstrings():
    code = "import colomoto_mpsim as m; print(m.screen.__doc__, m.load({'a': 1}).rules)"
    done = subprocess.run([sys.executable, "-OO", "-c", code], capture_output=True, text=True)
    assert done.stdout == "None {'a': '1'}\n", done.stderr
