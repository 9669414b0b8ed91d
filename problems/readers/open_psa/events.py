"""Basic events and groups of common causes to modules of one unit."""

from collections.abc import Iterator
from typing import Any

from problems.readers.open_psa.definitions import Definition, Definitions, part_of
from problems.readers.open_psa.element import Element
from problems.readers.open_psa.expressions import Evaluated, Evaluator
from problems.readers.open_psa.functions import CHANCE
from problems.readers.open_psa.gates import common_event, listed
from problems.schema import quantities

# No module is certain to fail, but with this one no figure can tell the difference.
CERTAIN = {"reliability": 1e-300}


class FixedAtMission(str):
    """A warning that some probabilities hold only for the mission at which they were read."""


def events_of(definitions: Definitions) -> dict[str, Definition]:
    """Each basic event by its name; and each group, by that of its common event."""
    events = definitions.events.by_name
    groups = {common_event(each): each for each in definitions.groups.by_name.values()}
    for name in groups.keys() & events.keys():
        raise groups[name].element.fault(f"needs the name {name!r}, which an event has")
    return {name: each for name, each in events.items() if each.kind == "basic-event"} | groups


def probability_of(event: Definition, evaluator: Evaluator) -> Evaluated:
    """For a member of a group, that of failing alone; for a group, that of failing together."""
    if event.kind == "basic-event" and not event.group:
        return evaluator.value(event.element.only_child("probability"), event.scope, CHANCE)
    group = event.group or event
    distribution = part_of(group.element, "distribution").only_child("probability")
    total = evaluator.value(distribution, group.scope, CHANCE)
    beta = evaluator.value(_beta_factor(group.element), group.scope, CHANCE)
    share = 1 - beta.number if event.group else beta.number
    rate = None if beta.is_timed else (total.life or {}).get("failure_rate")
    return Evaluated(
        share * total.number,
        is_timed=total.is_timed or beta.is_timed,
        life=None if rate is None else _share_of_exponential(share, quantities.rate(rate)),
    )


def module_of(name: str, chance: Evaluated, place: Element) -> dict[str, Any]:
    life = chance.life or {"unreliability": chance.at_the_mission(place)}
    return {"name": name, **(CERTAIN if life == {"unreliability": 1} else life), "units": 1}


def fixed_at(mission: float | None, chances: dict[str, Evaluated]) -> Iterator[FixedAtMission]:
    if names := [name for name, each in chances.items() if each.is_timed and not each.life]:
        yield FixedAtMission(
            f"mission: the basic events {listed(names)} were fixed at their probabilities at "
            f"{mission:g} h, as no module's life follows their laws. So R(t) and the MTTF do not "
            "follow those laws, and an event that is repaired counts only if it is down at that "
            "time. For another mission, read the tree again"
        )


def _beta_factor(group: Element) -> Element:
    factor = part_of(group, "factor", "factors")
    if factor.tag == "factors":
        factor.only_child("factor")
        factor = part_of(factor, "factor")
    members = str(len(part_of(group, "members").children))
    if factor.attributes.get("level", members).strip() != members:
        raise factor.fault(f"level: must be {members}, as a beta factor fails all the members")
    return factor.only_child("value")


def _share_of_exponential(share: float, rate: float) -> dict[str, Any]:
    """The format splits the probability, not the rate: this chain gives share × (1 − exp(−λt))."""
    rates = [["up", "down", f"{share * rate}/h"], ["up", "spared", f"{(1 - share) * rate}/h"]]
    return {"markov": {"start": "up", "down": ["down"], "rates": rates}}
