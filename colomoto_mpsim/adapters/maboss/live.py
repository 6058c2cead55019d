"""Live pyMaBoSS simulations. Those made here run through cmaboss, with no program to install."""

from collections.abc import Mapping
from typing import Any, NoReturn

from colomoto_mpsim.adapters.maboss.cfg import DEFAULT_MAX_TIME, UNTIMED
from colomoto_mpsim.adapters.maboss.reader import read_bnd
from colomoto_mpsim.adapters.maboss.writer import bnd_text, cfg_text
from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, import_extra, located
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.start import Start

_BUILDS = {64: "cmaboss", **{size: f"cmaboss_{size}n" for size in (128, 256, 512, 1024)}}


def _is_theirs(source: Any) -> bool:
    kinds = type(source).__mro__
    return any(kind.__module__.startswith(("maboss.", "cmaboss")) for kind in kinds)


def is_ensemble(source: Any) -> bool:
    return _is_theirs(source) and hasattr(source, "models_files")


def refuse_ensemble(ensemble: Any) -> NoReturn:
    """Its models alone would lose the mutations and initial states that the object holds."""
    raise MPSimError(
        "this is pyMaBoSS's Ensemble. Give simulate or screen its folder, as in "
        f"colomoto_mpsim.Ensemble({str(ensemble.models_path)!r}), or its models_files; "
        "its mutations and initial states do not come with them"
    )


def is_simulation(source: Any) -> bool:
    """Whether this is a simulation of pyMaBoSS or of cmaboss."""
    has_config = hasattr(source, "str_cfg") or hasattr(source, "cmaboss_sim")
    return _is_theirs(source) and has_config and not is_ensemble(source)


def from_simulation(simulation: Any, overrides: Mapping[str, Any] | None = None) -> Network:
    if "pop" in type(simulation).__name__.lower():
        raise MPSimError("this simulation is PopMaBoSS's, and populations are not read")
    core = getattr(simulation, "cmaboss_sim", simulation)
    # pyMaBoSS leaves this out when no mutation is on, though the rates still name it.
    defaults, cfg = "$nb_mutable = 1;", core.str_cfg()
    if hasattr(core, "str_bnd"):
        text = core.str_bnd()
        exact = (item for item in core.param.items() if _is_a_number_that_matters(item[0]))
        lines = (f"{name} = {value!r};".replace("= inf;", "= 1/0;") for name, value in exact)
        cfg += "".join(f"\n{line}" for line in lines)  # str_cfg keeps only six digits
    else:
        text = "\n\n".join(map(_node_text, core.network.values()))
    with located("the MaBoSS simulation, as print_bnd has it"):
        return read_bnd(text, [("defaults", defaults), ("print_cfg", cfg)], overrides)


def _is_a_number_that_matters(setting: str) -> bool:
    return setting.startswith("$") or setting in ("max_time", "time_tick")


def _node_text(node: Any) -> str:
    """pyMaBoSS fills in a missing rate from ``@logic`` even where there is none. It is then 0."""
    text = str(node)
    for filling in () if node.logExp else ("@logic ? 1.0 : 0.0", "@logic ? 0.0 : 1.0"):
        text = text.replace(filling, "0")
    return text


def to_maboss(network: Network, start: Start, names: Mapping[str, str]) -> Any:
    """A pyMaBoSS simulation. It is set to the one seeded generator whose runs are independent."""
    import_extra("maboss", "maboss")
    import_extra("cmaboss", "maboss")
    limits.enforce(len(network), max(_BUILDS), "components in MaBoSS")
    build = import_extra(_BUILDS[min(n for n in _BUILDS if n >= len(network))], "maboss")
    bnd, cfg = bnd_text(network, names, pin_order=True), cfg_text(network, start, names)
    if network.time is None:
        cfg += f"max_time = {DEFAULT_MAX_TIME};\n{UNTIMED} = {DEFAULT_MAX_TIME};\n"
    try:
        core = build.MaBoSSSim(network_str=bnd, config_str=cfg + "use_mtrandgen = 1;\n")
    except build.BNException as error:
        raise MPSimError(
            f"MaBoSS cannot read this model; a rule may nest too deep: {error}"
        ) from None
    wrapper = import_extra("maboss.cmabosssimulation", "maboss").CMaBoSSSimulation
    return wrapper(cmaboss=build, cmaboss_sim=core)
