"""From a document to a checked scenario.

The document is kept, so that it can be built again with changes.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from shipmodel.errors import InputError, Where, unknown
from shipmodel.files import PathLike, without_garbage_collection
from shipmodel.format.libraries import is_library, with_libraries
from shipmodel.format.parameters import read_parameters
from shipmodel.format.scenario import SCENARIO, read_scenario
from shipmodel.format.uncertain_inputs import UncertainInputs
from shipmodel.format.values import Scope
from shipmodel.model.parts import Parameter
from shipmodel.model.scenario import FORMAT, Edit, Scenario
from shipmodel.model.uncertainty import UncertainInput
from shipmodel.readers.any_file import read_document
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.quantities import Quantities


@dataclass(frozen=True)
class Source:
    """A document, the folder of its tables, the parameters that were set since, and any draws."""

    document: Node
    folder: Path
    overrides: Mapping[str, Node] = field(default_factory=dict)
    tables: dict[object, Any] = field(default_factory=dict)
    draws: Mapping[str, float] = field(default_factory=dict)

    def with_parameters(self, values: Mapping[str, float | str]) -> "Source":
        """The same, with other values for some parameters."""
        new = {
            name: to_node(value, Where(path=f"parameter {name}")) for name, value in values.items()
        }
        return replace(self, overrides={**self.overrides, **new})

    def with_key(self, key: str, value: object) -> "Source":
        """The same, with another value for one of the top-level keys."""
        entries = self.document.entries() | {key: to_node(value, Where(path=key))}
        return replace(self, document=Node(entries, self.document.where))

    def with_edit(self, edit: Edit) -> "Source":
        """The same, with these keys merged into its own. A parameter is set, as by `--set`."""
        keys = to_node(edit, Where()).entries()
        values = keys.pop("parameters").entries() if "parameters" in keys else {}
        document = _merged(self.document, Node(keys, self.document.where))
        return replace(self, document=document, overrides={**self.overrides, **values})

    def with_draws(self, values: Mapping[str, float]) -> "Source":
        """The same, with these values drawn for its uncertain inputs other than parameters."""
        return replace(self, draws=values)

    def build(self) -> Scenario:
        """Read and check the scenario. Raises InputError."""
        _check_format(self.document)
        scope, file = Scope(inputs=UncertainInputs(self.draws)), self.document.where.file
        entry = SCENARIO.read(self.document, scope)
        values, ranges, laws = read_parameters(entry["parameters"], self.overrides)
        in_force = {**values, **self.overrides}
        scope.inputs.add_parameters(laws, in_force)
        for value in (*values.values(), *self.overrides.values()):
            Quantities(in_force).any_unit(value)  # checked apart, so as not to count as a use
        quantities = scope.quantities = Quantities(in_force)
        scenario = read_scenario(entry, self.folder, self.tables)

        unused = [name for name in self.overrides if name not in quantities.used]
        for name in unused:
            if name not in values:
                raise unknown("parameter", name, [*values, *quantities.used], Where(file))
        notes = [f"the parameter '{name}' is set but not used" for name in unused]
        parameters = tuple(
            Parameter(name, quantities.any_unit(node), ranges.get(name))
            for name, node in quantities.parameters.items()
        )
        in_use = (UncertainInput(name, laws[name]) for name in laws if name in quantities.used)
        return replace(
            scenario,
            uncertain=(*in_use, *scope.inputs.found.values()),
            name=entry["name"] or Path(file).stem or "scenario",
            parameters=parameters,
            notes=(*scenario.notes, *notes),
            source=self,
        )


def _merged(base: Node | None, edit: Node) -> Node:
    """Mappings are merged key by key. A null stays, since it may remove a key that is inherited."""
    if base is None or not (base.is_mapping and edit.is_mapping):
        return edit
    own = base.entries()
    new = {key: _merged(own.get(key), node) for key, node in edit.entries().items()}
    return Node(own | new, base.where)


def load(
    path: PathLike | Sequence[PathLike],
    parameters: Mapping[str, float | str] | None = None,
    *,
    time: float | str | None = None,
) -> Scenario:
    """Read and check a scenario, a Galileo tree or an Open-PSA model.

    Parameters
    ----------
    path : path, or list of paths
        A .yaml, .json, .dft or .xml file. Only an Open-PSA model may span several.
    parameters : mapping, optional
        Other values for some of the file's parameters. They may carry units.
    time : float or str, optional
        The mission time of a fault tree, in hours or with a unit.

    Returns
    -------
    Scenario

    Raises
    ------
    InputError
        If it is wrong. The message gives the file, the line, the key and the likely fix.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("pump.yaml").write_text("{format: 1, horizon: $days, components: {pump: {}}}")
    >>> shipram.load("pump.yaml", {"days": "2 d"}).horizon
    48.0
    """
    given = [path] if isinstance(path, str | os.PathLike) else path
    paths = [Path(each) for each in given]
    with without_garbage_collection():
        document, folder = read_document(paths, time), paths[0].parent
        if is_library(document):
            raise InputError(
                "has no components, and so is a library; name it under 'include' in a scenario",
                document.where,
            )
        source = Source(with_libraries(document, folder), folder)
        return source.with_parameters(parameters or {}).build()


def build(document: Mapping[str, object] | None = None, /, **keys: object) -> Scenario:
    """Build and check a scenario from the keys of a scenario file.

    Parameters
    ----------
    document : mapping, optional
        The keys and their values, as Python data. `format` may be left out.
    **keys : Python data
        More of them, which go before those of `document`.

    Returns
    -------
    Scenario

    Raises
    ------
    InputError
        If it is wrong. The message gives the key and the likely fix.

    Examples
    --------
    >>> shipram.build(horizon="1 y", components={"pump": {"failure": {"mean": 2000}}})
    <Scenario 'scenario': 1 components, 5 measures>
    """
    written = to_node({"format": FORMAT, **(document or {}), **keys}, Where())
    return Source(with_libraries(written, Path()), Path()).build()


def _check_format(document: Node) -> None:
    entries = document.entries()
    if "format" in entries and entries["format"].value != str(FORMAT):
        version = entries["format"].text("a version number")
        raise entries["format"].error(
            f"this shipram reads format {FORMAT}, not {version}; upgrade, or write format: 1"
        )
    if not any(key.lower() == "format" for key in entries):
        raise document.error(f"'format' is missing. Start the file with the line: format: {FORMAT}")
