"""What ``mpsim info`` says of a folder or a zip of models."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.pages.shortening import as_many_as_fit
from colomoto_mpsim.studies.ensemble import Ensemble

_LIST_WIDTH = 400


def _listed(title: str, names: list[str]) -> str:
    return f"{title} ({len(names):,}): {as_many_as_fit(names, room=_LIST_WIDTH) or 'none'}"


def _shared(title: str, counts: Counter[str], members: int) -> Iterator[str]:
    yield _listed(f"{title} of every member", [name for name, n in counts.items() if n == members])
    if some := [name for name, n in counts.items() if n < members]:
        yield _listed(f"{title} of only some", some)


def page_of(ensemble: Ensemble) -> Page:
    """What the members share, and how they differ. Each is read once, and not kept."""
    members: list[str] = []
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    variants: defaultdict[str, defaultdict[str, set[object]]] = defaultdict(
        lambda: defaultdict(set)
    )
    for member, model in ensemble.items():
        network = network_of(model)
        shown = network.components.shown
        members.append(member)
        counts["Components"].update(map(shown, network.components.names))
        counts["Inputs"].update(map(shown, network.inputs))
        counts["Outputs"].update(map(shown, network.outputs))
        counts["Stored states"].update(network.named_states.keys())
        counts["Stored mutants"].update(network.named_mutations.keys())
        for name, rule in network.by_name.items():
            variants["Rules"][shown(name)].add(rule.signature)
            variants["Speeds"][shown(name)].add(network.speeds.get(name))

    page = Page(f"Ensemble of {counted(len(members), 'model')}")
    page.add(_listed("Members", members))
    if unread := len(ensemble) - len(members):
        page.add(f"{counted(unread, 'other file')} could not be read.")
    for title, found in counts.items():
        page.add(*_shared(title, found, len(members)))
    for title, by_name in variants.items():
        differing = [name for name, forms in by_name.items() if len(forms) > 1]
        page.add(_listed(f"{title} that differ between members", differing))
    return page
