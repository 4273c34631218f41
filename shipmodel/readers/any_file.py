"""Any supported file as a scenario document. A fault tree's reader is loaded when it is needed."""

from collections.abc import Sequence
from pathlib import Path

from shipmodel.errors import InputError, Where
from shipmodel.files import decode, read_bytes
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.yaml_file import parse_yaml

SUFFIXES = (".yaml", ".yml", ".json", ".xml", ".dft")


def read_document(paths: Sequence[Path], time: float | str | None) -> Node:
    """The document of a file, by its suffix. `time` is a fault tree's mission time."""
    if not paths:
        raise InputError("give at least one file")
    mission = None if time is None else to_node(time, Where(path="time"))
    first, where = paths[0], Where(str(paths[0]))
    if all(path.suffix.lower() == ".xml" for path in paths):
        from shipmodel.readers.openpsa import read_openpsa

        return read_openpsa(paths, mission)
    if len(paths) > 1:
        raise InputError(
            "only Open-PSA models (.xml) can span several files; give one file",
            Where(str(paths[1])),
        )
    if first.suffix.lower() in (".csv", ".xlsx"):
        raise InputError(
            f"is a table, not a scenario; `shipram import {first}` writes a scenario for it", where
        )
    text = decode(read_bytes(first), str(first))
    if first.suffix.lower() == ".dft":
        from shipmodel.readers.galileo import read_galileo

        return read_galileo(text, str(first), mission)
    if mission:
        raise InputError(
            "--time is for fault-tree files; a scenario gives its own 'horizon' and 'at'", where
        )
    return parse_yaml(text, str(first))
