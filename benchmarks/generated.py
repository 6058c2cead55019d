"""Generated networks, which grow past the published ones."""

import random


def random_network(n: int, inputs: float = 0.0, seed: int = 0) -> dict[str, str]:
    """Rules ``a & b | c`` and ``(a | b) & c`` with random signs, and a share of ``inputs``.

    Inputs make changes irreversible, and so make steps hard.
    """
    rng, rules = random.Random(seed), {}
    for i in range(n):
        literals = [f"{rng.choice(['', '!'])}v{j}" for j in rng.sample(range(n), 3)]
        shape = rng.choice(["{} & {} | {}", "({} | {}) & {}"])
        rules[f"v{i}"] = f"v{i}" if rng.random() < inputs else shape.format(*literals)
    return rules


def layered_network(n: int, seed: int = 0) -> dict[str, str]:
    """After n / 25 inputs, rules ``(p | q) & !r``, where only q may be a later component."""
    rng, rules = random.Random(seed), {f"v{i}": f"v{i}" for i in range(n // 25)}
    for i in range(n // 25, n):
        rules[f"v{i}"] = f"(v{rng.randrange(i)} | v{rng.randrange(n)}) & !v{rng.randrange(i)}"
    return rules


def gates(copies: int) -> dict[str, str]:
    """Independent copies of two constants and their disjunction."""
    parts = ({f"a{k}": "1", f"b{k}": "1", f"c{k}": f"a{k} | b{k}"} for k in range(copies))
    return {name: rule for part in parts for name, rule in part.items()}


def ring_of_switches(switches: int) -> dict[str, str]:
    """One strongly connected part, with an attractor for each way to set the switches."""
    rules = {f"x{k}": f"!y{k}" for k in range(switches)}
    for k in range(switches):
        rules[f"y{k}"] = f"!x{k} & (x{(k - 1) % switches} | y{(k - 1) % switches})"
    return rules
