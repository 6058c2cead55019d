"""`Model.plot`: what the picture of a network shows, and that it can be read."""

import itertools
import pickle
import random

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_hex

import colomoto_mpsim as mpsim
from colomoto_mpsim.cli.demo import CELL_DEATH
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.regulatory_graph import RegulatoryGraph
from colomoto_mpsim.results.plots import network
from tests.samples import LEVELS_GINML, LEVELS_RULES, ginml
from tests.shared_data import SHARED, needs_shared

SIGNS = {"a": "a", "b": "!a", "c": "a xor b", "d": "c & !d", "e": "d | (b & !b)"}
PLACED = ginml(
    """<nodestyle width="40" height="20"/><nodestyle name="wide" width="400"/>
       <node id="A" input="true"><nodevisualsetting x="0" y="300" style="wide"/></node>
       <node id="B"><value val="1"><exp str="A"/></value><nodevisualsetting x="100" y="0"/></node>
       <node id="C"><value val="1"><exp str="B"/></value>
         <nodevisualsetting><rect x="500" y="150" width="20" height="20"/></nodevisualsetting>
       </node>""",
    '<edge id="A:B" from="A" to="B"/><edge id="B:C" from="B" to="C"/>',
)


def boxes(ax):
    """Each node's patch by its name. Small print is in italics."""
    names = [text.get_text() for text in ax.texts if text.get_style() != "italic"]
    return dict(zip(names, ax.patches, strict=True))


def extent(box):
    return box.get_x(), box.get_y(), box.get_x() + box.get_width(), box.get_y() + box.get_height()


def centres(ax):
    return {name: np.reshape(extent(box), (2, 2)).mean(axis=0) for name, box in boxes(ax).items()}


def at_the_edge_of(ax, point):
    """The node whose outline is within three points."""

    def distance(box):
        left, bottom, right, top = extent(box)
        return abs(max(left - point[0], point[0] - right, bottom - point[1], point[1] - top))

    [name] = [name for name, box in boxes(ax).items() if distance(box) < 3]
    return name


def key(ax):
    legend = ax.get_legend()
    return [text.get_text() for text in legend.get_texts()] if legend else []


def links(ax):
    """What a reader sees: for each source and target, the shape of the head, or a dotted line."""
    shafts = [each for each in ax.collections if isinstance(each, LineCollection)]
    heads = [each for each in ax.collections if isinstance(each, PolyCollection)]
    shapes = {"#1b8a6b": "activates", "#d1491b": "inhibits", "#5b4bb0": "both", "#999999": "cut"}
    found = {}
    for lines, ends in zip(shafts, heads, strict=True):
        shape = shapes[to_hex(lines.get_color()[0])]
        for line, head in zip(lines.get_segments(), ends.get_paths(), strict=True):
            is_a_bar = np.hypot(*(head.vertices[0] - head.vertices[1])) < 3
            tip = head.vertices[[0, 3]].mean(axis=0) if is_a_bar else head.vertices[0]
            assert is_a_bar == (shape == "inhibits") or shape == "cut"
            found[at_the_edge_of(ax, line[0]), at_the_edge_of(ax, tip)] = shape
    return found


def meanings(ax):
    """What the key says of each node's colour."""
    legend = ax.get_legend()
    entries = zip(legend.legend_handles, key(ax), strict=True)
    words = {to_hex(each.get_facecolor()): text for each, text in entries if hasattr(each, "get_x")}
    return {name: words.get(to_hex(box.get_facecolor())) for name, box in boxes(ax).items()}


def small_print(ax):
    return [text.get_text() for text in ax.texts if text.get_style() == "italic"]


def assert_can_be_read(ax):
    ax.figure.draw_without_rendering()
    outlines = [box.get_window_extent() for box in ax.patches]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(outlines, 2))
    for text in ax.texts:
        corners = text.get_window_extent().corners()
        assert any(each.padded(1).count_contains(corners) == 4 for each in outlines), text
    assert all(ax.figure.bbox.count_contains(each.corners()) == 4 for each in outlines)


