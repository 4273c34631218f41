"""`common_cause` groups.

The members' failure law is the total, which the model's factors split by group size.
"""

import math
from collections.abc import Mapping
from dataclasses import is_dataclass, replace
from itertools import combinations

from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.values import SHARE, Choice, ListOf, Names
from shipmodel.model.laws import Exponential, Law, Probability, Share, constant_rate
from shipmodel.model.parts import Component, Gate, hiding_levels
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node

_FACTORS = ListOf(SHARE)
_MODELS = (
    Key("beta", _FACTORS, "the one share of the total that fails all members"),
    Key("mgl", _FACTORS, "the multiple Greek letters, which start at two members"),
    Key("alpha", _FACTORS, "factor k is the share of all events that fail k members"),
    Key("phi", _FACTORS, "factor k is the share of a member's total that it fails in sets of k"),
)
COMMON_CAUSE = Section(
    "group",
    Key(
        "members",
        Names("component"),
        "they share one failure law, which is their total",
        required=True,
    ),
    *_MODELS,
    Key(
        "splits",
        Choice("quantity", ("rate", "probability")),
        "what the factors divide; by default the rate, if it is constant",
    ),
    shared=True,
)
_MOST_EVENTS = 20_000


def _shares(
    model: str, factors: list[float], size: int, as_open_psa: bool, node: Node
) -> dict[int, float]:
    """For each number of members, the share of the total that fails one given set of so many.

    Over the sets that hold a member, they sum to 1. Only Open-PSA gives each set a whole phi
    factor.
    """
    if model == "beta":
        if len(factors) != 1:
            raise node.error("give one factor")
        return {1: 1 - factors[0], size: factors[0]}
    most = len(factors) + 1 if model == "mgl" else len(factors)
    if most > size:
        raise node.error(f"{len(factors)} factors are too many for {size} members")
    sets = {k: math.comb(size - 1, k - 1) for k in range(1, most + 1)}
    if model == "mgl":
        spreads = [*factors, 0]  # the chance that what fails k members fails one more
        return {k: math.prod(factors[: k - 1]) * (1 - spreads[k - 1]) / sets[k] for k in sets}
    if model == "phi" and abs(sum(factors) - 1) > 1e-4:
        raise node.error(f"phi factors must sum to 1, not {sum(factors):g}")
    if not any(factors):
        raise node.error("at least one factor must be above 0")
    if model == "phi":
        return {k: factors[k - 1] / (1 if as_open_psa else sets[k]) for k in sets}
    weight = sum(k * factors[k - 1] for k in sets)
    return {k: factors[k - 1] * (k / sets[k] / weight) for k in sets}


def with_common_causes(scenario: Scenario, entries: Mapping[str, Entry]) -> Scenario:
    """The scenario in which each group's members fail alone, and in sets by common causes."""
    if not entries:
        return scenario
    parts = dict(scenario.logic.components)
    gates: list[Gate] = []
    grouped: set[str] = set()
    notes = list(scenario.notes)
    for name, entry in entries.items():
        members = entry["members"]
        if shared := grouped.intersection(members):
            message = f"'{min(shared)}' is already in another group, which has no defined meaning"
            raise entry.error(message, "members")
        grouped.update(members)
        gates += _add_group(name, entry, parts, scenario)
        if len({part.hiding_chances for part in _hiding_by_chance(members, parts)}) > 1:
            notes.append(
                f"the members of '{name}' differ in 'detected' or 'coverage'; a common-cause "
                "failure that hides in a better monitored member is taken to hide in the others too"
            )
    functions = (*gates, *scenario.functions)
    return replace(
        scenario, components=tuple(parts.values()), functions=functions, notes=tuple(notes)
    )


def _hiding_by_chance(members: tuple[str, ...], parts: Mapping[str, Component]) -> list[Component]:
    """The members for which a draw decides whether a failure is detected, or covered by tests."""
    return [parts[name] for name in members if name in parts and hiding_levels([parts[name]])]


