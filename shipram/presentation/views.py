"""A result as tables of text, before they are laid out for a terminal or a page."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from shipmodel.errors import listed
from shipmodel.results import PERCENTILES, Row, label
from shipram.digits import give_or_take, interval
from shipram.presentation import targets, wording
from shipram.result_table import Record, ResultTable
from validation.neighbour import CONFIDENCE, Neighbour
from validation.verdicts import AGREES, Comparison

_MOST_NAMES = 5


@dataclass
class View:
    """A table's title, its cells by column, and its notes. Empty columns are dropped."""

    title: str
    columns: dict[str, list[str]]
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.columns = {name: cells for name, cells in self.columns.items() if any(cells)}

    @property
    def rows(self) -> list[tuple[str, ...]]:
        """The cells, row by row."""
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
    remarks = []
    for text, (first, *others) in concerned.items():
        remarks.append(f"{first} and {len(others)} more: {text}" if others else f"{first}: {text}")
    return remarks


def _sources(rows: Sequence[Row] | Sequence[Comparison]) -> list[str]:
    def discrepancy(row: Row | Comparison) -> str | None:
        known = row.printed and row.printed.discrepancy
        return f"* known discrepancy: {known}" if known else None

    sources = "; ".join(dict.fromkeys(row.printed.source for row in rows if row.printed))
    return [f"Printed: {sources}", *_grouped(rows, discrepancy)] if sources else []


def _percentile(row: Row, name: str) -> str:
    found = getattr(row, name)
    return interval(*found) if found else ""


def _answers_view(result: ResultTable[Row]) -> View:
    rows, about = result.rows, result.about
    heading = "value"
    if about.get("command") == "simulate":
        heading = f"value [{100 * about['confidence']:.10g} % interval]"
    methods = list(dict.fromkeys(row.method for row in rows if row.method))
    columns = _question(rows) | {
        heading: [wording.estimate(row) for row in rows],
        **{name.upper(): [_percentile(row, name) for row in rows] for name in PERCENTILES},
        "error": [f"{row.error:.0e}" if row.error else "" for row in rows],
        "runs": [f"{row.runs:,}" if row.runs else "" for row in rows],
        "effective": [
            "" if row.effective_runs is None else f"{row.effective_runs:,.0f}" for row in rows
        ],
        "printed": [wording.printed_value(row.printed) for row in rows],
        "method": [f"[{methods.index(row.method) + 1}]" if row.method else "" for row in rows],
    }
    notes = [f"[{i + 1}] {method}" for i, method in enumerate(methods)]
    notes += _grouped(rows, lambda row: row.reason or row.warning) + _sources(rows)
    return View(about.get("scenario", ""), columns, notes)


def _validation_view(scenario: str, rows: Sequence[Comparison]) -> View:
    columns = _question(rows) | {
        "exact": [wording.exact_estimate(row.exact) for row in rows],
        "SimPy": [wording.simpy_check(row) for row in rows],
        "compiled": [wording.estimate(row.compiled) for row in rows],
        "printed": [wording.printed_value(row.printed) for row in rows],
        "verdict": [row.verdict for row in rows],
    }
    biased = _grouped(
        rows, lambda row: "by importance sampling" if row.compiled.effective_runs else None
    )
    notes = _grouped(rows, lambda row: row.reason) + biased + _sources(rows)
    if any(row.exact.numerical for row in rows):
        notes.insert(0, "± is the estimated error of a numerical solution, by stages of age.")
    return View(scenario, columns, notes)


def _neighbour_view(scenario: str, rows: Sequence[Comparison]) -> View:
    """For the rows that have one: its exact value, what each step adds, and where that leads."""
    neighbours = [row.neighbour for row in rows if row.neighbour]
    steps = {
        name: step
        for each in sorted(neighbours, key=lambda each: -len(each.steps))
        for name, step in each.steps.items()
    }

    def change(neighbour: Neighbour, name: str) -> str:
        step = neighbour.steps.get(name)
        return give_or_take(step.value, step.low, step.high, signed=True) if step else ""

    def outcome(neighbour: Neighbour) -> str:
        if neighbour.value is None or neighbour.low is None or neighbour.high is None:
            return "-"
        return give_or_take(neighbour.value, neighbour.low, neighbour.high)

    def remark(row: Comparison) -> str | None:
        assert row.neighbour
        if row.neighbour.value is None:
            return row.neighbour.reason or "the way to the real plant could not be simulated"
        return row.neighbour.reason

    columns = _question(rows) | {
        "neighbour": [wording.exact_estimate(each.exact) for each in neighbours],
        "it is": ["confirmed" if each.verdict == AGREES else each.verdict for each in neighbours],
        **{name: [change(each, name) for each in neighbours] for name in steps},
        "so": [outcome(each) for each in neighbours],
    }
    notes = [
        f"{name}: {step.cause}. The neighbour has {step.assumption}."
        for name, step in steps.items()
    ]
    if steps:
        notes.append(
            f"The changes are simulated one after another, with {100 * CONFIDENCE:g} % intervals."
        )
    title = f"{scenario}: from the nearest plant that can be solved"
    return View(title, columns, notes + _grouped(rows, remark))


