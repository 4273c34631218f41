"""The tables of keys and measures in the manual.

A table stands between `<!-- table: TITLE -->` and `<!-- end -->`, where TITLE is that of a section,
or "measures". `python -m shipmodel.format.reference docs/format.md` writes them anew.
"""

import re
import sys
from collections.abc import Collection, Iterator
from pathlib import Path

from shipmodel.files import write_atomically
from shipmodel.format.keys import Key, Section, sections_in
from shipmodel.format.scenario import SCENARIO
from shipmodel.model.measures import MEASURES

_TABLE = re.compile(r"<!-- table: (.+?) -->\n.*?<!-- end -->", re.DOTALL)


def with_current_tables(page: str) -> str:
    """A section that has no table on the page is listed in that of the section above it."""
    titles = _TABLE.findall(page)
    sections = {section.title: section for section in sections_in(SCENARIO)}

    def table(marker: re.Match[str]) -> str:
        if (title := marker[1]) == "measures":
            lines = ["| Measure | Meaning |", "|---|---|"]
            lines += [f"| `{name}` | {kind.meaning} |" for name, kind in MEASURES.items()]
        else:
            lines = ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
            lines += _rows(sections[title], "", titles)
        return "\n".join([f"<!-- table: {title} -->", "", *lines, "", "<!-- end -->"])

    return _TABLE.sub(table, page)


def _rows(section: Section, prefix: str, own_tables: Collection[str]) -> Iterator[str]:
    for key in section.keys.values():
        forms = " or ".join(f"`{form}`" for form in key.only_with)
        meaning = f"with {forms}: {key.meaning}" if forms else key.meaning
        yield f"| `{prefix}{key.name}` | {key.type.words()} | {_default(key)} | {meaning} |"
        inner = next(sections_in(key.type), None)
        if inner and inner.title not in own_tables:
            yield from _rows(inner, f"{prefix}{key.name}.", own_tables)


def _default(key: Key) -> str:
    if key.required:
        return "required"
    if key.default in (None, ()):
        return ""
    return f"{key.default:g}" if isinstance(key.default, float) else str(key.default).lower()


if __name__ == "__main__":
    file = Path(sys.argv[1])
    write_atomically(file, with_current_tables(file.read_text(encoding="utf-8")))
