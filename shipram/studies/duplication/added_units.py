"""The scenario in which some components have become groups of units."""

from collections import Counter
from dataclasses import replace

from shipmodel.model.names import helper_name, hidden_name
from shipmodel.model.parts import AgeingRule, Component, Function, Gate, Need, Standby
from shipmodel.model.scenario import Scenario
from shipram.studies.duplication.added_capacity import with_units_adding_up


def duplicated(scenario: Scenario, extra: Counter[str], arrangement: str) -> Scenario:
    """Each component, or kind of component, in `extra` becomes a group with so many more units.

    In parallel, the ratings of the units add up. Otherwise one stands in for another.
    """
    logic, added = scenario.logic, _AddedUnits(arrangement)
    for part in scenario.components:
        count = 1 + extra[part.kind or part.name]
        if count == 1 or part.name in logic.modes:  # the latter holds only the needs of its modes
            added.parts.append(part)
        elif part.mode_of is None:
            added.add_units(part, count)
        elif part.name == logic.modes[part.mode_of][0]:
            modes = [logic.components[name] for name in logic.modes[part.mode_of]]
            added.add_units_with_modes(modes, logic.series_of(part.mode_of), count)
    rules = (
        replace(rule, components=tuple(added.copies_of(rule.components)))
        for rule in scenario.ageing_rules
        if rule not in added.replaced_rules
    )
    if arrangement == "parallel":
        scenario = with_units_adding_up(scenario, added.units)
    replaced = {function.name for function in added.functions}
    kept = (function for function in scenario.functions if function.name not in replaced)
    return replace(
        scenario,
        components=tuple(added.parts),
        functions=(*added.functions, *kept),
        ageing_rules=(*rules, *added.rules),
    )


class _AddedUnits:
    def __init__(self, arrangement: str) -> None:
        self.arrangement = arrangement
        self.parts: list[Component] = []
        self.functions: list[Function] = []
        self.rules: list[AgeingRule] = []
        self.replaced_rules: set[AgeingRule] = set()
        self.copies: dict[str, list[str]] = {}
        self.units: dict[str, tuple[str, ...]] = {}

    def copies_of(self, names: tuple[str, ...]) -> list[str]:
        return [copy for name in names for copy in self.copies.get(name, [name])]

    def add_units(self, part: Component, count: int) -> None:
        units = _unit_names(part.name, count)
        self.parts += [self._copy(part, unit, count) for unit in units]
        group = helper_name(part.name, "units") if part.needs else part.name
        self._add_group(group, part.name, units, units)
        if part.needs:  # a component stays in its place, since only components pass a commodity on
            needs = (*part.needs, Need(hidden_name(""), (group,)))
            self.parts.append(Component(part.name, needs=needs))

    def add_units_with_modes(self, modes: list[Component], series: str, count: int) -> None:
        """The group takes the place of the modes' `series`, and each unit gets one of its own."""
        whole, originals = modes[0].whole, tuple(mode.name for mode in modes)
        units = _unit_names(whole, count)
        for unit in units:
            names = {name: unit + name.removeprefix(whole) for name in originals}
            for mode in modes:
                served_with = tuple(names[other] for other in mode.served_with)
                copy = self._copy(mode, names[mode.name], count)
                self.parts.append(replace(copy, mode_of=unit, served_with=served_with))
            self.functions.append(Gate(unit, tuple(names.values()), len(names)))
            self.rules.append(AgeingRule(unit, tuple(names.values()), 0.0))
        self.replaced_rules.add(AgeingRule(series, originals, 0.0))
        self._add_group(series, whole, units, tuple(self.copies_of(originals)))

    def _copy(self, part: Component, name: str, count: int) -> Component:
        """The first keeps its random numbers, so that designs differ by what is added, not luck."""
        copies = self.copies.setdefault(part.name, [])
        copies.append(name)
        return replace(
            part,
            name=name,
            needs=(),
            kind=part.kind or part.name,
            duty=part.duty / (count if self.arrangement == "shared" else 1),
            draws_as=part.name if len(copies) == 1 else part.draws_as,
        )

    def _add_group(
        self, name: str, part: str, units: tuple[str, ...], ageing: tuple[str, ...]
    ) -> None:
        self.units[part] = units
        self.functions.append((Standby if self.arrangement == "standby" else Gate)(name, units, 1))
        if self.arrangement == "shared":
            # Each time a unit goes down, those that are left share its running hours.
            for left in range(1, len(units)):
                more_are_up = Gate(helper_name(part, f"above:{left}"), units, left + 1)
                self.functions.append(more_are_up)
                self.rules.append(AgeingRule(more_are_up.name, ageing, (left + 1) / left))


def _unit_names(name: str, count: int) -> tuple[str, ...]:
    return tuple(f"{name} (unit {i + 1})" for i in range(count))
