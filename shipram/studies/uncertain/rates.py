"""The components' rates at all points at once, without reading the scenario anew for each.

That works where uncertain parameters stand only in plain rates, means and probabilities that are
written on the components themselves, as they do in most fault trees.
"""

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from shipmodel.derived.rates import Rates
from shipmodel.format.parameters import written_values
from shipmodel.format.uncertain_inputs import UncertainInputs
from shipmodel.model.laws import constant_rate
from shipmodel.model.scenario import Scenario
from shipmodel.model.uncertainty import InputKind, UncertainInput
from shipmodel.readers.arithmetic import Amount, BadArithmetic, Function, Parser
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities
from shipmodel.source import Source

# With these, a component's laws may be others than those that are written on it.
_CHANGING_LAWS = ("types", "defaults", "modules", "fmea", "network", "common_cause")
_FORMS = {"failure": ("rate", "mean", "probability"), "repair": ("rate", "mean")}


class _ArrayParser(Parser):
    """The same arithmetic, where a parameter's value is an array."""

    def raised(self, base: Amount, exponent: Amount) -> Amount:
        return Amount(np.power(base.value, exponent.value))

    def applied(self, function: Function, values: list[float]) -> float:
        in_numpy = getattr(np, function.in_numpy)
        return reduce(in_numpy, values) if function.takes_several else in_numpy(*values)


class _Reader:
    def __init__(self, source: Source, drawn: Mapping[str, Any]) -> None:
        self.values = written_values(source.document) | dict(source.overrides)
        self.certain = Quantities(self.values)
        self.inputs = UncertainInputs()
        self.inputs.add_parameters(drawn, self.values)
        self.known = dict(drawn)

    def value(self, node: Node) -> Any:
        """Its value at each point. Units were checked when the scenario was read."""
        if not self.inputs.reach(node):
            return self.certain.any_unit(node)
        return _ArrayParser(node.text(), self._parameter).sum().value

    def _parameter(self, name: str) -> Amount:
        if name not in self.known:
            self.known[name] = self.value(self.values[name])
        return Amount(self.known[name])


def rates_at(
    scenario: Scenario, inputs: Sequence[UncertainInput], points: np.ndarray
) -> dict[str, Rates] | None:
    """Those of each component whose laws vary. None if more varies, or a value is out of range."""
    source = scenario.source
    if not isinstance(source, Source) or any(i.kind is not InputKind.PARAMETER for i in inputs):
        return None
    reader = _Reader(source, {each.name: points[:, i] for i, each in enumerate(inputs)})
    sections = source.document.entries()
    sections.pop("parameters", None)
    components = sections.pop("components").entries() if "components" in sections else {}
    if sections.keys() & _CHANGING_LAWS or any(map(reader.inputs.reach, sections.values())):
        return None
    found = {}
    for name, node in components.items():
        if reader.inputs.reach(node):
            try:
                with np.errstate(all="ignore"):
                    rates = _rates_of(scenario, name, node, reader, len(points))
            except BadArithmetic:
                return None
            if rates is None:
                return None
            found[name] = rates
    return found


def _rates_of(
    scenario: Scenario, name: str, node: Node, reader: _Reader, count: int
) -> Rates | None:
    keys, part = node.entries(), scenario.logic.components.get(name)
    if part is None or not keys.keys() <= {*_FORMS, "failed_at_start"}:
        return None
    values = {"failure": constant_rate(part.failure), "repair": constant_rate(part.repair)}
    values["initial"] = part.initial_failure
    if "failed_at_start" in keys:
        values["initial"] = reader.value(keys.pop("failed_at_start"))
    for key, law in keys.items():
        [(form, written)] = law.entries().items()
        if form not in _FORMS[key]:
            return None
        value = reader.value(written)
        values["initial" if form == "probability" else key] = 1 / value if form == "mean" else value
    rates = Rates(**{key: np.full(count, value, float) for key, value in values.items()})
    is_valid = all(((each >= 0) & (each < math.inf)).all() for each in rates)
    ends = "repair" not in keys or rates.repair.all()
    return rates if is_valid and ends and (rates.initial <= 1).all() else None
