"""`capacities`: sums, bottlenecks and alternatives of what rated components give."""

import math
from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

from shipmodel.derived.capacity import meeting
from shipmodel.errors import listed
from shipmodel.format.demands import Asked, DemandType, read_demand
from shipmodel.format.draft import Draft
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.ratings import RATING, Rating
from shipmodel.format.values import NODE, ByShape, MapOf, Name, Names
from shipmodel.model.capacity import (
    MAX,
    MIN,
    SUM,
    Capacity,
    Demand,
    Flow,
    Reaches,
    flows_under,
    snapped,
)
from shipmodel.model.names import helper_name, visible
from shipmodel.model.parts import Function, Voyage
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node

_INPUT = "rated component or capacity"
_INPUTS = ByShape(listed=Names(_INPUT), mapping=MapOf(RATING, NODE, known=True))
_DIGITS = 12  # of the largest rating, to which all are rounded

CAPACITY = Section(
    "capacity",
    Key("when", Name(NODE), "it gives 0 while this is down"),
    Key("demand", DemandType(), "what is asked of it; 0 in a phase that is not named"),
    forms=[
        Key("sum", _INPUTS, "what these give together. A mapping rates each name itself"),
        Key("min", _INPUTS, "the least of those, as of stages in series"),
        Key("max", _INPUTS, "the most of those, as of alternative line-ups"),
    ],
)


def read_capacities(
    entries: Mapping[str, Entry], draft: Draft, voyage: Voyage | None
) -> tuple[tuple[Capacity, ...], list[Function]]:
    """The capacities in the order of the file, and the functions that stand for them."""
    network = _Network(entries, draft)
    if idle := [name for name in draft.ratings if name not in network.rated]:
        draft.notes.append(f"no entry under 'capacities' uses the capacity of {listed(idle)}")
    for name, modes in draft.modes.items():
        if name not in network.rated and (partial := [m for m in modes if m in draft.leaves]):
            raise draft.components[partial[0]].error(
                f"'leaves' is a share of the capacity of '{name}', but no entry under 'capacities' "
                "uses that; add one, or remove 'leaves'"
            )
    capacities = tuple(network.capacity(name, voyage) for name in entries)
    functions: list[Function] = []
    for each in capacities:
        has_any = [Reaches(each.node, each.flows, 1.0)]
        functions += meeting(each.name, each.flows, each.demand) if each.demand else has_any
    for unit in dict.fromkeys(each.unit for each in capacities if each.unit):
        names = [each.name for each in capacities if each.unit == unit]
        which = f", for {listed(names, 6)}" if len(names) < len(capacities) else ""
        draft.notes.append(f"capacity is in {unit}, and shortfall in {unit} × h{which}")
    return capacities, functions


def check_capacities(scenario: Scenario, entries: Mapping[str, Entry]) -> None:
    """Refuse those that a failure could raise."""
    for each in scenario.capacities:
        if negation := scenario.logic.negation_below([each.node]):
            message = f"negation ('{visible(negation)}') under a capacity has no defined meaning"
            raise entries[each.name].error(message)