def test_each_link_has_its_sign_and_goes_from_edge_to_edge():
    ax = mpsim.load(SIGNS).plot()
    assert links(ax) == {
        ("a", "a"): "activates",
        ("a", "b"): "inhibits",
        ("a", "c"): "both",
        ("b", "c"): "both",
        ("c", "d"): "activates",
        ("d", "d"): "inhibits",
        ("d", "e"): "activates",
    }
    assert key(ax) == ["activates", "inhibits", "does both", "input", "output"]


@pytest.mark.parametrize("source", [LEVELS_GINML, LEVELS_RULES])
def test_a_multivalued_component_is_one_node_with_the_signs_of_its_levels(source):
    ax = mpsim.load(source).plot()
    # X rises from 1 to 2 wherever it rises from 0 to 1, so its own level decides nothing.
    assert links(ax) == {("S", "S"): "activates", ("S", "X"): "activates", ("X", "Y"): "both"}
    assert small_print(ax) == ["levels 0-2"]


def test_a_level_that_keeps_itself_has_a_loop():
    assert links(mpsim.load("X:1 <- X\nX:2 <- X:2\nY <- X:2").plot()) == {
        ("X", "X"): "activates",
        ("X", "Y"): "activates",
    }


def test_around_keeps_the_neighbours_and_their_links():
    ax = mpsim.load(SIGNS).plot(around="b")
    assert set(links(ax)) == {("a", "a"), ("a", "b"), ("a", "c"), ("b", "c")}
    assert set(boxes(mpsim.load(SIGNS).plot(around="a, e"))) == set(SIGNS)
    assert set(boxes(mpsim.load(LEVELS_GINML).plot(around=["X_b2"]))) == {"S", "X", "Y"}


def test_an_attractor_colours_the_nodes():
    model = mpsim.load(SIGNS)
    [attractor] = model.attractors(where="a")
    found = meanings(model.plot(state=attractor))
    assert found == {"a": "on", "b": "off", "c": "on", "d": "oscillating", "e": "oscillating"}


@pytest.mark.parametrize(
    ("state", "default", "x", "words"),
    [
        (["S", "X"], 0, "at a middle level", "level 1 of 2"),
        ("X=2", 0, "on", "level 2 of 2"),
        ({"X": [1, 2]}, 0, "oscillating or random", "level 1-2 of 2"),
        ({}, "*", "oscillating or random", "level 0-2 of 2"),
        (mpsim.solve(LEVELS_GINML, []), 0, "off", "level 0 of 2"),
    ],
)
def test_any_start_colours_the_nodes(state, default, x, words):
    ax = mpsim.load(LEVELS_GINML).plot(state=state, default=default)
    assert (meanings(ax)["X"], small_print(ax)) == (x, [words])


@pytest.mark.parametrize("clamp", [True, False])
@pytest.mark.parametrize(("mutation", "words"), [("X%1", "1"), ("X%0", "0"), ("X%1:2", "1-2")])
def test_a_forced_component_shows(mutation, words, clamp):
    ax = mpsim.load(LEVELS_GINML).mutate(mutation, clamp).plot()
    assert small_print(ax) == [f"forced to {words}"]
    assert boxes(ax)["X"].get_linewidth() > 2 * boxes(ax)["Y"].get_linewidth()
    assert links(ax)["S", "X"] == ("activates" if "-" in words else "cut")


def test_a_new_rule_is_not_called_forced():
    ax = mpsim.load(SIGNS).mutate({"e": "a"}).plot()
    assert (small_print(ax), links(ax)["a", "e"], links(ax)["d", "e"]) == ([], "activates", "cut")