def _validation_views(scenario: str, rows: Sequence[Comparison]) -> list[View]:
    found = [_validation_view(scenario, rows)]
    if with_neighbour := [row for row in rows if row.neighbour]:
        found.append(_neighbour_view(scenario, with_neighbour))
    return found


def _targets_view(stated: Sequence[Record]) -> View:
    scenarios = [target["scenario"] for target in stated]
    columns = {"scenario": scenarios} if len(set(scenarios)) > 1 else {}
    columns |= _question([targets.asked_by(target) for target in stated]) | {
        "target": list(map(targets.limit_in_words, stated)),
        "value": list(map(targets.value_in_words, stated)),
        "outcome": [targets.OUTCOMES[target["met"]] for target in stated],
    }
    return View("Targets", columns)


def records_view(title: str, rows: Sequence[Mapping[str, Any]], most: int | None = None) -> View:
    """A column `x` with `x_low` and `x_high` beside it is shown as one interval.

    With `most`, only so many rows are shown, and long lists of names are cut short; a note says so.
    """
    if most is not None:
        return _abridged(title, rows, most)
    keys = list(dict.fromkeys(key for row in rows for key in row))
    for key in ("during", "hits", "at"):  # they belong beside `of`, whichever row has them first
        if key in keys and "of" in keys and "measure" in keys:
            keys.remove(key)
            keys.insert(keys.index("of") + 1, key)
    columns = {}
    ends = {key + end for key in keys for end in ("_low", "_high")}
    for key in (key for key in keys if key != "reason" and key not in ends):
        if f"{key}_low" in keys:
            cells = [
                interval(row.get(key), row.get(f"{key}_low"), row.get(f"{key}_high"))
                for row in rows
            ]
        else:
            cells = [wording.cell(row[key]) if key in row else "" for row in rows]
        if set(cells) - {"-", ""}:
            columns[key.replace("_", " ")] = cells
    reasons = dict.fromkeys(row["reason"] for row in rows if row.get("reason"))
    return View(title, columns, list(reasons))


def _abridged(title: str, rows: Sequence[Mapping[str, Any]], most: int) -> View:
    def short(value: Any) -> Any:
        if isinstance(value, list) and len(value) > _MOST_NAMES + 1:
            return listed(value, _MOST_NAMES)
        return value

    shown = [{key: short(value) for key, value in row.items()} for row in rows[:most]]
    view = records_view(title, shown)
    if len(rows) > most:
        view.notes.append(
            f"The first {most} of {len(rows):,} rows; the result has them all, as --json shows."
        )
    return view


def views(result: ResultTable) -> list[View]:
    """Its tables, and last one without columns that holds the notes, warnings and findings."""
    about = result.about
    closing = [f"Note: {note}" for note in about.get("notes", ())]
    closing += [f"Warning: {text}" for text in about.get("warnings", ())]
    closing += about.get("findings", ())
    if result.kind == "answers":
        found = [_answers_view(result)]
    elif result.kind == "verdicts":
        by_scenario = groupby(result.rows, lambda row: row.scenario)
        found = [view for name, rows in by_scenario for view in _validation_views(name, list(rows))]
        interrupted = about.get("interrupted", False)
        closing.append(wording.verdict_sentence(result.rows, about["tolerance"], interrupted))
        if stated := about.get("targets"):
            found.append(_targets_view(stated))
            closing.append(targets.targets_sentence(stated))
    else:
        most = about.get("most_shown")
        found = [records_view(about.get("title", ""), result.rows, most)]
        for key, title in about.get("tables", {}).items():
            if about[key]:
                found.append(records_view(title, about[key], most))
    return [*found, View("", {}, closing)]
