"""What surrounds the components: crews, stores, the voyage, compartments and hits."""

from shipmodel.model.parts import Compartment, Crew, Hits, Phase, Store, Voyage
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities

ORDERS = ("fifo", "priority", "preemptive")
STRATEGIES = ("when_due", "before_due")


def read_crews(entries: dict[str, Node], read: Quantities) -> tuple[Crew, ...]:
    crews = []
    for name, node in entries.items():
        keys = node.fields(optional=["size", "order"]) if node.is_mapping else {"size": node}
        order = keys["order"].choice("order", ORDERS) if "order" in keys else "fifo"
        crews.append(Crew(name, read.count(keys["size"], 1) if "size" in keys else 1, order))
    return tuple(crews)


def read_stores(entries: dict[str, Node], read: Quantities) -> tuple[Store, ...]:
    return tuple(Store(name, read.count(node)) for name, node in entries.items())


def read_voyage(node: Node, read: Quantities) -> Voyage:
    keys = node.fields(["phases"], ["maintenance"])
    strategy = keys["maintenance"].choice("strategy", STRATEGIES) if "maintenance" in keys else "when_due"
    voyage = Voyage(tuple(_read_phase(item, read) for item in keys["phases"].items()), strategy == "before_due")
    if voyage.period < 1e-4:
        raise keys["phases"].error("the phases take no time; give one of them a duration")
    if voyage.before_due and not voyage.port_offsets:
        raise keys["maintenance"].error("before_due needs a port; add 'port: true' to a phase")
    return voyage


def _read_phase(node: Node, read: Quantities) -> Phase:
    keys = node.fields(["name", "duration"], ["repairs", "port", "ageing"])
    return Phase(
        name=keys["name"].text(),
        duration=read.time(keys["duration"]),
        repairs="repairs" not in keys or keys["repairs"].flag(),
        port="port" in keys and keys["port"].flag(),
        ageing=read.number(keys["ageing"], 0) if "ageing" in keys else 1.0,
    )


def read_phase_name(node: Node, voyage: Voyage | None) -> str:
    """The name of a phase in which something can be seen, so one that takes time."""
    if voyage is None:
        raise node.error("the scenario has no phases; add a 'voyage'")
    name = node.choice("phase", [phase.name for phase in voyage.phases])
    if not any(phase.duration for phase in voyage.phases if phase.name == name):
        raise node.error(f"the phase '{name}' takes no time, so nothing is up or down in it; give it a duration")
    return name


def read_during(node: Node, voyage: Voyage | None) -> tuple[str, ...]:
    """The phases that count, in the order of the voyage."""
    named = node.choices("phase", [read_phase_name(item, voyage) for item in node.items()])
    assert voyage
    return tuple(dict.fromkeys(phase.name for phase in voyage.phases if phase.name in named))


def read_compartments(node: Node, read: Quantities) -> tuple[Compartment, ...]:
    if node.is_mapping:
        weighted = tuple(Compartment(name, read.number(weight, 0)) for name, weight in node.entries().items())
        if not any(compartment.weight for compartment in weighted):
            raise node.error("at least one compartment must have a weight above 0")
        return weighted
    if node.is_list:
        return tuple(map(Compartment, node.choices("compartment", {item.text() for item in node.items()})))
    return tuple(Compartment(str(i + 1)) for i in range(read.count(node, 1, 1_000_000)))


def read_hits(node: Node, read: Quantities, setting: Scenario) -> Hits:
    keys = node.fields(optional=["rate", "at"])
    if len(keys) != 1:
        raise node.error("give either 'rate' or 'at'")
    if not setting.compartments:
        raise node.error("hits need something to hit; add 'compartments'")
    if "rate" in keys:
        return Hits(rate=read.rate(keys["rate"]))
    return Hits(times=tuple(sorted(read.time(item) for item in keys["at"].items())))
