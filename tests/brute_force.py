"""The definitions of docs/method.md, read literally. Nothing here comes from the package."""

from collections import Counter
from functools import cache
from itertools import chain, combinations, product
from math import prod

import numpy as np
from hypothesis import strategies as st
from scipy.linalg import expm

RATIOS = {"uniform": 1, "exponential": 0.5}


def subsets(items):
    items = list(items)
    return map(frozenset, chain(*(combinations(items, k) for k in range(len(items) + 1))))


def flipped(x, components):
    return tuple(1 - value if i in components else value for i, value in enumerate(x))


class Network:
    """Each function is a pair: its regulators, and the set of their values for which it is 1."""

    def __init__(self, functions):
        self.functions = functions
        self.n = len(functions)
        self.names = [f"v{i}" for i in range(self.n)]
        self.transitions = cache(self._transitions)
        self._values = cache(self._values)

    def __repr__(self):
        return f"Network({self.functions})"

    def rules(self):
        def minterm(regulators, row):
            literals = [f"{'' if v else '!'}v{j}" for j, v in zip(regulators, row, strict=True)]
            return " & ".join(literals) or "1"

        return {
            name: " | ".join(minterm(regulators, row) for row in sorted(ones)) or "0"
            for name, (regulators, ones) in zip(self.names, self.functions, strict=True)
        }

    def named(self, x):
        return dict(zip(self.names, x, strict=True))

    def f(self, i, x):
        regulators, ones = self.functions[i]
        return int(tuple(x[j] for j in regulators) in ones)

    def _values(self, i, x, free):
        return {self.f(i, flipped(x, change)) for change in subsets(free)}

    def can_give(self, i, value, x, free):
        return value in self._values(i, x, frozenset(free).intersection(self.functions[i][0]))

    def spread(self, x, allowed, depths):
        free, rounds = set(), max(depths)
        for left in range(rounds, 0, -1):
            free |= {
                i
                for i in allowed
                if self.can_give(i, 1 - x[i], x, free)
                and (self.f(i, x) == x[i] or left <= depths[i])
            }
        return free

    def _transitions(self, x, depth, awake=None):
        """The flip sets at a depth, which is an int or a tuple with one for each component.

        They are those that K gives, where K is the ``awake`` components or any part of them.
        """
        awake = frozenset(range(self.n)) if awake is None else awake
        free = self.spread(x, awake, depth if isinstance(depth, tuple) else (depth,) * self.n)
        irreversible = {i for i in free if not self.can_give(i, x[i], x, free)}
        own = {rest | irreversible for rest in subsets(free - irreversible)}
        return own.union(*(self.transitions(x, depth, awake - {i}) for i in awake)) - {frozenset()}

    def awake_law(self, x, own, z):
        """The chance of each awake set, for the speeds ``own`` and given some heads."""
        unstable = {i for i in range(self.n) if self.f(i, x) != x[i]}
        law = Counter()
        for heads in list(subsets(unstable))[1:]:
            tossed = prod((z * own[i] if i in heads else 1) / (1 + z * own[i]) for i in unstable)
            sure = heads | {i for i in range(self.n) if own[i] >= 1}
            others = {
                i: s if i in unstable else s * (1 + z) / (1 + z * s)
                for i, s in enumerate(own)
                if i not in sure
            }
            for woken in subsets(others):
                chance = prod(p if i in woken else 1 - p for i, p in others.items())
                law[sure | woken] += tossed * chance
        return {awake: chance / law.total() for awake, chance in law.items()}

    def step_law(self, x, depth_law, weights, speeds=None):
        """The law of the next configuration. A depth with no weight to draw from stays put."""
        law, speeds = Counter(), speeds or {}
        own = [speeds.get(name, (1, 1))[value] for name, value in self.named(x).items()]
        awake_law, z = {}, getattr(weights, "ratio", None)
        if z:
            awake_law = self.awake_law(x, own, z)
            own = [max(s, 1) if self.f(i, x) != x[i] else 1 for i, s in enumerate(own)]
        for depth, awake in product(depth_law, awake_law or [None]):
            options = {
                flips: weights[len(flips) - 1] * prod(own[i] for i in flips)
                for flips in self.transitions(x, depth, awake)
            }
            chance, total = depth_law[depth] * awake_law.get(awake, 1), sum(options.values())
            for flips, weight in options.items() if total else [((), 1)]:
                law[flipped(x, flips)] += chance * weight / (total or 1)
        return +law

    def attractors(self):
        def vertices(cube):
            return set(product(*([0, 1] if value == "*" else [value] for value in cube)))

        traps = {
            cube: vertices(cube)
            for cube in product([0, 1, "*"], repeat=self.n)
            if all(v in ("*", self.f(i, x)) for x in vertices(cube) for i, v in enumerate(cube))
        }
        return {cube: xs for cube, xs in traps.items() if not any(ys < xs for ys in traps.values())}

    def propensities(self, x, depth_law, weights, speeds=None):
        states = list(product([0, 1], repeat=self.n))
        matrix = np.zeros((len(states), len(states)))
        for row, state in enumerate(states):
            for target, chance in self.step_law(state, depth_law, weights, speeds).items():
                matrix[row, states.index(target)] = chance
        for _ in range(50):
            matrix = matrix @ matrix
            matrix /= matrix.sum(axis=1, keepdims=True)
        limit = dict(zip(states, matrix[states.index(x)], strict=True))
        return {text(cube): sum(map(limit.get, xs)) for cube, xs in self.attractors().items()}

    def law_at(self, x, time, depth_law, rates, speeds):
        """The law of the configuration at an instant, or its average over a window."""
        states = list(product([0, 1], repeat=self.n))
        size, z = len(states), RATIOS.get(rates)
        generator = np.zeros((size, size))
        for row, state in enumerate(states):
            unstable = [i for i in range(self.n) if self.f(i, state) != state[i]]
            own = [speeds.get(self.names[i], (1, 1))[state[i]] for i in unstable]
            rate = (1 + z) / z * (1 - prod(1 / (1 + z * s) for s in own)) if z else sum(own)
            steps = self.step_law(state, depth_law, size_weights(rates, self.n), speeds)
            for target, chance in steps.items():
                generator[row, states.index(target)] += rate * chance
            generator[row, row] -= rate
        begin, end = time if isinstance(time, tuple) else (time, time)
        law = expm(generator * begin)[states.index(x)]
        if end > begin:  # the corner of this exponential is the integral of the other
            block = np.block([[generator, np.eye(size)], [np.zeros((size, 2 * size))]])
            law = law @ expm(block * (end - begin))[:size, size:] / (end - begin)
        return dict(zip(states, law, strict=True))


