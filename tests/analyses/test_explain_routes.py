import random
import re
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import combinations, product
from multiprocessing import get_context

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.analyses.explain.routes import tracing
from tests.brute_force import Network, cascade, random_network
from tests.networks import CELL_DEATH, CELL_INIT, RACE, TOY_A, TRAP, padded
from tests.shared_data import SHARED, needs_shared, paper_setup

SHALLOW = ["fully-asynchronous", "asynchronous"]
WAYS_BACK = {"a": 0, "c": "(c | a) & !k", "w": "w | c", "k": "w & !z", "z": "z | k"}


def routes_to(*arguments, **options):
    """With no experiment, an explanation prints its routes."""
    return mpsim.explain(*arguments, max_runs=0, **options)


def text(result):
    return " ".join(repr(result).split())


def events_of(route):
    return list(zip(route.events["component"], route.events["value"], strict=True))


class Replay:
    """The definitions, read literally on all the states of a small network."""

    def __init__(self, network, outcome):
        self.network, self.outcome = network, outcome
        self.states = [network.named(x) for x in product([0, 1], repeat=network.n)]

    def rule(self, name, x):
        return int(self.network.f(self.network.names.index(name), tuple(x.values())))

    def within(self, values):
        return [x for x in self.states if values.items() <= x.items()]

    def suffices(self, name, value, reads):
        return all(self.rule(name, x) == value for x in self.within(reads))

    def is_lock(self, lock):
        keeps = all(self.suffices(name, value, lock) for name, value in lock.items())
        return keeps and all(map(self.outcome, self.within(lock)))

    def check(self, route):
        assert self.is_lock(route.lock)
        for size in range(len(route.lock)):
            assert not any(self.is_lock(dict(c)) for c in combinations(route.lock.items(), size))
        now = {name: 1 - value for name, value in reversed(events_of(route))}
        assert all(now.get(name, value) == value for name, value in route.start.items())
        now, seen = now | route.start, set(route.start.items())
        for name, value, reads, late in route.events.itertuples(index=False):
            assert now[name] != value
            assert self.suffices(name, value, reads)
            assert reads.items() <= seen
            assert late == [each for each in reads if now[each] != reads[each]]
            now[name] = value
            seen.add((name, value))
        assert route.lock.items() <= now.items()

    def fewest_races(self, start, events, lock):
        """Over every order and every choice of reads, of all those events or of some."""

        @cache
        def onward(left, now):
            x = dict(now)
            if lock.items() <= x.items():
                return 0
            seen = {*start.items(), *(e for k, e in enumerate(events) if k not in left)}
            costs = [
                sum(y[each] != x[each] for each in x)
                + onward(left - {k}, tuple((x | {name: value}).items()))
                for k, (name, value) in enumerate(events)
                if k in left and x[name] != value
                for y in self.states
                if y.items() <= seen and self.rule(name, y) == value
            ]
            return min(costs, default=float("inf"))

        return onward(frozenset(range(len(events))), tuple(start.items()))


def latched(rng, n):
    """Some rules keep a value once they have it. That makes races and ways back."""
    functions = (cascade(rng, n) if rng.random() < 0.5 else random_network(rng, n, False)).functions
    for i in range(n - rng.randint(1, 2), n):
        regulators, trigger = rng.sample(range(i), 2), (rng.randint(0, 1), rng.randint(0, 1))
        ones = {(0, *trigger), *product([1], [0, 1], [0, 1])}
        functions[i] = (i, *regulators), ones
    return Network(functions)


def situations(count):
    """Networks with a start, and an outcome that some runs have."""
    rng = random.Random(5)
    while count:
        network = latched(rng, rng.randint(4, 6))
        *others, latch = network.names
        start = {name: rng.randint(0, 1) for name in others} | {latch: 0}
        wanted = {latch: 1} | {name: start[name] for name in rng.sample(others, rng.randint(0, 2))}
        outcome = " & ".join("!" * (1 - value) + name for name, value in wanted.items())
        model = mpsim.load(network.rules())
        if rng.random() < 0.3:
            model = model.with_speeds({name: rng.choice([0.1, 1, 5]) for name in network.names})
        found = mpsim.simulate(model, start, depth="max", readouts=outcome, runs=50, seed=1, jobs=1)
        if 0 < found.activity()["on"].item() < 1:
            count -= 1
            yield model, start, outcome, Replay(network, lambda x, w=wanted: w.items() <= x.items())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
