"""From a document to a checked scenario. The document is kept, so that it can be built again with changes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from shipmodel.document import Node, to_node
from shipmodel.errors import InputError, Where, unknown
from shipmodel.files import PathLike, decode, read_bytes
from shipmodel.parts import Pacing, Parameter
from shipmodel.quantities import Quantities
from shipmodel.readers.yaml_file import parse_yaml
from shipmodel.scenario import FORMAT, Scenario
from shipmodel.sections.components import read_components
from shipmodel.sections.functions import read_functions
from shipmodel.sections.measures import default_measures, read_measures
from shipmodel.sections.setting import read_compartments, read_crews, read_hits, read_stores, read_voyage
from shipmodel.sections.tasks import read_tasks

KEYS = (
    "name", "horizon", "parameters", "crews", "stores", "components", "functions", "suspend_when_down", "voyage",
    "compartments", "hits", "tasks", "investment", "measures",
)  # fmt: skip


@dataclass(frozen=True)
class Source:
    document: Node
    folder: Path
    overrides: Mapping[str, Node] = field(default_factory=dict)

    def with_parameters(self, values: Mapping[str, float | str]) -> "Source":
        new = {name: to_node(value, Where(path=f"parameter {name}")) for name, value in values.items()}
        return replace(self, overrides={**self.overrides, **new})

    def with_key(self, key: str, value: object) -> "Source":
        entries = self.document.entries() | {key: to_node(value, Where(path=key))}
        return replace(self, document=Node(entries, self.document.where))

    def build(self) -> Scenario:
        _check_format(self.document)
        keys = self.document.fields(["format"], KEYS)
        values, ranges = _read_parameters(keys.get("parameters"))
        read = Quantities({**values, **self.overrides})
        scenario = _read_scenario(keys, read, self.document)
        for name in self.overrides:
            if name not in values and name not in read.used:
                raise unknown("parameter", name, [*values, *read.used - set(values)], Where(self.document.where.file))
        parameters = (Parameter(n, read.any_unit(node), ranges.get(n)) for n, node in read.parameters.items())
        name = keys["name"].text("text") if "name" in keys else Path(self.document.where.file).stem or "scenario"
        return replace(scenario, name=name, parameters=tuple(parameters), source=self)


def load(path: PathLike, parameters: Mapping[str, float | str] | None = None) -> Scenario:
    """Read and check a scenario file, YAML or JSON. `parameters` override those in the file."""
    file = Path(path)
    if file.suffix.lower() in (".xml", ".dft"):
        raise InputError("Open-PSA and Galileo files are not supported; give a YAML or JSON scenario", Where(str(file)))
    document = parse_yaml(decode(read_bytes(file), str(file)), str(file))
    return Source(document, file.parent).with_parameters(parameters or {}).build()


def build(document: Mapping[str, object] | None = None, /, **keys: object) -> Scenario:
    """Build and check a scenario from the keys of a scenario file, given as a dict or as arguments."""
    return Source(to_node({"format": FORMAT, **(document or {}), **keys}, Where()), Path()).build()


def _check_format(document: Node) -> None:
    entries = document.entries()
    if "format" in entries and entries["format"].value != str(FORMAT):
        version = entries["format"].text("a version number")
        raise entries["format"].error(f"this shipram reads format {FORMAT}, not {version}; upgrade, or write format: 1")
    if not any(key.lower() == "format" for key in entries):
        raise document.error(f"'format' is missing. Start the file with the line: format: {FORMAT}")


def _read_parameters(node: Node | None) -> tuple[dict[str, Node], dict[str, tuple[float, float]]]:
    values, ranges, plain = {}, {}, Quantities()
    for name, entry in node.entries().items() if node else ():
        values[name] = entry
        if entry.is_mapping:
            keys = entry.fields(["value", "range"])
            values[name] = keys["value"]
            ends = [plain.any_unit(end) for end in keys["range"].items()]
            if len(ends) != 2 or ends[0] >= ends[1]:
                raise keys["range"].error("expected [low, high] with low below high")
            ranges[name] = (ends[0], ends[1])
        plain.any_unit(values[name])
    return values, ranges


def _read_scenario(keys: dict[str, Node], read: Quantities, document: Node) -> Scenario:
    def entries(key: str) -> dict[str, Node]:
        return keys[key].entries() if key in keys else {}

    components, functions, tasks = entries("components"), entries("functions"), entries("tasks")
    if not components:
        raise keys.get("components", document).error("a scenario needs at least one entry under 'components'")
    for name, node in (*functions.items(), *tasks.items()):
        if name in components or (name in functions and node is not functions[name]):
            raise node.error(f"'{name}' already names a component or function; rename one of them")
    nodes = components | functions
    setting = Scenario(
        components=(),
        horizon=read.time(keys["horizon"], positive=True) if "horizon" in keys else None,
        crews=read_crews(entries("crews"), read),
        stores=read_stores(entries("stores"), read),
        voyage=read_voyage(keys["voyage"], read) if "voyage" in keys else None,
        compartments=read_compartments(keys["compartments"], read) if "compartments" in keys else (),
        investment=read.number(keys["investment"], 0) if "investment" in keys else 0.0,
    )
    suspend = keys.get("suspend_when_down")
    scenario = replace(
        setting,
        components=read_components(components, read, nodes, setting),
        functions=read_functions(functions, read, nodes),
        tasks=read_tasks(tasks, read, nodes, setting.voyage),
        hits=read_hits(keys["hits"], read, setting) if "hits" in keys else None,
        pacings=(Pacing(suspend.choice("component or function", nodes), tuple(components), 0.0),) if suspend else (),
    )
    if cycle := scenario.logic.forbidden_cycle():
        raise nodes[cycle[0]].error(f"cycle: {' -> '.join(cycle)}. Only components may depend on each other in a loop")
    measures = read_measures(keys["measures"], read, scenario) if "measures" in keys else default_measures(scenario)
    return replace(scenario, measures=measures)