def text(values):
    return "".join(map(str, values))


def depth_law(depth, n):
    if isinstance(depth, dict):
        return {tuple(depth.get(f"v{i}", 1) for i in range(n)): 1}
    if isinstance(depth, int) or depth == "max":
        return {n if depth == "max" else depth: 1}
    formulas = {
        "exponential": lambda d: 2.0**-d,
        "reciprocal": lambda d: 1 / d,
        "polynomial": lambda d: (n + 1 - d) ** 1.2,
    }
    weights = depth if isinstance(depth, list) else [formulas[depth](d + 1) for d in range(n)]
    return {d + 1: weight / sum(weights) for d, weight in enumerate(weights) if weight}


class Weights(list):
    """W[1], W[2], ... ``ratio`` is z if they are geometric."""

    def __init__(self, weights, ratio):
        super().__init__(weights)
        self.ratio = ratio


def size_weights(rates, n):
    formulas = {
        "uniform": lambda m: 1,
        "single": lambda m: m == 1,
        "exponential": lambda m: 2.0 ** (1 - m),
        "reciprocal": lambda m: 1 / m,
    }
    if isinstance(rates, list):
        return rates + [0] * n
    return Weights((formulas[rates](m + 1) for m in range(n)), RATIOS.get(rates))


def random_network(rng, n, monotone):
    functions = []
    for _ in range(n):
        regulators = tuple(rng.sample(range(n), min(n, rng.choice([0, 1, 1, 2, 2, 3, 3]))))
        rows = list(product([0, 1], repeat=len(regulators)))
        if monotone:  # a threshold function
            slopes = [rng.choice([-2, -1, 1, 2]) for _ in regulators]
            threshold = rng.choice([np.dot(slopes, row) for row in rows]) + rng.choice([-0.5, 0.5])
            ones = {row for row in rows if np.dot(slopes, row) > threshold}
        else:
            ones = {row for row in rows if rng.random() < 0.5}
        functions.append((regulators, ones))
    return Network(functions)


def cascade(rng, n):
    """A few constants, then rules that mostly read what comes before: much is irreversible."""
    functions = [((), {()} if rng.random() < 0.5 else set()) for _ in range(rng.randint(1, 3))]
    for i in range(len(functions), n):
        choices = range(n if rng.random() < 0.3 else i)
        regulators = tuple(rng.sample(choices, min(len(choices), rng.choice([1, 2, 2, 3]))))
        rows = list(product([0, 1], repeat=len(regulators)))
        functions.append((regulators, set(rng.sample(rows, rng.randint(1, len(rows) - 1)))))
    return Network(functions)


@st.composite
def situations(draw, largest=6, monotone=None):
    """A network and one of its configurations."""
    rng = draw(st.randoms(use_true_random=True))
    n = rng.randint(max(2, largest - 4), largest)
    network = random_network(rng, n, rng.random() < 0.5 if monotone is None else monotone)
    return network, tuple(rng.randint(0, 1) for _ in range(n))


DEPTHS = st.one_of(
    st.sampled_from([1, 2, 3, "max", "exponential", "reciprocal", "polynomial", [1, 0, 3]]),
    st.fixed_dictionaries({"v0": st.integers(1, 8), "v1": st.integers(1, 4)}),
)
SPEED = st.sampled_from([0.01, 0.1, 0.7, 1, 3, 10, 100])
SPEEDS = st.dictionaries(
    st.sampled_from([f"v{i}" for i in range(7)]), st.tuples(SPEED, SPEED), min_size=3
)
RATES = st.sampled_from(["uniform", "single", "exponential", "reciprocal", [1, 0, 5], [0, 2, 1]])
