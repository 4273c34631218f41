"""A static scenario as an Open-PSA model."""

import re
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from shipmodel.errors import InputError
from shipmodel.model import laws
from shipmodel.model.features import (
    PLANNED_MAINTENANCE,
    Feature,
    Method,
    Use,
)
from shipmodel.model.names import is_helper, visible
from shipmodel.model.parts import Component, Gate
from shipmodel.model.scenario import Scenario
from shipmodel.model.upkeep import ProofTest

# Some of these have no effect without what is refused, and so need not be written. Nor do tasks.
OPEN_PSA = Method(
    "an Open-PSA fault tree",
    PLANNED_MAINTENANCE
    | {Feature.WEIBULL_LAW, Feature.WEAR_LAW, Feature.SPLIT_LAW, Feature.REPAIR}
    | {Feature.FAILED_AT_START, Feature.NEEDS, Feature.NEGATION}
    | {Feature.HIDDEN_FAILURE, Feature.FAULTY_REPAIR}
    | {Feature.START_FAILURE, Feature.COMPARTMENTS, Feature.TASKS},
    "convert to .yaml instead",
)


def _element(tag: str, *children: Element | float) -> Element:
    element = Element(tag)
    element.extend(
        c if isinstance(c, Element) else Element("float", value=repr(float(c))) for c in children
    )
    return element


def _life(law: laws.Law | None, part: Component) -> Element:
    time = Element("system-mission-time")
    duty = part.duty
    if isinstance(law, laws.Probability) or not duty or laws.constant_rate(law) == 0:
        return Element("float", value=repr(float(part.initial_failure)))
    if (rate := laws.constant_rate(law)) is not None:
        return _element("exponential", rate * duty, time)
    if isinstance(law, laws.Weibull):
        return _element("Weibull", law.scale / duty, law.shape, law.shift / duty, time)
    if isinstance(law, laws.Share):
        return _element("mul", law.share, _life(law.law, part))
    if isinstance(law, laws.Wear):
        wear = _element(
            "mul",
            law.wear_at_interval,
            _element("pow", _element("div", time, law.interval / duty), law.shape),
        )
        return _element(
            "exponential", 1.0, _element("add", _element("mul", law.random_rate * duty, time), wear)
        )
    raise TypeError(law)


def _periodic_test(part: Component, test: ProofTest) -> Element | None:
    """The form with 5 arguments if that can say it, and else that with 11."""
    failure = laws.constant_rate(part.failure)
    repair = laws.constant_rate(part.repair) if part.repair else 0.0
    if not (failure and part.duty) or repair is None or part.maintenance or part.initial_failure:
        return None
    if part.detected or test.coverage < 1:
        return None
    rate, time = failure * part.duty, Element("system-mission-time")
    if test.leaves_intact_alone and not (test.duration or part.faulty_repair) and test.chance == 1:
        return _element("periodic-test", rate, repair, test.every, test.first, time)
    if not test.duration:  # SCRAM takes the long form only for a test that takes time
        return None
    rates = (rate, rate * test.ageing if test.online else 0.0, repair)
    online = Element("bool", value=str(test.online).lower())
    details = (test.breaks, test.duration, online, test.chance, part.faulty_repair)
    return _element("periodic-test", *rates, test.every, test.first, *details, time)


def _probability(part: Component) -> Element | None:
    """None if Open-PSA has no expression for its repair, maintenance or tests with its laws."""
    if part.test:
        return _periodic_test(part, part.test)
    failure = laws.constant_rate(part.failure)
    repair = laws.constant_rate(part.repair)
    plan = part.maintenance
    time = Element("system-mission-time")
    if not (part.repair or plan or part.failed_at_start):
        return _life(part.failure, part)
    if failure and part.duty and repair is not None and not plan:
        return _element("GLM", part.initial_failure, failure * part.duty, repair, time)
    is_only_renewed = plan and not (part.repair or plan.duration or part.initial_failure)
    if failure and part.duty and is_only_renewed:
        return _element(
            "periodic-test",
            failure * part.duty,
            part.maintenance_interval,
            part.first_maintenance,
            time,
        )
    return None


def _tag(part: Component) -> str:
    return "house-event" if part.is_house_event and not part.strikes else "basic-event"