def test_a_replay_confirms_every_route():
    with_races = with_ways_back = 0
    for seed, (model, start, outcome, replay) in enumerate(situations(50)):
        why = routes_to(model, start, outcome, runs=400, seed=seed, jobs=1)
        assert not any(why.unexplained.values())
        table = why.routes()
        for dynamics, share in why.shares.items():
            assert table["share"][table["dynamics"] == dynamics].sum() == pytest.approx(share)
            solved = mpsim.solve(model, start, dynamics=dynamics, readouts=outcome).activity()
            for ours, exact in (
                (share, solved["on"]),
                (why.oscillating[dynamics], solved["oscillating"]),
            ):
                p = min(exact.item(), 1)
                assert abs(ours - p) <= 4.5 * (p * (1 - p) / 400) ** 0.5 + 0.008
        for number, rows in table[table["share"] > 0].groupby("route"):
            route = why.route(number)
            replay.check(route)
            assert route.start.items() <= start.items()
            events, races = events_of(route), route.events["late"].map(len).sum()
            assert (len(events), races) == (rows["events"].iloc[0], rows["races"].iloc[0])
            assert races == 0 or "fully-asynchronous" not in set(rows["dynamics"])
            # A run with a deep step loses any event that it can, whatever late reads that adds.
            allowed = 1000 if rows["permissive_only"].all() else races
            for k in range(len(events)):
                assert (
                    replay.fewest_races(start, events[:k] + events[k + 1 :], route.lock) > allowed
                )
            with_races += races > 0
            with_ways_back += len(dict(events)) < len(events)
    assert min(with_races, with_ways_back) >= 5


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
def test_from_random_starts_each_route_holds_by_its_own_start():
    for seed, (model, _, outcome, replay) in enumerate(situations(12)):
        why = routes_to(model, "random", outcome, runs=200, seed=seed)
        routes = [why.route(number) for number in why.routes()["route"].unique()]
        for route in routes:
            replay.check(route)
        assert len({(*r.lock.items(), None, *sorted(events_of(r))) for r in routes}) == len(routes)


@pytest.mark.parametrize("idle", [0, 70])
def test_the_papers_toy_has_one_route_and_one_race(idle):
    why = routes_to(padded(TOY_A, idle), [], "c", seed=1, runs=4000)
    route, table = why.route(1), why.routes().set_index("dynamics")
    assert route.events.to_numpy().tolist() == [
        ["a", 1, {}, []],
        ["b", 1, {"a": 1}, []],
        ["c", 1, {"a": 0, "b": 1}, ["a"]],
    ]
    assert (route.start, route.lock) == ({"a": 0}, {"c": 1})
    assert table["share"][[*SHALLOW, "most-permissive"]].tolist() == pytest.approx(
        [0, 0, 0.5], abs=0.03
    )
    assert (
        table[["route", "events", "races", "permissive_only"]].to_numpy().tolist()
        == [[1, 3, 1, True]] * 4
    )
    assert "c rises on reading a as still off, though a has risen" in text(why)
    assert "Routes that only deeper dynamics take: 1." in text(why)
    assert why.events()["share"].fillna(-1).tolist() == [-1, -1, 1, 1] * 3


def test_a_way_back_keeps_what_it_needs():
    shallow = routes_to(WAYS_BACK, ["a"], "w & !c", dynamics="fully-asynchronous", seed=1)
    assert set(events_of(shallow.route(1))) == {("c", 1), ("w", 1), ("a", 0), ("k", 1), ("c", 0)}
    assert shallow.routes()["races"].tolist() == [0]
    deep = routes_to(WAYS_BACK, ["a"], "w & !c", dynamics="most-permissive", seed=1)
    assert set(events_of(deep.route(1))) == {("c", 1), ("w", 1), ("a", 0), ("c", 0)}
    assert deep.route(1).events["late"].tolist()[-1] == ["c"]


