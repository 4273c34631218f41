"""The `components` of a scenario."""

from collections.abc import Collection

from shipmodel.format.laws import read_duration, read_life
from shipmodel.model.parts import Component, Maintenance, Need
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities

KEYS = (
    "failure", "repair", "hit_repair", "delay", "duty", "crew", "store", "needs", "start_failure", "maintenance",
    "in", "cost", "failed_at_start", "dormancy",
)  # fmt: skip


def read_components(
    entries: dict[str, Node], read: Quantities, names: Collection[str], setting: Scenario
) -> tuple[Component, ...]:
    places = dict.fromkeys(compartment.name for compartment in setting.compartments)
    return tuple(_read_component(name, node, read, names, setting, places) for name, node in entries.items())


def _read_component(
    name: str, node: Node, read: Quantities, names: Collection[str], setting: Scenario, places: Collection[str]
) -> Component:
    if "route" in node.entries():
        raise node.error("a route needs a grid to run through; add 'layout: {decks: ..., zones: ...}'")
    keys = node.fields(optional=KEYS)
    if "failed_at_start" in keys and "failure" in keys and "probability" in keys["failure"].entries():
        raise keys["failed_at_start"].error("the probability law already says so; remove one")
    for key in ("crew", "store", "delay"):
        if key in keys and "repair" not in keys and "hit_repair" not in keys:
            raise keys[key].error(f"'{key}' has no effect without 'repair'; add a repair law or remove '{key}'")
    if "hit_repair" in keys and "in" not in keys:
        raise keys["hit_repair"].error("no hit reaches a component without 'in'; add its compartments")
    maintenance = _read_maintenance(keys["maintenance"], read) if "maintenance" in keys else None
    every = maintenance.every if maintenance else None
    return Component(
        name=name,
        failure=read_life(keys["failure"], read, every) if "failure" in keys else None,
        repair=read_duration(keys["repair"], read) if "repair" in keys else None,
        hit_repair=read_duration(keys["hit_repair"], read) if "hit_repair" in keys else None,
        delay=read_duration(keys["delay"], read) if "delay" in keys else None,
        duty=read.probability(keys["duty"]) if "duty" in keys else 1.0,
        crew=keys["crew"].choice("crew", [crew.name for crew in setting.crews]) if "crew" in keys else None,
        store=keys["store"].choice("store", [store.name for store in setting.stores]) if "store" in keys else None,
        needs=_read_needs(name, keys["needs"], names) if "needs" in keys else (),
        start_failure=read.probability(keys["start_failure"]) if "start_failure" in keys else 0.0,
        maintenance=maintenance,
        compartments=keys["in"].choices("compartment", places) if "in" in keys else (),
        cost=read.number(keys["cost"], positive=True) if "cost" in keys else 1.0,
        failed_at_start=read.probability(keys["failed_at_start"]) if "failed_at_start" in keys else 0.0,
        dormancy=read.probability(keys["dormancy"]) if "dormancy" in keys else 1.0,
    )


def _read_needs(name: str, node: Node, names: Collection[str]) -> tuple[Need, ...]:
    needs = []
    for commodity, suppliers in node.entries().items():
        needs.append(Need(commodity, suppliers.choices("component or function", names)))
        if name in needs[-1].suppliers:
            raise suppliers.error(f"'{name}' cannot supply itself; remove it from the list")
    return tuple(needs)


def _read_maintenance(node: Node, read: Quantities) -> Maintenance:
    keys = node.fields(["every"], ["duration", "reset_by_repair", "first"])
    every = read.time(keys["every"], positive=True)
    if every < 1e-4:
        raise keys["every"].error(f"must be at least 1e-4 h, not {every:g} h")
    return Maintenance(
        every=every,
        duration=read.time(keys["duration"]) if "duration" in keys else 0.0,
        reset_by_repair="reset_by_repair" in keys and keys["reset_by_repair"].flag(),
        first=read.time(keys["first"], positive=True) if "first" in keys else None,
    )
