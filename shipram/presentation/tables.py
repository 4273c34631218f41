"""Tables laid out for the terminal, and as HTML."""

import io
import re
from collections.abc import Iterable
from html import escape

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from shipram.presentation.views import View, views
from shipram.result_table import ResultTable
from validation.verdicts import AGREES, DISAGREES

_BREAK = "\u2028"  # a line break of our own, as those in names are replaced


def _text(text: str, style: str = "") -> Text:
    """Users' names carry neither markup nor terminal codes."""
    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f]", "\ufffd", text).replace(_BREAK, "\n"), style)


def _fitted(view: View, width: int) -> View:
    """On a narrow screen, the question goes into one column, and each interval under its value."""
    if sum(max(map(len, [name, *cells])) + 2 for name, cells in view.columns.items()) <= width:
        return view
    columns = {
        name: [re.sub(r"(?<=\d) (?=[\[±])|(?<=alike:) ", _BREAK, cell) for cell in cells]
        for name, cells in view.columns.items()
    }
    if "it is" in columns:
        judged = zip(columns["neighbour"], columns.pop("it is"), strict=True)
        columns["neighbour"] = list(map(_BREAK.join, judged))
    if "measure" in columns:
        target = zip(
            *(columns.pop(key) for key in ("of", "at", "during") if key in columns), strict=True
        )
        columns["measure"] = [
            f"{m}{_BREAK}  {' '.join(rest)}"
            for m, rest in zip(columns["measure"], target, strict=True)
        ]
    return View(view.title, columns, view.notes)


def show(result: ResultTable, console: Console) -> None:
    """Print a result's tables and notes."""
    for view in views(result):
        if view.title:
            console.print(_text(view.title, "bold"), soft_wrap=True)
        if view.columns:
            table = Table(
                box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
            )
            view = _fitted(view, console.width)
            for name in view.columns:
                table.add_column(_text(name), overflow="fold")
            styles = {AGREES: "green", DISAGREES: "bold red"} if "verdict" in view.columns else {}
            for row in view.rows:
                table.add_row(*map(_text, row[:-1]), _text(row[-1], styles.get(row[-1], "")))
            console.print(table)
        for note in view.notes:
            console.print(_text(note), soft_wrap=True)
        if view.columns:
            console.print()


def as_text(result: ResultTable) -> str:
    """The same as plain text, with no table narrowed."""
    text = io.StringIO()
    show(result, Console(file=text, width=400, color_system=None, force_jupyter=False))
    return "\n".join(line.rstrip() for line in text.getvalue().rstrip().splitlines())


def view_html(view: View, most_rows: int = 300) -> str:
    """The title, the first rows and the notes, with all text escaped."""
    parts, notes, rows = [], view.notes, view.rows
    if view.title:
        parts.append(f"<h3>{escape(view.title)}</h3>")
    if view.columns:
        head = _row_html("th", view.columns)
        body = "".join(_row_html("td", row) for row in rows[:most_rows])
        parts.append(f"<table><thead>{head}</thead><tbody>{body}</tbody></table>")
    if len(rows) > most_rows:
        notes = [f"The first {most_rows} of {len(rows):,} rows; CSV or JSON has them all.", *notes]
    return "".join(parts + [f'<p class="note">{escape(note)}</p>' for note in notes])


def _row_html(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def as_html(result: ResultTable) -> str:
    """The same as a fragment of HTML, for a notebook."""
    # The classes keep notebooks from reading dollar signs in names as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(view_html, views(result)))}</div>'
    )
