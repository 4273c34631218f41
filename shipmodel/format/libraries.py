"""`include`: types, modules and parameters that several scenarios share."""

import os
from collections.abc import Iterator
from pathlib import Path

from shipmodel.files import decode, no_such_file, read_bytes
from shipmodel.model.scenario import FORMAT
from shipmodel.readers.document import Node
from shipmodel.readers.yaml_file import parse_yaml

_SHARED = ("parameters", "types", "modules")
_LIBRARY_KEYS = ("format", "name", "include", *_SHARED)


def is_library(document: Node) -> bool:
    """Whether a file holds nothing but what others include."""
    keys = document.entries().keys() if document.is_mapping else set()
    return keys <= set(_LIBRARY_KEYS) and not keys.isdisjoint((*_SHARED, "include"))


def with_libraries(document: Node, folder: Path) -> Node:
    """The document with all that it includes written into it, so that it no longer needs the files.

    A scenario may give a library's parameter another value. Any other name is defined only once.
    """
    own = document.entries()
    if "include" not in own:
        return document
    shared: dict[str, dict[str, Node]] = {key: {} for key in _SHARED}
    for keys in (*_libraries(own.pop("include"), folder), own):
        for key in (key for key in _SHARED if key in keys):
            for name, node in keys[key].entries().items():
                if name in shared[key] and not (key == "parameters" and keys is own):
                    first = shared[key][name].where
                    raise node.error(f"is already defined at {first.file}:{first.line}; rename one")
                shared[key][name] = node
    merged = {
        key: Node(nodes, own.get(key, document).where) for key, nodes in shared.items() if nodes
    }
    return Node(own | merged, document.where)


def _libraries(include: Node, folder: Path) -> Iterator[dict[str, Node]]:
    """The keys of each file, once however often it is included."""
    pending = [(name, folder) for name in include.items()]
    seen = set()
    while pending:
        name, beside = pending.pop(0)
        path = beside / name.text("a file name")
        if not os.path.exists(path):
            raise name.error(f"{path}: {no_such_file(path)}")
        if path.resolve() not in seen:
            seen.add(path.resolve())
            keys = _read_library(path)
            yield keys
            if "include" in keys:
                pending += [(inner, path.parent) for inner in keys["include"].items()]


def _read_library(path: Path) -> dict[str, Node]:
    keys = parse_yaml(decode(read_bytes(path), str(path)), str(path)).entries()
    for key, node in keys.items():
        if key not in _LIBRARY_KEYS:
            raise node.error(
                f"a library holds only {', '.join(_LIBRARY_KEYS)}; move this out of it"
            )
        if key == "format" and node.value != str(FORMAT):
            raise node.error(f"this shipram reads format {FORMAT}; upgrade, or write format: 1")
    return keys
