"""Results as tables of text: for the terminal, and as HTML."""

import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import groupby
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from shipmodel.results import Row, label
from shipram import wording
from shipram.results import Results, Table, Validation
from validation.verdicts import AGREES, DISAGREES, Comparison

_MOST_NAMES = 5
_BREAK = "\u2028"  # a line break of our own, as those in names are replaced


@dataclass
class View:
    title: str
    columns: dict[str, list[str]]
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.columns = {name: cells for name, cells in self.columns.items() if any(cells)}

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.columns.values(), strict=True))


def _question(rows: Sequence[Row] | Sequence[Comparison]) -> dict[str, list[str]]:
    return {
        "measure": [row.measure for row in rows],
        "of": [row.of for row in rows],
        "at": [wording.when(row.at, row.hits) for row in rows],
        "during": [", ".join(row.during or ()) for row in rows],
    }


def _grouped(rows: Iterable[Any], remark: Callable[[Any], str | None]) -> list[str]:
    """Each remark once, after the rows that it concerns."""
    concerned = defaultdict(list)
    for row in rows:
        if text := remark(row):
            concerned[text].append(label(row))
    return [f"{rows[0]}{f' and {len(rows) - 1} more' if rows[1:] else ''}: {text}" for text, rows in concerned.items()]


def _sources(rows: Sequence[Any]) -> list[str]:
    sources = dict.fromkeys(row.printed.source for row in rows if row.printed)
    return [f"Printed: {'; '.join(sources)}"] * bool(sources) + _grouped(
        rows, lambda r: r.printed and r.printed.discrepancy and f"* known discrepancy: {r.printed.discrepancy}"
    )


def _results_view(result: Results) -> View:
    rows, about = result.rows, result.about
    simulated = about.get("command") == "simulate"
    methods = list(dict.fromkeys(row.method for row in rows if row.method))
    columns = _question(rows) | {
        f"value [{100 * about['confidence']:.10g} % interval]" if simulated else "value": [
            *map(wording.estimate, rows)
        ],
        "error": [f"{row.error:.0e}" if row.error else "" for row in rows],
        "runs": [f"{row.runs:,}" if row.runs else "" for row in rows],
        "effective": [f"{row.effective_runs:,.0f}" if row.effective_runs is not None else "" for row in rows],
        "printed": [wording.printed_value(row.printed) for row in rows],
        "method": [f"[{methods.index(row.method) + 1}]" if row.method else "" for row in rows],
    }
    notes = [f"[{i + 1}] {method}" for i, method in enumerate(methods)]
    return View(
        about.get("scenario", ""), columns, notes + _grouped(rows, lambda r: r.reason or r.warning) + _sources(rows)
    )


def _validation_view(scenario: str, rows: Sequence[Comparison]) -> View:
    columns = _question(rows) | {
        "exact": [wording.estimate(row.exact) for row in rows],
        "SimPy": [wording.estimate(row.simpy) for row in rows],
        "compiled": [wording.estimate(row.compiled) for row in rows],
        "printed": [wording.printed_value(row.printed) for row in rows],
        "verdict": [row.verdict for row in rows],
    }
    biased = _grouped(rows, lambda row: "by importance sampling" if row.compiled.effective_runs else None)
    return View(scenario, columns, _grouped(rows, lambda row: row.reason) + biased + _sources(rows))


def sheet_view(title: str, rows: Sequence[Mapping[str, Any]], most: int | None = None) -> View:
    """A column `x` with `x_low` and `x_high` beside it is shown as one interval.

    With `most`, only so many rows are shown, and long lists of names are cut short; a note says so.
    """
    if most is not None:
        return _abridged(title, rows, most)
    keys, columns = list(dict.fromkeys(key for row in rows for key in row)), {}
    for key in keys:
        if f"{key}_low" in keys:
            cells = [wording.interval(*(row.get(key + end) for end in ("", "_low", "_high"))) for row in rows]
        else:
            cells = [wording.cell(row[key]) if key in row else "" for row in rows]
        if key != "reason" and re.sub("_(low|high)$", "", key) not in set(keys) - {key} and set(cells) - {"-", ""}:
            columns[key.replace("_", " ")] = cells
    return View(title, columns, list(dict.fromkeys(row["reason"] for row in rows if row.get("reason"))))


def _abridged(title: str, rows: Sequence[Mapping[str, Any]], most: int) -> View:
    def short(value: Any) -> Any:
        return wording.listed(value, _MOST_NAMES) if isinstance(value, list) and len(value) > _MOST_NAMES + 1 else value

    shown = [{key: short(value) for key, value in row.items()} for row in rows[:most]]
    view = sheet_view(title, shown)
    if len(rows) > most:
        view.notes.append(f"The first {most} of {len(rows):,} rows; the result has them all, as --json shows.")
    return view


def views(result: Table) -> list[View]:
    about = result.about
    if isinstance(result, Results):
        found = [_results_view(result)]
    elif isinstance(result, Validation):
        found = [_validation_view(name, list(rows)) for name, rows in groupby(result.rows, lambda row: row.scenario)]
    else:
        most = about.get("most_shown")
        found = [sheet_view(about.get("title", ""), result.rows, most)]
        found += [sheet_view(title, about[key], most) for key, title in about.get("tables", {}).items() if about[key]]
    closing = [f"Note: {note}" for note in about.get("notes", ())]
    closing += [f"Warning: {text}" for text in about.get("warnings", ())]
    closing += about.get("findings", ())
    if isinstance(result, Validation):
        closing.append(wording.verdict_sentence(result.rows, about["tolerance"], about.get("interrupted", False)))
    return [*found, View("", {}, closing)]


def _text(text: str, style: str = "") -> Text:
    """Users' names carry neither markup nor terminal codes."""
    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f]", "\ufffd", text).replace(_BREAK, "\n"), style)


def _fitted(view: View, width: int) -> View:
    """On a narrow screen, the question goes into one column, and each interval under its value."""
    if sum(max(map(len, [name, *cells])) + 2 for name, cells in view.columns.items()) <= width:
        return view
    columns = {name: [cell.replace(" [", _BREAK + "[") for cell in cells] for name, cells in view.columns.items()}
    if "measure" in columns:
        target = zip(*(columns.pop(key) for key in ("of", "at", "during") if key in columns), strict=True)
        columns["measure"] = [
            f"{m}{_BREAK}  {' '.join(rest)}" for m, rest in zip(columns["measure"], target, strict=True)
        ]
    return View(view.title, columns, view.notes)


def show(result: Table, console: Console) -> None:
    for view in views(result):
        if view.title:
            console.print(_text(view.title, "bold"), soft_wrap=True)
        if view.columns:
            table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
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


def as_text(result: Table) -> str:
    text = io.StringIO()
    show(result, Console(file=text, width=400, color_system=None, force_jupyter=False))
    return "\n".join(line.rstrip() for line in text.getvalue().rstrip().splitlines())


def view_html(view: View, most_rows: int = 300) -> str:
    parts = [f"<h3>{escape(view.title)}</h3>"] * bool(view.title)
    if view.columns:
        head = "".join(f"<th>{escape(name)}</th>" for name in view.columns)
        body = "".join(
            f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in view.rows[:most_rows]
        )
        parts.append(f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>")
    more = [f"The first {most_rows} of {len(view.rows):,} rows; CSV or JSON has them all."] * (
        len(view.rows) > most_rows
    )
    return "".join(parts + [f'<p class="note">{escape(note)}</p>' for note in more + view.notes])


def as_html(result: Table) -> str:
    # The classes keep notebooks from reading dollar signs in names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(view_html, views(result)))}</div>'
