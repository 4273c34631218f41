"""Tables laid out for the terminal, and as HTML."""

import io
import re
from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

from rich.cells import cell_len

from shipram.presentation.views import View, views
from shipram.result_table import ResultTable
from validation.verdicts import AGREES, DISAGREES

if TYPE_CHECKING:
    from rich.table import Table

_CONTROL_CODES = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_GAP = "  "
_WIDEST = 400  # characters
_MOST_IN_COLOUR = 500  # rows; rich takes a second for a few thousand
_BREAK = "\u2028"  # a line break of our own, as those in names are replaced


def _harmless(text: str) -> str:
    """Users' names carry no terminal codes."""
    return _CONTROL_CODES.sub("\ufffd", text).replace(_BREAK, "\n")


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


def _aligned(view: View, width: int) -> str | None:
    """The table as rich would print it, but far sooner. None if a cell would have to be folded."""
    columns = [list(map(_harmless, [name, *cells])) for name, cells in view.columns.items()]
    sizes = [list(map(cell_len, cells)) for cells in columns]
    full = sum(max(each) + len(_GAP) for each in sizes) - len(_GAP)
    if full + len(_GAP) > width or any("\n" in cell for cells in columns for cell in cells):
        return None
    padded = []
    for cells, lengths in zip(columns, sizes, strict=True):
        widest = max(lengths)
        padded.append([cell + " " * (widest - n) for cell, n in zip(cells, lengths, strict=True)])
    head, *rows = (_GAP.join(row).rstrip() for row in zip(*padded, strict=True))
    return "\n".join([head, "─" * full, *rows])


def _rich_table(view: View, width: int) -> "Table":
    """It folds long cells and colours verdicts. Given as `Text`, names carry no markup."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    view = _fitted(view, width)
    for name in view.columns:
        table.add_column(Text(_harmless(name)), overflow="fold")
    styles = {AGREES: "green", DISAGREES: "bold red"} if "verdict" in view.columns else {}
    for row in view.rows:
        *others, last = map(_harmless, row)
        table.add_row(*map(Text, others), Text(last, styles.get(last, "")))
    return table


def show(result: ResultTable) -> None:
    """Print a result's tables and notes on a terminal."""
    from rich.console import Console

    console = Console(highlight=False, markup=False, emoji=False)
    for view in views(result):
        if view.title:
            console.print(_harmless(view.title), style="bold", soft_wrap=True)
        if len(view.rows) > _MOST_IN_COLOUR and (aligned := _aligned(view, console.width)):
            print(aligned, flush=True)
        elif view.columns:
            console.print(_rich_table(view, console.width))
        for note in view.notes:
            console.print(_harmless(note), soft_wrap=True)
        if view.columns:
            console.print()


def as_text(result: ResultTable) -> str:
    """The same as plain text, with only the widest tables narrowed."""
    parts = []
    for view in views(result):
        if view.title:
            parts.append(_harmless(view.title))
        if view.columns:
            parts.append(_aligned(view, _WIDEST) or _folded(view))
        parts += map(_harmless, view.notes)
        if view.columns:
            parts.append("")
    return "\n".join(line.rstrip() for line in "\n".join(parts).rstrip().splitlines())


def _folded(view: View) -> str:
    from rich.console import Console

    text = io.StringIO()
    console = Console(file=text, width=_WIDEST, color_system=None, force_jupyter=False)
    console.print(_rich_table(view, _WIDEST))
    return text.getvalue().removesuffix("\n")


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
