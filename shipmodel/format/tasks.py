"""The `tasks` of a scenario: levels or a decision table, and costs."""

from collections.abc import Collection

from shipmodel.model.parts import Level, Task, Voyage
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities

_INPUT = "component or function"


def read_tasks(
    entries: dict[str, Node], read: Quantities, names: Collection[str], voyage: Voyage | None
) -> tuple[Task, ...]:
    tasks = []
    for name, node in entries.items():
        keys = node.fields(optional=["levels", "table", "cost_per_loss", "cost_per_hour"])
        if ("levels" in keys) == ("table" in keys):
            raise node.error("give either 'levels' or 'table'")
        levels = _read_levels(keys["levels"], read, names) if "levels" in keys else _table(keys["table"], read, names)
        costs = (_read_costs(keys.get(key), read, voyage) for key in ("cost_per_loss", "cost_per_hour"))
        tasks.append(Task(name, levels, *costs))
    return tuple(tasks)


def _read_levels(node: Node, read: Quantities, names: Collection[str]) -> tuple[Level, ...]:
    rows = (item.fields(["when", "degree"]) for item in node.items())
    return tuple(Level(read.probability(row["degree"]), up=(row["when"].choice(_INPUT, names),)) for row in rows)


def _table(node: Node, read: Quantities, names: Collection[str]) -> tuple[Level, ...]:
    """The first row whose units have all failed gives the degree; with none, it is 1."""
    levels: list[Level] = []
    for item in node.items():
        row = item.fields(["failed", "degree"])
        failed = row["failed"].choices(_INPUT, names)
        for earlier in levels:
            if set(earlier.down) <= set(failed):
                raise item.error(f"never applies, as the row for [{', '.join(earlier.down)}] comes first; move it up")
        levels.append(Level(read.probability(row["degree"]), down=failed))
    return (*levels, Level(1.0))


def _read_costs(node: Node | None, read: Quantities, voyage: Voyage | None) -> tuple[float, ...]:
    phases = [phase.name for phase in voyage.phases] if voyage else [""]
    if node is None or not node.is_mapping:
        return (read.number(node, 0) if node else 0.0,) * len(phases)
    if voyage is None:
        raise node.error("costs per phase need a 'voyage'; give one number instead")
    costs = node.fields(optional=phases)
    return tuple(read.number(costs[phase], 0) if phase in costs else 0.0 for phase in phases)