class _Writer:
    def __init__(self, scenario: Scenario) -> None:
        self.root = Element("opsa-mef")
        self.taken: set[str] = set()
        self.tree = SubElement(self.root, "define-fault-tree", name="model")
        self.data = SubElement(self.root, "model-data")
        self.names = {
            name: self._legal(name) for name in sorted(scenario.logic.nodes, key=is_helper)
        }
        self.tags = {part.name: _tag(part) for part in scenario.components if not part.needs}

    def _legal(self, name: str) -> str:
        # A name has letters, digits, _ and single inner hyphens, and starts with a letter or _.
        base = re.sub(r"[^A-Za-z0-9_-]|(?<![A-Za-z0-9_])-|-$", "_", visible(name))
        legal = base = re.sub(r"^(?=[^A-Za-z_])", "_", base)
        while legal.lower() in self.taken:
            legal = f"{base}_{len(self.taken)}" if legal == base else f"{legal}_"
        self.taken.add(legal.lower())
        return legal

    def _define(
        self, parent: Element, tag: str, name: str, label: str, content: Element
    ) -> Element:
        element = SubElement(parent, f"define-{tag}", name=name)
        if label != name and label.isprintable():
            SubElement(element, "label").text = label
        element.append(content)
        return Element(tag, name=name)

    def _reference(self, name: str) -> Element:
        return Element(self.tags.get(name, "gate"), name=self.names[name])

    def _gate(self, owner: str, formula: Element) -> Element:
        return self._define(self.tree, "gate", self._legal(owner), owner, formula)

    def _failed(self, count: int, inputs: tuple[str, ...]) -> Element:
        """The formula: at least `count` of the inputs have failed."""
        events = [self._reference(name) for name in inputs]
        if not 0 < count <= len(events):
            opposite = self._gate(inputs[0], _element("not", events[0]))
            return _element("or" if count <= 0 else "and", events[0], opposite)
        if len(events) == 1:
            return events[0]
        if count in (1, len(events)):
            return _element("or" if count == 1 else "and", *events)
        formula = _element("atleast", *events)
        formula.set("min", str(count))
        return formula

    def component(self, part: Component) -> None:
        own = self._legal(part.name) if part.needs else self.names[part.name]
        tag = _tag(part)
        state = Element("constant", value=str(bool(part.initial_failure)).lower())
        content = state if tag == "house-event" else _probability(part)
        assert content is not None
        event = self._define(self.data, tag, own, part.name, content)
        if part.needs:
            starved = [
                self._gate(part.name, self._failed(len(n.suppliers), n.suppliers))
                for n in part.needs
            ]
            self._define(
                self.tree, "gate", self.names[part.name], part.name, _element("or", event, *starved)
            )

    def function(self, gate: Gate) -> None:
        formula = self._failed(len(gate.inputs) - gate.need + 1, gate.inputs)
        if gate.most is not None:
            enough = self._gate(gate.name, self._failed(len(gate.inputs) - gate.most, gate.inputs))
            formula = _element(
                "or", self._gate(gate.name, formula), self._gate(gate.name, _element("not", enough))
            )
        if gate.negated:
            formula = _element("not", self._gate(gate.name, formula))
        self._define(self.tree, "gate", self.names[gate.name], gate.name, formula)


def _obstacles(scenario: Scenario) -> list[Use]:
    found = OPEN_PSA.obstacles(scenario)
    for part in scenario.components:
        is_restored = part.repair or part.maintenance or part.test
        if (is_restored or part.failed_at_start) and _probability(part) is None:
            words = "repair, maintenance, tests or `failed_at_start` with these laws and keys"
            found.append(Use(None, words, part.name))
    loops = (step for step in scenario.logic.steps if len(step) > 1)
    found += [Use(None, "supply loops", name) for loop in loops for name in loop]
    if not any(node.inputs for node in scenario.logic.nodes.values()):
        found.append(Use(None, "a scenario without any function"))
    return found


def _without_idle_laws(part: Component) -> Component:
    """A law by which a component never ages, or is never hit, need not be expressible."""
    if not part.duty and not isinstance(part.failure, laws.Probability):
        part = replace(part, failure=None)
    return replace(part, hit_repair=None)


def openpsa_xml(scenario: Scenario) -> bytes:
    """The model's XML. Names that XML does not allow are changed, and kept as labels.

    Raises InputError, which lists all that Open-PSA cannot express.
    """
    scenario = replace(scenario, components=tuple(map(_without_idle_laws, scenario.components)))
    if obstacles := _obstacles(scenario):
        raise InputError(OPEN_PSA.refusal(obstacles))
    writer = _Writer(scenario)
    for part in scenario.components:
        writer.component(part)
    for function in scenario.functions:
        assert isinstance(function, Gate)
        writer.function(function)
    indent(writer.root)
    return tostring(writer.root, encoding="utf-8", xml_declaration=True) + b"\n"
