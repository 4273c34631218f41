"""Warnings about what a study varies: values without their unit, no effect, and side effects."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from shipmodel.errors import Where, listed
from shipmodel.format.missing_units import missing_unit_warnings
from shipmodel.format.parameters import written_values
from shipmodel.model.laws import Wear, constant_rate
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.quantities import Quantities
from shipmodel.source import Source

Values = Mapping[str, Iterable[float | str]]


def with_unit_warnings(scenario: Scenario, vary: Values | None) -> tuple[Scenario, Values]:
    """Add a warning for each parameter whose lowest or highest value seems to lack its unit.

    The values are returned too, as lists, since an iterator can be read only once.
    """
    as_lists = {name: list(values) for name, values in (vary or {}).items()}
    written, set_since = _parameters(scenario)
    quantities = Quantities({**written, **set_since})
    found = []
    for name in (name for name in as_lists if name in written):
        given = (to_node(value, Where(path=name)) for value in as_lists[name])
        by_size = sorted(given, key=Quantities().any_unit)
        check = partial(missing_unit_warnings, written[name], quantities=quantities)
        found += [warning for end in by_size[:1] + by_size[-1:] for warning in check(end)][:1]
    return replace(scenario, warnings=(*scenario.warnings, *found)), as_lists


def with_idle_warnings(scenario: Scenario, names: Iterable[str]) -> Scenario:
    """Add a warning for each of these parameters that varying it changed no answer."""
    written, _ = _parameters(scenario)
    found = []
    for name in names:
        place = f"{written[name].where}: " if name in written else ""
        found.append(
            f"{place}varying '{name}' changes no answer here. Check that ${name} stands where it "
            "is meant to, and ask for a measure that depends on it."
        )
    return replace(scenario, warnings=(*scenario.warnings, *found))


def stretched_wear(first: Scenario, second: Scenario) -> list[str]:
    """Return the components whose wear laws differ only as their maintenance intervals do.

    Such a law is stretched to fit each interval, so maintaining it more often gains nothing.
    """
    found = []
    for part in first.components:
        other = second.logic.components.get(part.name)
        law, plan = part.failure, part.maintenance
        if other and other.maintenance and plan and isinstance(law, Wear):
            every = other.maintenance.every
            follows = law.interval == plan.every != every and constant_rate(law) is None
            if follows and other.failure == replace(law, interval=every):
                found.append(part.written_as)
    return list(dict.fromkeys(found))


def stretched_wear_in_words(names: Sequence[str], where: str) -> str:
    """Say what is wrong with these components' laws `where` the interval is longer, and the fix."""
    quoted = listed([f"'{name}'" for name in names], 3)
    return (
        f"the wear law of {quoted} takes its 'interval' from the maintenance, so it would wear "
        f"more slowly {where}; give the law the 'interval' for which its MTBF holds"
    )


def with_wear_warnings(scenario: Scenario, values: Mapping[str, Sequence[float]]) -> Scenario:
    """Add a warning for each of these parameters that stretches a wear law with its interval."""
    found = []
    for name in values if any(isinstance(p.failure, Wear) for p in scenario.components) else ():
        low, high = (scenario.with_parameters({name: end(values[name])}) for end in (min, max))
        if names := stretched_wear(low, high):
            found.append(stretched_wear_in_words(names, f"where '{name}' makes that longer"))
    return replace(scenario, warnings=(*scenario.warnings, *found))


def _parameters(scenario: Scenario) -> tuple[Mapping[str, Node], Mapping[str, Node]]:
    """The values in the scenario's file, and those that were set since."""
    source = scenario.source
    if not isinstance(source, Source):
        return {}, {}
    return written_values(source.document), source.overrides