def test_a_stored_layout_survives_and_changes_no_result():
    model = pickle.loads(pickle.dumps(mpsim.load(PLACED).mutate("B%1").with_speeds({"C": 2})))
    a, b, c = centres(model.plot()).values()
    # The centres are (200, 310), (120, 10) and (510, 160), with y downwards.
    assert np.allclose(
        np.array([b - a, c - a]) / (c - a)[0] * 310, [(-80, 300), (310, 150)], atol=1
    )
    assert mpsim.load(PLACED) == mpsim.load({"A": "A", "B": "A", "C": "B"})
    bare = mpsim.load(PLACED.replace("nodevisualsetting", "annotation"))
    assert mpsim.solve(bare, "A").to_json() == mpsim.solve(PLACED, "A").to_json()


@pytest.mark.parametrize("size", [12, 70])  # in layers, and by springs
def test_a_layout_is_the_same_each_time_and_draws_no_random_number(size):
    rules = {f"n{k}": f"n{k // 2} & !n{7 * k % size}" for k in range(size)} | {"lone": 1}
    states = random.getstate(), np.random.get_state()[1].tolist()
    first, second = (mpsim.load(rules).plot() for _ in range(2))
    assert states == (random.getstate(), np.random.get_state()[1].tolist())
    assert np.array_equal([*centres(first).values()], [*centres(second).values()])
    assert_can_be_read(first)


def test_names_stay_text_and_in_their_boxes_on_any_axes():
    names = ["$x_1$", "a very long name of a component, that goes on and on", "<b>&"]
    model = mpsim.load(dict.fromkeys(names, 1) | {"out": " & ".join(map(repr, names))})
    assert_can_be_read(ax := model.plot())
    assert r"\$x_1\$" in boxes(ax)
    figure, (small, other) = plt.subplots(1, 2, figsize=(5, 2.5))
    assert mpsim.load(CELL_DEATH).plot(ax=small) is small
    assert_can_be_read(small)
    assert (figure.get_size_inches().tolist(), other.axison) == ([5, 2.5], True)


@pytest.mark.parametrize("rules", [{"a": 1}, {"a": "a"}, {"a": 0, "b": 1}, {"a": "b", "b": "!a"}])
def test_the_smallest_networks(rules):
    assert_can_be_read(mpsim.load(rules).plot())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"around": "aa"}, "around: unknown component 'aa'"),
        ({"around": []}, "around: name at least one"),
        ({"around": 3}, "around: expected the names"),
        ({"state": {"a": 2}}, "state: "),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.load(SIGNS).plot(**arguments)
    assert not plt.get_fignums()


def test_a_network_that_is_too_large_is_drawn_in_parts():
    model = mpsim.load({f"n{k}": f"n{k + 1}" for k in range(3000)})
    with pytest.raises(mpsim.LimitError, match="would have 3,001: draw the part around"):
        model.plot()
    assert list(boxes(model.plot(around="n7"))) == ["n6", "n7", "n8"]


def test_a_saved_part_is_drawn_with_some_links_in_bold():
    graph = RegulatoryGraph.of(network_of(mpsim.load(SIGNS).mutate("b%0"))).part("abc")
    assert RegulatoryGraph.from_json(graph.to_json()) == graph
    ax = network.draw(graph, links=[("a", "c")], notes={"c": "late"})
    lines = [each for each in ax.collections if isinstance(each, LineCollection)]
    [bold] = [each for each in lines if each.get_alpha() == 1]
    assert [at_the_edge_of(ax, line[0]) for line in bold.get_segments()] == ["a"]
    assert small_print(ax) == ["forced to 0", "late"]


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize("pattern", ["*Bladder*.zginml", "*REDOX*-26.zginml", "*REDOX*-26.bnet"])
def test_published_models_can_be_read(pattern):
    [path] = (SHARED / "models" / "ginsim").glob(pattern)
    ax = mpsim.load(path).plot()
    assert_can_be_read(ax)
    assert len(boxes(ax)) == (30 if "Bladder" in pattern else 111)