class _Network:
    """All flows by name, and for each capacity the ratings from which it takes its unit."""

    def __init__(self, entries: Mapping[str, Entry], draft: Draft) -> None:
        self.entries = entries
        self.draft = draft
        self.inputs = {name: self._inputs(entry) for name, entry in entries.items()}
        sources = [
            (node, rating)
            for inputs in self.inputs.values()
            for node, rating in inputs.items()
            if rating
        ]
        sources += [(unit, rating) for node, rating in sources for unit in self._units(node)]
        self.rated = {node for node, _ in sources}
        sizes = [size for node, rating in sources for size in self._sizes(node, rating)]
        self.quantum = _common_measure(sizes)
        self.flows: dict[str, Flow] = {}
        self.first_rating: dict[str, Rating] = {}
        for name in self._inputs_first():
            self._add(name)

    def _inputs(self, entry: Entry) -> dict[str, Rating | None]:
        """Each input with its rating. Another capacity has none."""
        written, ratings = entry.nodes[entry.form], self.draft.ratings
        if written.is_mapping:
            if not written.entries():
                raise written.error("name at least one component or function with its rating")
            return entry[entry.form]
        for item in written.items():
            name = item.text()
            if name in entry.scope.names[NODE] and not (name in ratings or name in self.entries):
                raise item.error(
                    f"'{name}' has no 'capacity'; give it one, or rate it here, as in "
                    f"{entry.form}: {{{name}: 2.8 MW}}"
                )
        entry.scope.names[_INPUT] = [*ratings, *self.entries]
        return {
            name: RATING.read(ratings[name], entry.scope) if name in ratings else None
            for name in entry[entry.form]
        }

    def _units(self, node: str) -> tuple[str, ...]:
        return self.draft.units[node].units if node in self.draft.units else ()

    def _partial_modes(self, node: str) -> dict[str, float]:
        modes = self.draft.modes.get(node, ())
        return {mode: self.draft.leaves[mode] for mode in modes if mode in self.draft.leaves}

    def _sizes(self, node: str, rating: Rating) -> Iterator[float]:
        yield rating.size
        yield from (share * rating.size for share in self._partial_modes(node).values())

    def _inputs_first(self) -> list[str]:
        uses = {
            name: [other for other, rating in inputs.items() if not rating]
            for name, inputs in self.inputs.items()
        }
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as cycle:
            path = cycle.args[1][::-1]
            raise self.entries[path[0]].error(f"cycle: {' -> '.join(path)}") from None

    def _add(self, name: str) -> None:
        entry, inputs = self.entries[name], self.inputs[name]
        first, *others = (rating or self.first_rating[each] for each, rating in inputs.items())
        for other in others:
            _refuse_other_kind(other, first, name)
        self.first_rating[name] = first
        is_mixed = any(other.unit.size != first.unit.size for other in others)
        if is_mixed or not self.draft.mixed_units.isdisjoint(inputs):
            self.draft.mixed_units.add(name)
        flows = (self._source(each, rating) if rating else each for each, rating in inputs.items())
        self._keep(Flow(name, entry.form, tuple(flows), when=entry["when"]))

    def _keep(self, flow: Flow) -> str:
        return self.flows.setdefault(flow.name, flow).name

    def _source(self, node: str, rating: Rating) -> str:
        """The flow of a rated node. Each mode that `leaves` some of it is a limit on it."""

        def giving(name: str, quanta: int) -> str:
            return self._keep(Flow(helper_name(name, f"gives:{quanta}"), rating=quanta, when=name))

        whole = round(rating.size / self.quantum)
        if units := self._units(node):
            each = tuple(self._source(unit, rating) for unit in units)
            return self._keep(
                Flow(helper_name(node, f"units:{whole}"), self._form(node), each, when=node)
            )
        limits = []
        for mode, share in self._partial_modes(node).items():
            left = round(share * rating.size / self.quantum)
            parts = (giving(node, left), giving(mode, whole - left))
            limits.append(self._keep(Flow(helper_name(mode, f"limit:{whole}"), SUM, parts)))
        if not limits:
            return giving(node, whole)
        return self._keep(
            Flow(helper_name(node, f"limited:{whole}"), MIN, tuple(limits), when=node)
        )

    def _form(self, node: str) -> str:
        """Units in parallel add up. Otherwise one stands in for another."""
        arrangement, (first, *_) = self.draft.units[node]
        if arrangement == "standby" and (partial := self._partial_modes(first)):
            raise self.draft.components[min(partial)].error(
                "a derated unit stays up and calls no standby, so 'leaves' has no defined meaning "
                "with standby 'units'; make them parallel or shared"
            )
        return SUM if arrangement == "parallel" else MAX

    def capacity(self, name: str, voyage: Voyage | None) -> Capacity:
        """It is in the unit of its first rating."""
        entry, first = self.entries[name], self.first_rating[name]
        flows = flows_under(self.flows[name], self.flows)
        demand = None
        if "demand" in entry:
            asked = read_demand(entry["demand"], entry.scope, voyage, self.draft)
            demand = self._in_quanta(asked, first, name)
            if not any(demand.amounts):
                raise entry.error("nothing is ever asked; give an amount above 0", "demand")
        capacity = Capacity(name, flows, self.quantum / first.unit.size, first.unit.symbol, demand)
        if not capacity.full:
            raise entry.error("it gives 0 even while everything is up; check its ratings")
        return capacity

    def _in_quanta(self, asked: Asked, first: Rating, name: str) -> Demand:
        """Where the ratings have no unit, one that a table's heading names is taken as theirs."""
        amounts = [each for each in asked.amounts if each and each.amount]
        units = {each.unit for each in amounts}
        if asked.step and not first.unit.symbol and len(units) == 1:
            first = first._replace(unit=units.pop())
            quantum = self.quantum * first.unit.size
        else:
            quantum = self.quantum
        for amount in amounts:
            _refuse_other_kind(amount, first, name)
            if amount.unit.size != first.unit.size:
                self.draft.mixed_units.add(name)
        quanta = (snapped(each.size / quantum) if each else 0.0 for each in asked.amounts)
        return Demand(tuple(quanta), asked.step)


def _refuse_other_kind(rating: Rating, first: Rating, capacity: str) -> None:
    if rating.unit.kind != first.unit.kind:
        raise rating.node.error(
            f"this is {_kind(rating)}, but '{capacity}' also has {_kind(first)} "
            f"({first.node.where.path}); give all of them units of one kind, or none"
        )


def _kind(rating: Rating) -> str:
    article = "an" if rating.unit.kind.startswith(tuple("aeiou")) else "a"
    return f"{article} {rating.unit.kind}" if rating.unit.symbol else rating.unit.kind


def _common_measure(sizes: list[float]) -> float:
    """The largest amount of which all of these are multiples, once they are rounded."""
    if not any(sizes):
        return 1.0
    exponent = math.ceil(math.log10(max(sizes))) - _DIGITS
    divisor = math.gcd(*(round(size / 10.0**exponent) for size in sizes))
    return float(f"{divisor}e{exponent}")


def take_ratings(draft: Draft) -> None:
    """Move each component's `capacity` to the draft, as it has no bearing on how that behaves."""
    for name, node in draft.components.items():
        if "capacity" in (keys := node.entries()):
            draft.ratings[name] = keys.pop("capacity")
            draft.components[name] = Node(keys, node.where)
