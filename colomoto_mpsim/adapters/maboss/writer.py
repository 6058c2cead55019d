"""A network as the text of a ``.bnd`` and a ``.cfg``, in the forms that pyMaBoSS also reads."""

from collections.abc import Iterator, Mapping
from itertools import product

from colomoto_mpsim.adapters.maboss.reader import INITIAL_STATE, UNIT
from colomoto_mpsim.adapters.naming import is_identifier, portable_names
from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.model.choices import Choice, Distribution, Mixture, merged
from colomoto_mpsim.model.formula import Formula, Op, fold, to_text
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE, written_out
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.model.states import read_start

_RESERVED = ("node", "single_expression")
_RESERVED_IN_CFG = "custom_pop_output"  # in this letter case alone
_MAX_VALUES = 5_000_000
_LONGEST_CHAIN = 1_000


def _fits_maboss(name: str) -> bool:
    return is_identifier(name) and name.lower() not in _RESERVED and name != _RESERVED_IN_CFG


def _fits_pymaboss(name: str) -> bool:
    """pyMaBoSS reads files with a parser of its own, whose names start with a letter."""
    return _fits_maboss(name) and name[0].isalpha()


def maboss_names(network: Network) -> dict[str, str]:
    """The components' names in a live simulation."""
    return portable_names(network, "MaBoSS", _fits_maboss)


def save_bnd(network: Network, path: files.PathLike) -> None:
    """Write the ``.bnd``, and beside it a ``.cfg`` that starts from "initial", or at random."""
    path = files.as_path(path)
    if path.suffix.lower() == ".cfg":
        raise MPSimError(f"{path}: give the path of the .bnd; its .cfg is written beside it")
    init = INITIAL_STATE if INITIAL_STATE in network.named_states else "random"
    start = read_start(network, init, clamp=False)
    names = portable_names(network, "MaBoSS", _fits_pymaboss)
    bnd, cfg = bnd_text(network, names), cfg_text(network, start, names)
    files.check_writable(path)
    files.check_writable(path.with_suffix(".cfg"))
    with files.atomic_writer(path) as stream:
        stream.write(bnd.encode())
        stream.flush()  # a full disk shows here, before the old .cfg is replaced
        files.write_text(path.with_suffix(".cfg"), cfg)


def bnd_text(network: Network, names: Mapping[str, str], pin_order: bool = False) -> str:
    """MaBoSS orders nodes by their first mention. ``pin_order`` mentions them all at the top."""
    blocks = []
    for name, rule in network.by_name.items():
        node = names[name]
        up, down = f"@logic ? $u_{node} : 0", f"@logic ? 0 : $d_{node}"
        if name in network.clamps:
            up = f"$Low_{node} ? 0 : ($High_{node} ? 1E308/$nb_mutable : ({up}))"
            down = f"$High_{node} ? 0 : ($Low_{node} ? 1E308/$nb_mutable : ({down}))"
        logic = to_text(fold(written_out(rule), _bracketed), names.__getitem__)
        blocks.append(
            f"Node {node} {{\n  logic = {logic};\n  rate_up = {up};\n  rate_down = {down};\n}}\n"
        )
    if pin_order:
        blocks[0] = blocks[0].replace("{", f"{{\n  node_order = {' | '.join(names.values())};", 1)
    return "\n".join(blocks)


def _bracketed(node: Formula, operands: list[Formula]) -> Formula:
    """A long chain in brackets of its own, since MaBoSS's parser stacks 10,000 tokens at most."""
    if not operands:
        return node
    other = Op.AND if node.op is Op.OR else Op.OR  # a node of one operand keeps a bracket apart
    while len(operands) > _LONGEST_CHAIN:
        starts = range(0, len(operands), _LONGEST_CHAIN)
        chains = (Formula(node.op, tuple(operands[k : k + _LONGEST_CHAIN])) for k in starts)
        operands = [Formula(other, (chain,)) for chain in chains]
    return Formula(node.op, tuple(operands))


def cfg_text(network: Network, start: Start, names: Mapping[str, str]) -> str:
    parts = [_parameters(network, names), _istates(start, list(names.values()))]
    if network.time_settings:
        end, tick = network.time_settings
        parts.append(iter([f"max_time = {end!r};", f"time_tick = {tick!r};"]))
    if network.marked_outputs:
        shown = {bit for name in network.marked_outputs for bit in network.components.bits(name)}
        parts.append(f"{names[name]}.is_internal = 1;" for name in names if name not in shown)
    return "\n".join("".join(f"{line}\n" for line in part) for part in parts)


def _parameters(network: Network, names: Mapping[str, str]) -> Iterator[str]:
    unit = network.unit_rate
    if network.speeds or unit != 1:
        yield "// The rate that colomoto_mpsim reads as speed 1. Without it, that is the median."
        yield f"{UNIT} = {unit!r};"
    for name, node in names.items():
        up, down = network.speeds.get(name, (1.0, 1.0))
        yield f"$u_{node} = {up * unit!r};"
        yield f"$d_{node} = {down * unit!r};"
    if network.clamps:
        yield f"$nb_mutable = {len(network.clamps)};"
    for name, value in network.clamps.items():
        yield f"$Low_{names[name]} = {1 - value};"
        yield f"$High_{names[name]} = {value};"


def _istates(start: Start, nodes: list[str]) -> Iterator[str]:
    if start.lost:
        warn(
            f"MaBoSS has no unresolved share, so it starts from the other {1 - start.lost:.6g} "
            "of the probability, scaled to 1"
        )
    random = {position for choice in start.choices for position in choice.positions}
    for position, value in enumerate(start.base):
        if position not in random:
            yield f"{nodes[position]}.istate = {value};"
    for choice in start.choices:
        law = (f"{chance!r} {list(pattern)}" for pattern, chance in _without_coins(choice).items())
        yield f"[{', '.join(nodes[k] for k in choice.positions)}].istate = {', '.join(law)};"


def _without_coins(choice: Choice | Mixture) -> Distribution:
    """The law with every vertex spelt out, since MaBoSS has no free value in a joint law."""
    size = sum(2 ** pattern.count(FREE) for pattern, _ in choice.law)
    if size > len(choice.law):
        limits.enforce(size * len(choice.positions), _MAX_VALUES, "values in a law for MaBoSS")
    return merged(
        (vertex, chance / 2 ** pattern.count(FREE))
        for pattern, chance in choice.law
        for vertex in product(*[(0, 1) if value == FREE else (value,) for value in pattern])
    )
