"""YAML 1.2 and JSON text to a document, and Python data back to YAML."""

import io
import re
import sys
import unicodedata
import warnings
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.emitter import Emitter

from shipmodel.errors import InputError, Where
from shipmodel.readers.document import DEEPEST, Node
from shipmodel.readers.long_yaml import composed_quickly

MOST_WRITTEN, MOST_VALUES = 300_000, 1_000_000  # in the text, and once aliases are expanded
_LONG = 20_000  # characters, from which a second parser is worth loading
_SCALAR, _MAPPING = "scalar", "mapping"  # the `id` of a node, from either parser


def parse_yaml(text: str, file: str) -> Node:
    """The document in this text. Raises InputError with the file and the line."""
    if text.count(",") + text.count("\n") > MOST_WRITTEN or len(text) > 30 * MOST_WRITTEN:
        raise InputError(
            f"is too large for a scenario (over {MOST_WRITTEN:,} items); put the data in a table",
            Where(file),
        )
    # With so many open brackets, the parser would take minutes to say so.
    if text.count("[") + text.count("{") - text.count("]") - text.count("}") > 1000:
        raise InputError("is nested too deeply, or never closes its brackets", Where(file))
    if text.lstrip().startswith("{"):
        text = text.replace("\t", " ")  # JSON may be indented with tabs; YAML may not
    text = unicodedata.normalize("NFC", text)
    root = (len(text) > _LONG and composed_quickly(text)) or _composed(text, file)
    if root is None:
        raise InputError("is empty. `shipram example` lists scenarios to start from", Where(file))
    if _expanded_size(root, {}, file, 0) > MOST_VALUES:
        raise InputError(
            f"expands to more than {MOST_VALUES:,} values; check its aliases", Where(file)
        )
    return _convert(root, Where(file, root.start_mark.line + 1))


def _composed(text: str, file: str) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # reusing an anchor's name is legal YAML
            return YAML(typ="safe", pure=True).compose(text)
    except YAMLError as error:
        raise _syntax_error(error, text, file) from None
    except RecursionError:
        raise InputError("is nested too deeply", Where(file)) from None
    except (AssertionError, ValueError, OverflowError) as error:
        # The parser raises these for bad directives and escapes.
        raise InputError(f"is not valid YAML: {error}", Where(file)) from None


class _UnfoldedEmitter(Emitter):
    """Break lines between entries only. ruamel.yaml also folds keys, which then cannot be read."""

    def process_scalar(self) -> None:
        width, self.best_width = self.best_width, sys.maxsize
        super().process_scalar()
        self.best_width = width


def yaml_text(data: object) -> str:
    """Python data as YAML, with keys in their own order."""
    writer = YAML(typ="safe", pure=True)
    writer.Emitter = _UnfoldedEmitter
    writer.default_flow_style = None
    writer.width = 120
    writer.representer.sort_base_mapping_type_on_output = False
    text = io.StringIO()
    writer.dump(data, text)
    return text.getvalue()


def _syntax_error(error: YAMLError, text: str, file: str) -> InputError:
    mark = getattr(error, "problem_mark", None)
    line = mark.line if mark else text.count("\n", 0, getattr(error, "position", 0))
    problem = getattr(error, "problem", None) or str(error).splitlines()[0]
    opened = getattr(error, "context_mark", None)
    if "\t" in "".join(text.split("\n")[line : line + 1]):
        problem = "YAML does not allow a tab here; use spaces"
    elif "\xa0" in "".join(text.split("\n")[max(line - 1, 0) : line + 1]):
        problem = "a no-break space here or on the line above is no space to YAML; type it again"
    elif opened and opened.line != line:
        problem += f" ({getattr(error, 'context', '')} that starts on line {opened.line + 1})"
    return InputError(f"not valid YAML: {problem}", Where(file, line + 1))


def _expanded_size(node: Any, sizes: dict[int, int], file: str, depth: int) -> int:
    if node.id == _SCALAR:
        return 1
    if depth > DEEPEST:
        raise InputError(
            "is nested too deeply, or an alias contains itself",
            Where(file, node.start_mark.line + 1),
        )
    if id(node) not in sizes:
        if node.id == _MAPPING:
            children = [value for _, value in node.value]
        else:
            children = node.value
        sizes[id(node)] = 1 + sum(
            _expanded_size(child, sizes, file, depth + 1) for child in children
        )
    return sizes[id(node)]


def _convert(node: Any, where: Where) -> Node:
    tag = str(node.tag)
    if not tag.startswith("tag:yaml.org,2002:") or "python" in tag:
        raise InputError(
            f"the tag {tag} has no meaning here; quote text that starts with '!'", where
        )
    if node.id == _SCALAR:
        return Node(None if tag.endswith(":null") else _text(node.value, where), where)
    if node.id == _MAPPING:
        return Node(_entries(node, where), where)
    _refuse_split_numbers(node.value, where)
    return Node(
        tuple(_convert(n, where.child(i, n.start_mark.line + 1)) for i, n in enumerate(node.value)),
        where,
    )


def _text(text: str, where: Where) -> str:
    """JSON escapes a character such as an emoji as two surrogates, which YAML would leave apart."""
    if text.isascii():
        return text
    try:
        return unicodedata.normalize("NFC", text.encode("utf-16", "surrogatepass").decode("utf-16"))
    except UnicodeDecodeError:
        raise InputError(
            "an escape such as \\ud83d is only half of a character; write the character itself",
            where,
        ) from None


def _refuse_split_numbers(items: list[Any], where: Where) -> None:
    """YAML reads [5,000] as two items, 5 and 000."""
    for left, right in zip(items, items[1:], strict=False):
        if left.id == _SCALAR and right.id == _SCALAR:
            touching = right.start_mark.index == left.end_mark.index + 1 and not right.style
            if (
                touching
                and re.fullmatch(r"\d{1,3}", left.value)
                and re.match(r"0\d\d\b", right.value)
            ):
                raise InputError(
                    f"'{left.value},{right.value}' reads as two items. Write it without commas",
                    where,
                )


def _entries(node: Any, where: Where) -> dict[str, Node]:
    entries: dict[str, Node] = {}
    merged: dict[str, Node] = {}
    for key, value in node.value:
        line = key.start_mark.line + 1
        if key.id != _SCALAR:
            raise InputError("a key must be plain text", Where(where.file, line, where.path))
        name = _text(key.value, Where(where.file, line, where.path))
        if str(key.tag).endswith(":merge"):
            source = _convert(value, where)
            for part in source.items() if source.is_list else (source,):
                merged = part.entries() | merged
        elif name in entries:
            raise InputError(
                f"'{name}' is repeated (first on line {entries[name].where.line})",
                where.child(name, line),
            )
        else:
            entries[name] = _convert(value, where.child(name, line))
    return merged | entries
