"""`common_cause` groups. The members' failure law is the total, which the model's factors split by group size."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

from shipmodel.model.laws import Exponential, Law, Probability, Share, constant_rate
from shipmodel.model.parts import Component, Gate
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities

MODELS = ("beta", "mgl", "alpha", "phi")
_MOST_EVENTS = 20_000


def _shares(model: str, factors: list[float], size: int, as_open_psa: bool, node: Node) -> dict[int, float]:
    """For each number of members, the share of the total that fails one given set of so many.

    Over the sets that hold a member, they sum to 1. Only Open-PSA gives each set a whole phi factor.
    """
    if model == "beta":
        if len(factors) != 1:
            raise node.error("give one factor")
        return {1: 1 - factors[0], size: factors[0]}
    most = len(factors) + (model == "mgl")
    if most > size:
        raise node.error(f"{len(factors)} factors are too many for {size} members")
    sets = {k: math.comb(size - 1, k - 1) for k in range(1, most + 1)}
    if model == "mgl":
        return {k: math.prod(factors[: k - 1]) * (1 - [*factors, 0][k - 1]) / sets[k] for k in sets}
    if model == "phi" and abs(sum(factors) - 1) > 1e-4:
        raise node.error(f"phi factors must sum to 1, not {sum(factors):g}")
    if not any(factors):
        raise node.error("at least one factor must be above 0")
    if model == "phi":
        return {k: factors[k - 1] / (1 if as_open_psa else sets[k]) for k in sets}
    weight = sum(k * factors[k - 1] for k in sets)
    return {k: factors[k - 1] * (k / sets[k] / weight) for k in sets}


def with_common_causes(scenario: Scenario, entries: Mapping[str, Node], read: Quantities) -> Scenario:
    parts, gates, grouped = dict(scenario.logic.components), list[Gate](), set[str]()
    for name, node in entries.items():
        keys = node.fields(["members"], [*MODELS, "splits"])
        models = [key for key in keys if key in MODELS]
        members = keys["members"].choices("component", scenario.logic.components)
        without_data = not any(parts[member].failure for member in members if member in parts)
        if len(models) not in ((0, 1) if without_data else (1,)) or len(members) < 2:
            raise node.error(f"give at least two members, and exactly one of: {', '.join(MODELS)}")
        if shared := grouped.intersection(members):
            raise keys["members"].error(f"'{min(shared)}' is already in another group, which has no defined meaning")
        grouped.update(members)
        if without_data:  # it never strikes, but `redundancy` asks what would happen if it did
            shock = f"{name}[{', '.join(members)}]"
            parts[shock] = Component(shock, strikes=scenario.logic.in_file_order(members))
            continue
        law = parts[members[0]].failure
        if law is None or any(parts[member].failure != law for member in members):
            raise keys["members"].error("the members need one and the same failure law")
        factors = [read.probability(item) for item in keys[models[0]].items()]
        splits = keys["splits"].choice("quantity", ("rate", "probability")) if "splits" in keys else None
        shares = _shares(models[0], factors, len(members), splits == "probability", keys[models[0]])
        if sum(math.comb(len(members), k) for k in shares) > _MOST_EVENTS:
            raise node.error(f"the group needs more than {_MOST_EVENTS:,} events; use fewer factors or the beta model")
        causes = {
            f"{name}[{', '.join(struck)}]": (struck, share)
            for size, share in shares.items()
            for struck in combinations(members, size)
            if share or size == 1
        }
        if taken := causes.keys() & scenario.logic.nodes.keys():
            raise node.error(f"the group needs the name '{min(taken)}'; rename that")
        rate = constant_rate(law)
        if splits == "rate" and not rate:
            raise keys["splits"].error("only a constant failure rate can be split")
        if rate and splits != "probability":
            _split_rate(parts, members, causes, rate, scenario, node)
        else:
            gates += _split_probability(parts, members, causes, law, scenario, node)
    if not entries:
        return scenario
    return replace(scenario, components=tuple(parts.values()), functions=(*gates, *scenario.functions))


Causes = Mapping[str, tuple[tuple[str, ...], float]]


def _split_rate(
    parts: dict[str, Component], members: tuple[str, ...], causes: Causes, rate: float, scenario: Scenario, node: Node
) -> None:
    """A shock fails all of its members that are intact, idle or not. Each is then repaired as usual."""
    if len({parts[member].duty for member in members}) > 1:
        raise node.error("members with different duties have no common failure rate")
    for name, (struck, share) in causes.items():
        if len(struck) == 1:
            parts[struck[0]] = replace(parts[struck[0]], failure=Exponential(rate * share))
        else:
            ordered = scenario.logic.in_file_order(struck)
            parts[name] = Component(name, Exponential(rate * share), duty=parts[struck[0]].duty, strikes=ordered)


def _split_probability(
    parts: dict[str, Component], members: tuple[str, ...], causes: Causes, law: Law, scenario: Scenario, node: Node
) -> list[Gate]:
    """As in Open-PSA: each cause is a basic event with its share of the probability, and a member is their gate."""
    for member in members:
        if parts.pop(member) != Component(member, law) or member in scenario.logic.governors:
            raise node.error(
                f"splitting the probability of '{member}' has no defined meaning with repair, maintenance, needs or "
                "standby; give the members a constant failure rate"
            )
    for name, (struck, share) in causes.items():
        own = Probability(law.value * share) if isinstance(law, Probability) else Share(law, share)
        parts[name] = Component(name, own, shared_by=struck)
    inputs = {member: tuple(name for name, (struck, _) in causes.items() if member in struck) for member in members}
    return [Gate(member, names, len(names)) for member, names in inputs.items()]
