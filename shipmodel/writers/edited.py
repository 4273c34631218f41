"""A changed scenario as the user's own file with only the changes made, so that comments stay."""

import io
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from shipmodel.errors import InputError, Where
from shipmodel.files import decode, read_bytes
from shipmodel.format.libraries import with_libraries
from shipmodel.model.scenario import Scenario
from shipmodel.readers.yaml_file import parse_yaml
from shipmodel.source import Source
from shipmodel.writers.document import document_data, document_text, relative_name, source_of

_YAML = (".yaml", ".yml")
EDITED_SUFFIXES = (*_YAML, ".json")


def without_printed_values(source: Source) -> Source:
    """Return the source without its published values, which a changed design would contradict."""
    measures = source.document.entries().get("measures")
    if measures is None or "printed" not in measures.texts():
        return source
    entries = (each.entries() for each in (measures.items() if measures.is_list else [measures]))
    return source.with_key(
        "measures", [{k: v for k, v in each.items() if k != "printed"} for each in entries]
    )


def edited_text(scenario: Scenario, path: Path) -> str:
    """Return the text for a file at `path`.

    That is the file from which the scenario was read, with the differences written into it. If that
    would read as another scenario, as when an alias shares a changed value, it is written anew.
    """
    if path.suffix.lower() not in EDITED_SUFFIXES:
        raise InputError("the name must end in .yaml or .json", Where(str(path)))
    source = source_of(scenario)
    original = Path(source.document.where.file or "")
    if path.suffix.lower() in _YAML and original.suffix.lower() in _YAML:
        wanted = document_data(source, path)
        with suppress(InputError, YAMLError):
            text = _with_differences(original, wanted, path)
            if document_data(_source_in(text, path), path) == wanted:
                return text
    return document_text(scenario, path)


def _source_in(text: str, path: Path) -> Source:
    return Source(with_libraries(parse_yaml(text, str(path)), path.parent), path.parent)


def _with_differences(original: Path, wanted: dict[str, Any], path: Path) -> str:
    text = decode(read_bytes(original), str(original))
    yaml = YAML()
    yaml.preserve_quotes = True
    yaml.width = sys.maxsize
    yaml.indent(mapping=2, sequence=4, offset=2)
    tree = yaml.load(text)
    before = document_data(_source_in(text, original), original)
    if before.get("parameters") != wanted.get("parameters"):
        tree.setdefault("parameters", {})  # all of them may come from a library
    _update(tree, before, wanted)
    if "include" in tree and original.parent.resolve() != path.parent.resolve():
        names = [tree["include"]] if isinstance(tree["include"], str) else tree["include"]
        tree["include"] = [relative_name(original.parent / name, path) for name in names]
    written = io.StringIO()
    yaml.dump(tree, written)
    return written.getvalue()


def _update(tree: Any, before: Any, after: Any) -> Any:
    """Return the `tree`, which reads as `before`, with the least changes to read as `after`."""
    if before == after:
        return tree
    if all(isinstance(each, dict) for each in (tree, before, after)):
        for key in before.keys() - after.keys():
            tree.pop(key, None)
        for key, value in after.items():
            if key not in before or value != before[key]:
                # A library's parameter is not in the tree yet, and can only be replaced as a whole.
                tree[key] = _update(tree[key], before.get(key), value) if key in tree else value
        return tree
    if all(isinstance(each, list) for each in (tree, before, after)) and len(before) == len(after):
        for i, (old, new) in enumerate(zip(before, after, strict=True)):
            tree[i] = _update(tree[i], old, new)
        return tree
    return after
