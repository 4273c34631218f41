"""XML with line numbers. No entity is expanded, and includes stay within the model's folder."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.parsers import expat

from shipmodel.errors import InputError, Where
from shipmodel.files import read_bytes

ROOTS = ("opsa-mef", "open-psa")  # the second is XFTA's
# Each way to include a file, with the attribute that names it.
_INCLUDES = {"http://www.w3.org/2001/XInclude include": "href", "include": "file"}
_DEEPEST = 200


@dataclass(slots=True, eq=False)
class Element:
    """An XML element with its place. Its text is not kept."""

    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list["Element"] = field(default_factory=list)

    @property
    def where(self) -> Where:
        """Its file, line and name."""
        return Where(self.file, self.line, self.attributes.get("name") or f"<{self.tag}>")

    def error(self, message: str) -> InputError:
        """An error at this element."""
        return InputError(message, self.where)

    def get(self, attribute: str) -> str:
        """An attribute that must be there and not be blank."""
        if not self.attributes.get(attribute, "").strip():
            raise self.error(f"<{self.tag}> needs the attribute '{attribute}'")
        return self.attributes[attribute].strip()

    @property
    def content(self) -> list["Element"]:
        """Its children, without those that only describe it."""
        return [child for child in self.children if child.tag not in ("label", "attributes")]

    def only_child(self, what: str) -> "Element":
        """The one element of its content. An error calls that `what`."""
        if len(self.content) != 1:
            raise self.error(f"<{self.tag}> needs exactly one {what}")
        return self.content[0]


def read_xml(path: Path, folder: Path | None = None, seen: set[Path] | None = None) -> Element:
    """The root element. Includes must lie in `folder`, and not be among those `seen`."""
    folder = folder or path.resolve().parent
    seen = set() if seen is None else seen
    seen.add(path.resolve())
    file = str(path)
    parser = expat.ParserCreate(namespace_separator=" ")
    open_elements = [Element("", {}, file, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, file, parser.CurrentLineNumber)
        if len(open_elements) > _DEEPEST:
            raise element.error(
                f"is nested more than {_DEEPEST} deep; name the inner parts as gates or parameters"
            )
        open_elements[-1].children += (
            _included(element, path, folder, seen) if tag in _INCLUDES else [element]
        )
        open_elements.append(element)

    def refuse_entity(name: str, *_: Any) -> None:
        raise InputError(
            f"the entity '{name}' is not expanded; write its text out",
            Where(file, parser.CurrentLineNumber),
        )

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: open_elements.pop()
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(read_bytes(path), True)
    except expat.ExpatError as error:
        raise InputError(
            f"is not well-formed XML: {expat.ErrorString(error.code)}", Where(file, error.lineno)
        ) from None
    except (LookupError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot be decoded ({error}); save it as UTF-8", Where(file, 1)) from None
    if len(open_elements[0].children) != 1:
        raise InputError("needs one root element", Where(file))
    return open_elements[0].children[0]


def _included(element: Element, path: Path, folder: Path, seen: set[Path]) -> list[Element]:
    attribute = _INCLUDES[element.tag]
    element.tag = "include"
    name = element.get(attribute)
    target = path.parent / name
    if ":" in name or not target.resolve().is_relative_to(folder):
        raise element.error(f"'{name}' lies outside the model's folder; copy it there")
    if target.resolve() in seen or len(seen) > 100:
        raise element.error(f"'{name}' is included twice, or is one of more than 100 files")
    pointer = element.attributes.get("xpointer")
    if (
        pointer not in (None, "xpointer(/opsa-mef/*)")
        or element.attributes.get("parse", "xml") != "xml"
    ):
        raise element.error("only whole XML files, or xpointer(/opsa-mef/*), can be included")
    root = read_xml(target, folder, seen)
    return root.children if root.tag in ROOTS else [root]