def _add_group(
    name: str, entry: Entry, parts: dict[str, Component], scenario: Scenario
) -> list[Gate]:
    """Changes `parts`, and returns the gates that take the place of any members."""
    members, splits = entry["members"], entry["splits"]
    models = [key.name for key in _MODELS if key.name in entry]
    law = parts[members[0]].failure
    has_data = any(parts[member].failure for member in members)
    if len(members) < 2 or len(models) > 1 or (has_data and not models):
        choices = ", ".join(key.name for key in _MODELS)
        raise entry.error(f"give at least two members, and exactly one of: {choices}")
    factors = entry[models[0]] if models else ()
    if not has_data:  # it never strikes, but `redundancy` asks what would happen if it did
        shock = _event_name(name, members)
        parts[shock] = Component(shock, strikes=scenario.logic.in_file_order(members))
        return []
    if law is None or not all(_is_same(parts[member].failure, law) for member in members):
        raise entry.error("the members need one and the same failure law", "members")

    as_open_psa = splits == "probability"
    shares = _shares(models[0], list(factors), len(members), as_open_psa, entry.nodes[models[0]])
    if sum(math.comb(len(members), size) for size in shares) > _MOST_EVENTS:
        raise entry.error(
            f"the group needs more than {_MOST_EVENTS:,} events; use fewer "
            "factors or the beta model"
        )
    causes = {
        _event_name(name, struck): (struck, share)
        for size, share in shares.items()
        for struck in combinations(members, size)
        if share or size == 1
    }
    if taken := causes.keys() & scenario.logic.nodes.keys():
        raise entry.error(f"the group needs the name '{min(taken)}'; rename that")
    rate = constant_rate(law)
    if splits == "rate" and not rate:
        raise entry.error("only a constant failure rate can be split", "splits")
    if rate and not as_open_psa:
        _split_rate(parts, members, causes, rate, scenario, entry.node)
        return []
    return _split_probability(parts, members, causes, law, scenario, entry.node)


def _is_same(law: object, other: object) -> bool:
    """Whether two distributions differ at most by the rounding of their units."""
    if is_dataclass(law) and type(law) is type(other):
        return all(map(_is_same, vars(law).values(), vars(other).values()))
    if isinstance(law, float) and isinstance(other, float):
        return math.isclose(law, other, rel_tol=1e-12)
    return law == other


def _event_name(group: str, members: tuple[str, ...]) -> str:
    return f"{group}[{', '.join(members)}]"


Causes = Mapping[str, tuple[tuple[str, ...], float]]


def _split_rate(
    parts: dict[str, Component],
    members: tuple[str, ...],
    causes: Causes,
    rate: float,
    scenario: Scenario,
    node: Node,
) -> None:
    """A shock fails all of its members that are intact, idle or not.

    One draw decides whether these failures are detected, and whether tests can find them. Each
    member is then tested and repaired on its own.
    """
    if len({parts[member].duty for member in members}) > 1:
        raise node.error("members with different duties have no common failure rate")
    for name, (struck, share) in causes.items():
        if len(struck) == 1:
            parts[struck[0]] = replace(parts[struck[0]], failure=Exponential(rate * share))
        else:
            parts[name] = Component(
                name,
                Exponential(rate * share),
                duty=parts[struck[0]].duty,
                strikes=scenario.logic.in_file_order(struck),
                shares_detection=len(_hiding_by_chance(struck, parts)) > 1,
            )


def _split_probability(
    parts: dict[str, Component],
    members: tuple[str, ...],
    causes: Causes,
    law: Law,
    scenario: Scenario,
    node: Node,
) -> list[Gate]:
    """As in Open-PSA: each cause is a basic event with its share, and a member their gate."""
    for member in members:
        part = parts.pop(member)
        if part != Component(member, part.failure) or member in scenario.logic.governors:
            raise node.error(
                f"splitting the probability of '{member}' has no defined meaning with repair, "
                "maintenance, needs or standby; give the members a constant failure rate"
            )
    for name, (struck, share) in causes.items():
        own = Probability(law.value * share) if isinstance(law, Probability) else Share(law, share)
        parts[name] = Component(name, own, shared_by=struck)
    inputs = {
        member: tuple(name for name, (struck, _) in causes.items() if member in struck)
        for member in members
    }
    return [Gate(member, names, len(names)) for member, names in inputs.items()]