def test_flips_at_one_instant_are_a_race():
    why = routes_to({"x": "x | !y", "y": "y | !x"}, [], "x & y", dynamics=SHALLOW, seed=1)
    assert why.routes()["share"].tolist() == pytest.approx([0, 1 / 3], abs=0.05)
    assert why.routes()["races"].tolist() == [1, 1]


def test_a_route_keeps_its_rivals_but_no_page_calls_them_so():
    why = routes_to(RACE, [], "y", seed=1)
    assert why.route(1).rivals == ["x"]
    assert not re.search("race|rival", text(why))


@pytest.mark.parametrize("rules", ["a, 1\nb, 1\nout, a | b", "out, b | a\nb, 1\na, 1"])
def test_routes_that_tie_share_their_runs(rules):
    shares = routes_to(rules, [], "out", runs=4000, seed=1).routes()["share"]
    assert shares.tolist() == pytest.approx([0.5] * 8, abs=0.03)


def test_a_run_is_cut_by_the_depth_of_its_own_steps():
    dynamics = {"shallow": (1, "uniform"), "hardly deep": ([1, 1e-12], "uniform")}
    table = routes_to(WAYS_BACK, ["a"], "w & !c", dynamics=dynamics, runs=2000, seed=1).routes()
    assert not table["permissive_only"].any()
    shares = table.pivot(index="route", columns="dynamics", values="share")
    assert shares["hardly deep"].tolist() == pytest.approx(shares["shallow"].tolist(), abs=0.05)


def test_levels_are_told_as_levels():
    why = routes_to("s <- s\nX:2 <- s\ny <- X:2", ["s"], "X >= 2", seed=1)
    assert events_of(why.route(1)) == [("X_b1", 1), ("X_b2", 1)]
    assert "X rises to ≥ 2, as s is on and X is ≥ 1" in text(why)


def test_an_outcome_with_no_route_is_said_to_be_so():
    why = routes_to(RACE, [], "z", seed=1)
    assert "z only oscillates" in text(why)
    assert why.oscillating["fully-asynchronous"] == pytest.approx(0.5, abs=0.06)
    never = routes_to(TOY_A, [], "!a", seed=1)
    assert "No run reaches !a" in text(never)
    assert never.routes().empty
    assert never.events().empty
    with pytest.raises(mpsim.MPSimError, match="no run has a route"):
        never.plot()
    assert "is locked from the start" in text(routes_to(RACE, ["y"], "y"))


def test_unresolved_runs_widen_the_bounds():
    with pytest.warns(mpsim.UnresolvedWarning):
        why = routes_to(TRAP, [], "c", runs=50, seed=1, max_steps=200)
    row = why.routes().set_index("dynamics").loc["fully-asynchronous"]
    assert (why.unresolved["fully-asynchronous"], row["share"], row["ci_high"]) == (1, 0, 1)
    assert why.shares["most-permissive"] == 1
    assert not row["permissive_only"]


def test_runs_that_are_not_followed_to_their_locks_keep_their_share(monkeypatch):
    for name in ("_DEEP_STEPS", "_SHALLOW_STEPS"):
        monkeypatch.setattr(tracing, name, 1)
    options = {"dynamics": ["asynchronous", "most-permissive"], "seed": 1, "runs": 4000}
    why = routes_to(CELL_DEATH, CELL_INIT, "NonACD", **options)
    sums = why.routes().groupby("dynamics")["share"].sum()
    assert sums.tolist() == pytest.approx([0.15, 0.62], abs=0.03)
    assert why.unexplained["most-permissive"] == 0
    assert why.routes()["share"].iloc[-2] == why.unexplained["asynchronous"] > 0.1
    assert "too long to follow" in text(why)


