"""Defaults that ``is`` can tell from the same value given on purpose."""


class DefaultNumber(int):
    pass


class DefaultName(str):
    pass
