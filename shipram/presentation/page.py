"""One self-contained HTML page. Its one script sorts and folds tables, and nothing else may run."""

import base64
import hashlib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from shipmodel.errors import NotComputable
from shipram.presentation.style import rendered
from shipram.presentation.views import View

_CONTENTS = "<nav></nav>"  # stands for the table of contents until all headings are known
_INTERVAL = re.compile(r"(?<= )\[[-+\d.,einf ]+\]$")
_WITH_UNIT = re.compile(r"(?<![\w#])\d[\d.,]* (?:h\b|%)")
_CODE = re.compile(r"`(shipram [\w -]+|[a-z_]+(?:: [\w{}:.,\[\] ]+)?)`")  # commands and keys
_WIDE = 120  # letters in a row, beyond which a table is printed smaller


class Tile(NamedTuple):
    """A figure in large type, over its `label` and a `remark`."""

    label: str
    figure: str
    remark: str = ""


class Fact(NamedTuple):
    """A line of the summary. It may begin with a `badge`, whose `tone` is "good" or "bad"."""

    text: str
    badge: str = ""
    tone: str = ""


class Page:
    """A page that is built from the top down. All text that it is given is escaped."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.parts = [f"<h1>{escape(title)}</h1>"]
        self.headings: list[str] = []
        self.figures: dict[str, Figure] = {}

    def heading(self, text: str) -> None:
        """Begin a section."""
        self.headings.append(text)
        number = len(self.headings)
        shown = f"{number}. {text}" if _CONTENTS in self.parts else text
        self.parts.append(f'<h2 id="section-{number}">{escape(shown)}</h2>')

    def subheading(self, text: str) -> None:
        """Begin a part of a section."""
        self.parts.append(f"<h3>{escape(text)}</h3>")

    def contents(self) -> None:
        """Add a table of the sections that follow, which are then numbered."""
        self.parts.append(_CONTENTS)

    def tiles(self, tiles: Sequence[Tile]) -> None:
        """Add a row of large figures."""
        each = (
            f'<div class="tile"><b>{escape(figure)}</b>{escape(label)}'
            f"<small>{escape(remark)}</small></div>"
            for label, figure, remark in tiles
        )
        self.parts.append(f'<div class="tiles">{"".join(each)}</div>')

    def facts(self, facts: dict[str, list[Fact]]) -> None:
        """Add a list of topics, each with its lines. One without any is left out."""

        def line(fact: Fact) -> str:
            badge = f'<span class="badge {fact.tone}">{escape(fact.badge)}</span>'
            return f"<p>{badge if fact.badge else ''}{_prose(fact.text)}</p>"

        entries = (
            f"<dt>{escape(topic)}</dt><dd>{''.join(map(line, lines))}</dd>"
            for topic, lines in facts.items()
            if lines
        )
        self.parts.append(f"<dl>{''.join(entries)}</dl>")

    def lead(self, sentences: Sequence[str]) -> None:
        """Add a box that stands out."""
        paragraphs = "".join(f"<p>{_prose(sentence)}</p>" for sentence in sentences)
        self.parts.append(f'<div class="lead">{paragraphs}</div>')

    def text(self, text: str) -> None:
        """Add a paragraph."""
        self.parts.append(f"<p>{_prose(text)}</p>")

    def note(self, text: str) -> None:
        """Add a paragraph in small print."""
        self.parts.append(f'<p class="note">{_prose(text)}</p>')

    def items(self, lines: Sequence[str]) -> None:
        """Add a list."""
        self.parts.append(f"<ul>{''.join(f'<li>{_prose(line)}</li>' for line in lines)}</ul>")

    def table(self, view: View, most_rows: int = 2000, prints_whole: bool = False) -> None:
        """Add a table. A long one is folded to its first rows, and printed so unless told."""
        if view.title and (view.columns or view.notes):
            self.subheading(view.title)
        if view.columns:
            letters = sum(min(max(map(len, cells)), 30) for cells in view.columns.values())
            head = "".join(f"<th>{escape(name)}</th>" for name in view.columns)
            body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in view.rows[:most_rows])
            self.parts.append(
                f'<div class="scroll{" whole" if prints_whole else ""}">'
                f'<table class="{"wide" if letters > _WIDE else ""}">'
                f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
            )
        if len(view.rows) > most_rows:
            self.note(f"The first {most_rows:,} of {len(view.rows):,} rows; .xlsx has them all.")
        for note in view.notes:
            self.note(note)

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """As an image, so that nothing inside it can act on the page."""
        self.figures[name] = figure
        source = "data:image/svg+xml;base64," + base64.b64encode(rendered(figure, "svg")).decode()
        image = f'<img alt="{escape(caption or name.replace("_", " "))}" src="{source}">'
        words = f"<figcaption>{_prose(caption)}</figcaption>" if caption else ""
        self.parts.append(f"<figure>{image}{words}</figure>")

    @contextmanager
    def optional(self) -> Iterator[None]:
        """What cannot be computed is replaced by the reason."""
        try:
            yield
        except NotComputable as error:
            self.note(f"Not shown: {error}.")

    def html(self) -> str:
        """The whole document."""
        style, script = (
            Path(__file__).with_suffix(suffix).read_text(encoding="utf-8")
            for suffix in (".css", ".js")
        )
        signature = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
        policy += f"; script-src 'sha256-{signature}'"
        head = (
            f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{policy}">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{escape(self.title)}</title><style>{style}</style>"
        )
        links = (
            f'<li><a href="#section-{number}">{escape(heading)}</a></li>'
            for number, heading in enumerate(self.headings, 1)
        )
        contents = f"<nav><h3>Contents</h3><ol>{''.join(links)}</ol></nav>"
        body = "\n".join(contents if part == _CONTENTS else part for part in self.parts)
        return (
            f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n'
            f"<script>{script}</script></body></html>\n"
        )


def _prose(text: str) -> str:
    return _units_kept(_CODE.sub(r"<code>\1</code>", escape(text)))


def _cell(text: str) -> str:
    """An interval is fainter than its value."""
    marked = _INTERVAL.sub(r"<span>\g<0></span>", escape(text))
    return f"<td>{_units_kept(marked)}</td>"


def _units_kept(html: str) -> str:
    """A number stays on one line with its unit."""
    return _WITH_UNIT.sub(r"<data>\g<0></data>", html)
