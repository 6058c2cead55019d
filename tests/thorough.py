"""Leaving most of a long list of cases to ``pytest -m thorough``."""

import pytest


def mostly_thorough(cases):
    """The cases, of which an ordinary run of the tests takes every fifth."""
    marked = []
    for number, case in enumerate(cases):
        case = case if hasattr(case, "marks") else pytest.param(case)
        marks = [*case.marks, pytest.mark.thorough] if number % 5 else case.marks
        marked.append(pytest.param(*case.values, id=case.id, marks=marks))
    return marked
