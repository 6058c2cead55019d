"""GINsim's regulatory graph: nodes, interactions, logical parameters and expressions."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import LimitError, MPSimError, excerpt, located, suggestion, warn
from colomoto_mpsim.model.booleanize import at_least, bit_names, first_match, level_between
from colomoto_mpsim.model.formula import Formula, conjunction, disjunction, negation, substitute
from colomoto_mpsim.model.network import Network, Position, multivalued_network
from colomoto_mpsim.model.parser import parse_rule

_OPERAND = re.compile(r"[^\s&|!()]+")


def number(text: str | None, what: str, default: int | None = None) -> int:
    if text is None and default is not None:
        return default
    if text is None or not re.fullmatch(r"\s*-?[0-9]{1,9}\s*", text):
        raise MPSimError(f"{what} must be a whole number, not {excerpt(text)}")
    return int(text)


def valid_id(text: str) -> str:
    """The id that GINsim makes of a name."""
    text = re.sub(r"[^A-Za-z0-9_]", "_", text.strip())
    return f"_{text}" if text[:1].isdigit() else text


@dataclass
class _GinmlNode:
    name: str
    element: Element
    bits: tuple[str, ...]
    thresholds: dict[str, list[int]] = field(default_factory=dict)  # by regulator
    interactions: dict[str, tuple[str, int]] = field(default_factory=dict)  # by id
    conditions: dict[tuple[str, int | None], Formula] = field(default_factory=dict)


class Graph:
    def __init__(self, root: Element) -> None:
        graph = root if root.tag == "graph" else root.find("graph")
        if graph is None or graph.get("class", "regulatory") != "regulatory":
            raise MPSimError("this GINML file holds no regulatory graph")
        elements = graph.findall("node")
        limits.enforce(len(elements), limits.COMPONENTS, "components")
        limits.enforce_tokens("\n".join(each.get("str", "") for each in graph.iter("exp")))
        self._names = _names([element.get("id", "").strip() for element in elements])
        self._styles = {each.get("name", ""): each.attrib for each in graph.findall("nodestyle")}
        self._nodes = {}
        for name, element in zip(self._names.values(), elements, strict=True):
            with located(f"node {name}"):
                maximum = number(element.get("maxvalue"), "maxvalue", 1)
                if maximum < 1:
                    raise MPSimError(f"maxvalue must be at least 1, not {maximum}")
                self._nodes[name] = _GinmlNode(name, element, bit_names(name, maximum))
        order = [self.name_of(each) for each in graph.get("nodeorder", "").split()]
        if sorted(order) == sorted(self._nodes):
            self._nodes = {name: self._nodes[name] for name in order}
        for edge in graph.findall("edge"):
            with located(f"edge {edge.get('id')}"):
                self._add_edge(edge)

    def name_of(self, written: str) -> str:
        return self._names.get(written.strip()) or valid_id(written)

    def network(self) -> Network:
        targets = {}
        for name, node in self._nodes.items():
            with located(f"node {name}"):
                targets[name] = self._targets(node)
        labels = {name: text for text, name in self._names.items() if not text.isascii()}
        network = multivalued_network(targets, labels={k: v for k, v in labels.items() if k != v})
        return replace(network, positions=self._positions())

    def _positions(self) -> dict[str, Position]:
        """The centres of the nodes that the file places. They only serve pictures."""
        positions = {}
        for name, node in self._nodes.items():
            if (centre := _centre(node.element, self._styles)) is not None:
                positions[name] = centre
        return positions

    def _node(self, written: str) -> _GinmlNode:
        if (name := self.name_of(written)) not in self._nodes:
            raise MPSimError(f"unknown node {written!r}{suggestion(written, self._nodes)}")
        return self._nodes[name]

    def _add_edge(self, edge: Element) -> None:
        source, target = self._node(edge.get("from", "")), self._node(edge.get("to", ""))
        key, effects = edge.get("id", "").strip(), edge.get("effects", "").split()
        levels = [number(effect.partition(":")[0], "a threshold") for effect in effects]
        by_id = {f"{key}:{level}": level for level in levels} or {
            key: number(edge.get("minvalue"), "minvalue", 1)
        }
        known = target.thresholds.setdefault(source.name, [])
        for interaction, threshold in by_id.items():
            if threshold < 1 or (not known and threshold > len(source.bits)):
                threshold = 1
            known[:] = sorted({*known, threshold})
            target.interactions[interaction] = source.name, threshold

    def _active(self, node: _GinmlNode, source: str, threshold: int | None) -> Formula:
        """That interaction is active; with no threshold, some interaction from the source is."""
        if (source, threshold) not in node.conditions:
            bits, thresholds = self._nodes[source].bits, node.thresholds[source]
            above = [] if threshold is None else [t - 1 for t in thresholds if t > threshold]
            levels = threshold or thresholds[0], min([*above, len(bits)])
            node.conditions[source, threshold] = level_between(bits, *levels)
        return node.conditions[source, threshold]

    def _targets(self, node: _GinmlNode) -> list[Formula]:
        levels = range(1, len(node.bits) + 1)
        if node.element.get("input", "").strip().lower() in ("true", "1"):
            return [at_least(node.bits, level) for level in levels]
        cases = self._parameters(node)
        expressions = self._expressions(node)
        for level, holds in expressions.items():
            others = [negation(each) for other, each in expressions.items() if other != level]
            cases.append((conjunction([holds, *others]), level))
        for _, level in cases:
            if not 0 <= level <= len(node.bits):
                raise MPSimError(f"the value {level} is out of the range 0 to {len(node.bits)}")
        # The expressions' cases exclude one another, so a low one need not shadow a high one.
        shadowing = len(cases) - len(expressions)
        return [
            first_match([c for k, c in enumerate(cases) if k < shadowing or c[1] >= level], level)
            for level in levels
        ]

    def _parameters(self, node: _GinmlNode) -> list[tuple[Formula, int]]:
        basal = number(node.element.get("basevalue"), "basevalue", 0)
        written = [("", basal)] if basal else []
        for each in node.element.findall("parameter"):
            written.append((each.get("idActiveInteractions", ""), number(each.get("val"), "val")))
        silent = {source: negation(self._active(node, source, None)) for source in node.thresholds}
        values: dict[frozenset[tuple[str, int]], int] = {}
        for ids, level in written:
            found = (self._interaction(node, key) for key in ids.split())
            values.setdefault(frozenset(filter(None, found)), level)
        cases = []
        for active, level in values.items():
            parts = {source: [formula] for source, formula in silent.items()}
            parts |= {source: [] for source, _ in active}
            for source, threshold in sorted(active):
                parts[source].append(self._active(node, source, threshold))
            cases.append((conjunction(part for each in parts.values() for part in each), level))
        return cases

    def _interaction(self, node: _GinmlNode, key: str) -> tuple[str, int] | None:
        found = node.interactions.get(key) or node.interactions.get(re.sub(r"[:#][^:#]*$", "", key))
        if found is None:
            warn(f"the unknown interaction {key!r} is dropped from a parameter of {node.name}")
        return found

    def _expressions(self, node: _GinmlNode) -> dict[int, Formula]:
        expressions = {}
        for value in node.element.findall("value"):
            formulas = []
            for text in (each.get("str", "") for each in value.findall("exp")):
                try:
                    formulas += [self._expression(node, text)] if text.strip() else []
                except LimitError:
                    raise
                except MPSimError as error:
                    warn(f"the expression {excerpt(text)} of {node.name} is dropped: {error}")
            expressions[number(value.get("val"), "val")] = disjunction(formulas)
        return expressions

    def _expression(self, node: _GinmlNode, text: str) -> Formula:
        operands = {word: f"v{k}" for k, word in enumerate(dict.fromkeys(_OPERAND.findall(text)))}
        meanings = {key: self._operand(node, word) for word, key in operands.items()}
        try:
            formula, _ = parse_rule(_OPERAND.sub(lambda match: operands[match[0]], text))
        except LimitError:
            raise
        except MPSimError:
            raise MPSimError("its syntax is wrong") from None
        return substitute(formula, meanings)

    def _operand(self, node: _GinmlNode, word: str) -> Formula:
        match = None if word in self._names else re.fullmatch(r"(.+)([:#])([0-9]{1,9})", word)
        source = self.name_of(match[1] if match else word)
        thresholds = node.thresholds.get(source, [])
        if thresholds and match is None:
            return self._active(node, source, None)
        if match and match[2] == ":" and int(match[3]) in thresholds:
            return self._active(node, source, int(match[3]))
        if match and match[2] == "#" and 1 <= int(match[3]) <= len(thresholds):
            return self._active(node, source, thresholds[int(match[3]) - 1])
        raise MPSimError(f"there is no interaction {word!r}")


def _centre(node: Element, styles: Mapping[str, Mapping[str, str]]) -> Position | None:
    """Where a node is drawn, if the file says so in numbers.

    GINsim stores the top left corner. Older files have it with the size, in a shape's element.
    Newer ones take the size from a named style, or else from the style that has no name.
    """
    box = dict(styles.get("", {}))
    for setting in node.findall("nodevisualsetting"):
        for element in setting.iter():
            if style := element.get("style"):
                box |= styles.get(style, {})
            box |= element.attrib
    try:
        x, y = (number(box.get(key), key) for key in ("x", "y"))
        width, height = (number(box.get(key), key, 0) for key in ("width", "height"))
    except MPSimError:
        return None
    return x + width / 2, y + height / 2


def _names(ids: list[str]) -> dict[str, str]:
    """The component's name for each node id. Ids that GINsim would merge stay as they are."""
    for key, count in Counter(ids).items():
        if count > 1 or not key:
            raise MPSimError(f"the node {key} is declared twice" if key else "a node has no id")
    uses = Counter(map(valid_id, ids))
    return {key: valid_id(key) if uses[valid_id(key)] == 1 else key for key in ids}