def test_scattered_routes_are_summed_up():
    chain = {f"x{k}": f"x{k - 1}" for k in range(1, 10)} | {"x0": 1}
    page = text(routes_to(chain, "random", "x9", seed=1))
    assert "The routes are scattered" in page
    assert re.search(r"x9 on 1\.0000 0\.\d+", page)


def test_a_seed_fixes_the_result_and_it_saves_whole(tmp_path):
    study = CELL_DEATH, "random", "Survival"
    why = routes_to(*study, seed=3, jobs=1, runs=600)
    assert routes_to(*study, seed=3, jobs=3, runs=600).to_json() == why.to_json()
    why.save(tmp_path / "why.json")
    again = mpsim.load_result(tmp_path / "why.json")
    assert (again.to_json(), repr(again)) == (why.to_json(), repr(why))
    assert again.route(2).events.equals(why.route(2).events)


@pytest.mark.slow
def test_on_other_processes():
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        there = routes_to(TOY_A, [], "c", seed=1, executor=executor)
    assert there.to_json() == routes_to(TOY_A, [], "c", seed=1).to_json()


def test_names_stay_text_in_the_report_and_the_plot(tmp_path):
    why = routes_to({"<b>$a$": 1, "c": "'<b>$a$'"}, [], "c")
    why.save(tmp_path / "why.html")
    report = (tmp_path / "why.html").read_text()
    assert "<b>$a$" not in report + why._repr_html_()
    assert "&lt;b&gt;$a$ rises" in report
    assert "data:image/png" in report
    assert "<b>\\$a\\$ rises" in [each.get_text() for each in why.plot().texts]


@pytest.mark.parametrize(
    ("outcome", "message"),
    [("d", "unknown component 'd'"), ("a | !a", "is 1 in every state"), (["a"], "or a rule")],
)
def test_a_bad_outcome(outcome, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.explain(TOY_A, [], outcome)


def test_the_command(mpsim_command, tmp_path):
    mpsim.save(TOY_A, model := tmp_path / "toy.bnet")
    files = "--plot", tmp_path / "route.png", "--events", tmp_path / "events.csv"
    command = "explain", model, "--outcome", "c", "--max-runs", 0, *files
    status, out, _ = mpsim_command(*command, "--precision", 0.2)
    assert (status, out.startswith("1 route to c (110 runs each")) == (0, True)
    assert (tmp_path / "route.png").exists()
    assert (tmp_path / "events.csv").read_text().startswith("component,value,dynamics,share")
    status, out, err = mpsim_command(*command, "--mutate", "b%0")
    assert (status, "No run reaches c" in out, "no route to draw" in err) == (0, True, True)


def test_a_screen_points_to_it_where_a_verdict_depends_on_depth():
    def page(mutant):
        return text(mpsim.screen(CELL_DEATH, CELL_INIT, [mutant], readouts="NonACD", seed=1))

    assert "mpsim.explain(" in page("C8%0")
    assert "mpsim.explain(" not in page("ROS%0")


@pytest.mark.thorough
@pytest.mark.slow
@needs_shared
def test_the_first_routes_cover_most_runs_of_published_models():
    bladder, stimuli, _ = paper_setup("bladder.json")
    invasion = SHARED / "models" / "paper" / "models" / "Tumour_invasion.bnet"
    for *study, least in [
        (CELL_DEATH, CELL_INIT, "NonACD", 1),
        (invasion, ["ECMicroenv", "DNAdamage", "miR200", "miR203", "miR34"], "Metastasis", 0.93),
        (
            SHARED / "models" / "bnet" / "083.bnet",
            ["v_EGF", "v_Nutrients"],
            "v_Proliferation",
            0.66,
        ),
        (bladder.mutate("GRB2%0"), stimuli, "Proliferation", 0.75),
    ]:
        why = routes_to(*study, dynamics="most-permissive", seed=1)
        shares = why.routes()["share"]
        assert shares[:5].sum() >= least * shares.sum() > 0
    assert "RBL2" in why.route(1).rivals
