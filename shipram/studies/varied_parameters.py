"""Warnings about the parameters that a study varies: values without their unit, and no effect."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

from shipmodel.errors import Where
from shipmodel.format.missing_units import missing_unit_warnings
from shipmodel.format.parameters import written_values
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


def _parameters(scenario: Scenario) -> tuple[Mapping[str, Node], Mapping[str, Node]]:
    """The values in the scenario's file, and those that were set since."""
    source = scenario.source
    if not isinstance(source, Source):
        return {}, {}
    return written_values(source.document), source.overrides
