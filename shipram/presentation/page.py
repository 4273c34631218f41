"""One self-contained HTML page: no scripts, no links to anything outside."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

from matplotlib.figure import Figure

from shipmodel.errors import NotComputable
from shipram.presentation.figures.style import rendered
from shipram.presentation.tables import view_html
from shipram.presentation.views import View

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a }
body { max-width: 62em; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.7em; margin-bottom: .3em }
h2 { margin-top: 1.8em; border-bottom: 1px solid #ccc }
h3 { font-size: 1em; margin-bottom: .3em }
h1, h3, p, li { overflow-wrap: anywhere }
.lead { font-size: 1.15em; border-left: 6px solid #777; padding: .1em 1em; background: #f5f5f5 }
.good { border-color: #0072B2 }
.bad { border-color: #D55E00 }
table { border-collapse: collapse; margin: .5em 0 }
table { font-size: .85em; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top }
th, td { padding: .2em .9em .2em 0; border-bottom: 1px solid #e3e3e3 }
td { overflow-wrap: break-word; max-width: 38em }
th { border-color: #777 }
.note, figcaption { font-size: .85em; color: #444; margin: .3em 0 }
figure { margin: 1em 0 }
img { width: 100%; max-width: 54em }
@page { margin: 15mm }
@media print {
  body { font-size: 10pt; margin: 0; max-width: none }
  table { font-size: 7.5pt }
  figure, tr { break-inside: avoid }
  h2, h3 { break-after: avoid }
  img { max-height: 245mm; object-fit: contain }
}
"""


class Page:
    """A page that is built from the top down. All text that it is given is escaped."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.parts = [f"<h1>{escape(title)}</h1>"]
        self.figures: dict[str, Figure] = {}

    def heading(self, text: str) -> None:
        """Begin a section."""
        self.parts.append(f"<h2>{escape(text)}</h2>")

    def lead(self, sentences: list[str], tone: str = "") -> None:
        """Add a box that stands out. Its tone is "good", "bad" or none."""
        paragraphs = "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)
        self.parts.append(f'<div class="lead {tone}">{paragraphs}</div>')

    def text(self, text: str) -> None:
        """Add a paragraph."""
        self.parts.append(f"<p>{escape(text)}</p>")

    def note(self, text: str) -> None:
        """Add a paragraph in small print."""
        self.parts.append(f'<p class="note">{escape(text)}</p>')

    def items(self, lines: list[str]) -> None:
        """Add a list."""
        self.parts.append(f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>")

    def table(self, view: View, most_rows: int = 300) -> None:
        """Add a table, with a note if it has more rows than are shown."""
        self.parts.append(view_html(view, most_rows))

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """As an image, so that nothing inside it can act on the page."""
        self.figures[name] = figure
        source = "data:image/svg+xml;base64," + base64.b64encode(rendered(figure, "svg")).decode()
        image = f'<img alt="{escape(caption)}" src="{source}">'
        self.parts.append(f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>")

    @contextmanager
    def optional(self) -> Iterator[None]:
        """What cannot be computed is replaced by the reason."""
        try:
            yield
        except NotComputable as error:
            self.note(f"Not shown: {error}.")

    def html(self) -> str:
        """The whole document."""
        policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
        head = (
            f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{policy}">'
        )
        head += '<meta name="viewport" content="width=device-width, initial-scale=1">'
        head += f"<title>{escape(self.title)}</title><style>{_STYLE}</style>"
        body = "\n".join(self.parts)
        return (
            f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'
        )
