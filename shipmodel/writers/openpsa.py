"""A static scenario as an Open-PSA model."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from shipmodel.errors import InputError
from shipmodel.model import laws
from shipmodel.model.names import visible
from shipmodel.model.parts import Component, Gate, Standby
from shipmodel.model.scenario import Scenario


def _refusal(what: str) -> InputError:
    return InputError(f"Open-PSA fault trees cannot express {what}; convert to .yaml instead")


def _element(tag: str, *children: Element | float) -> Element:
    element = Element(tag)
    element.extend(c if isinstance(c, Element) else Element("float", value=repr(float(c))) for c in children)
    return element


def _life(law: laws.Law | None, part: Component) -> Element:
    time, duty = Element("system-mission-time"), part.duty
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
            "mul", law.wear_at_interval, _element("pow", _element("div", time, law.interval / duty), law.shape)
        )
        return _element("exponential", 1.0, _element("add", _element("mul", law.random_rate * duty, time), wear))
    raise _refusal(f"the {type(law).__name__.lower()} law of '{part.name}'")


def _probability(part: Component) -> Element:
    failure, repair, plan = laws.constant_rate(part.failure), laws.constant_rate(part.repair), part.maintenance
    for key in ("crew", "store", "delay", "strikes"):
        if getattr(part, key):
            raise _refusal(f"the {key.replace('strikes', 'common-cause shock')} of '{part.name}'")
    time = Element("system-mission-time")
    if not (part.repair or plan or part.failed_at_start):
        return _life(part.failure, part)
    if failure and part.duty and repair is not None and not plan:
        return _element("GLM", part.initial_failure, failure * part.duty, repair, time)
    if failure and part.duty and plan and not (part.repair or plan.duration or part.initial_failure):
        return _element("periodic-test", failure * part.duty, part.maintenance_interval, part.first_maintenance, time)
    raise _refusal(f"the repair or maintenance of '{part.name}' with these laws")


def _tag(part: Component) -> str:
    return "house-event" if part.is_house_event and not part.strikes else "basic-event"


class _Writer:
    def __init__(self, scenario: Scenario) -> None:
        self.root, self.taken = Element("opsa-mef"), set[str]()
        self.tree, self.data = (
            SubElement(self.root, "define-fault-tree", name="model"),
            SubElement(self.root, "model-data"),
        )
        self.names = {name: self._legal(name) for name in sorted(scenario.logic.nodes, key=lambda n: n != visible(n))}
        self.tags = {part.name: _tag(part) for part in scenario.components if not part.needs}

    def _legal(self, name: str) -> str:
        base = legal = re.sub(
            r"^(?=[^A-Za-z_])", "_", re.sub(r"[^A-Za-z0-9_-]|(?<![A-Za-z0-9_])-|-$", "_", visible(name))
        )
        while legal.lower() in self.taken:
            legal = f"{base}_{len(self.taken)}" if legal == base else f"{legal}_"
        self.taken.add(legal.lower())
        return legal

    def _define(self, parent: Element, tag: str, name: str, label: str, content: Element) -> Element:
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
        formula = _element("or" if count == 1 else "and" if count == len(events) else "atleast", *events)
        formula.attrib.update({"min": str(count)} if formula.tag == "atleast" else {})
        return formula

    def component(self, part: Component) -> None:
        own = self._legal(part.name) if part.needs else self.names[part.name]
        tag, state = _tag(part), Element("constant", value=str(bool(part.initial_failure)).lower())
        event = self._define(self.data, tag, own, part.name, state if tag == "house-event" else _probability(part))
        if part.needs:
            starved = [self._gate(part.name, self._failed(len(n.suppliers), n.suppliers)) for n in part.needs]
            self._define(self.tree, "gate", self.names[part.name], part.name, _element("or", event, *starved))

    def function(self, gate: Gate) -> None:
        formula = self._failed(len(gate.inputs) - gate.need + 1, gate.inputs)
        if gate.most is not None:
            enough = self._gate(gate.name, self._failed(len(gate.inputs) - gate.most, gate.inputs))
            formula = _element("or", self._gate(gate.name, formula), self._gate(gate.name, _element("not", enough)))
        if gate.negated:
            formula = _element("not", self._gate(gate.name, formula))
        self._define(self.tree, "gate", self.names[gate.name], gate.name, formula)


def openpsa_xml(scenario: Scenario) -> bytes:
    """Names that XML does not allow are changed, and kept as labels."""
    features = {"a voyage": scenario.voyage, "hits": scenario.hits, "a chain": scenario.chain}
    for what, present in (
        features | {"dependencies or suspension": scenario.dependencies or scenario.ageing_rules}
    ).items():
        if present:
            raise _refusal(what)
    if loop := next((step for step in scenario.logic.steps if len(step) > 1), None):
        raise _refusal(f"the supply loop through {', '.join(loop)}")
    if not any(node.inputs for node in scenario.logic.nodes.values()):
        raise _refusal("a scenario without any function")
    writer = _Writer(scenario)
    for part in scenario.components:
        writer.component(part)
    for function in scenario.functions:
        if not isinstance(function, Gate) or isinstance(function, Standby):
            raise _refusal(f"the dynamic function '{visible(function.name)}'")
        writer.function(function)
    indent(writer.root)
    return tostring(writer.root, encoding="utf-8", xml_declaration=True) + b"\n"
