"""Pictures of answers: curves over time or hits, a validation's forest plot, and a timeline."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from shipmodel.results import Row, in_phases, label
from shipram.presentation.figures.style import BLUE, GREY, ORANGE, label_rows, legend, series, short
from shipram.presentation.wording import is_telling
from shipram.result_table import Record, ResultTable
from simulator import events
from validation.verdicts import AGREES, Comparison

_MOST_ROWS = 150


@dataclass
class _Series:
    """The rows of one measure and target."""

    exact: list[Row] = field(default_factory=list)
    simulated: list[Row] = field(default_factory=list)
    printed: list[Row] = field(default_factory=list)


def curves(
    ax: Any, exact: Sequence[Row], simulated: Sequence[Row] = (), printed: Sequence[Row] = ()
) -> None:
    """Exact values as lines, simulated ones as bands or bars, and printed ones as stars."""
    by_hits = not any(row.at is not None for row in (*exact, *simulated))
    place = attrgetter("hits" if by_hits else "at")

    def in_order(rows: Sequence[Row]) -> Iterator[tuple[tuple[str, str], Row]]:
        for row in sorted((row for row in rows if place(row) is not None), key=place):
            yield (row.measure, row.of + in_phases(row.during)), row

    found: dict[tuple[str, str], _Series] = defaultdict(_Series)
    for key, row in in_order([row for row in exact if row.value is not None]):
        found[key].exact.append(row)
    for key, row in in_order([row for row in simulated if row.value is not None]):
        found[key].simulated.append(row)
    for key, row in in_order(printed):
        if row.printed and key in found:
            found[key].printed.append(row)
    measures = list(dict.fromkeys(measure for measure, _ in found))
    for number, ((measure, of), rows) in enumerate(found.items()):
        name = of if len(measures) == 1 else f"{of}, {measure}"
        _draw_series(ax, rows, place, number, name, f"{of}, printed")
    ax.set_xlabel("hits" if by_hits else "time (h)")
    ax.set_ylabel(measures[0] if len(measures) == 1 else "probability")
    ax.xaxis.get_major_locator().set_params(integer=by_hits)
    legend(ax)


def _draw_series(
    ax: Any, rows: _Series, place: Callable[[Row], float], number: int, name: str, of_stars: str
) -> None:
    line, band = rows.exact or rows.simulated, rows.simulated
    style = series(number, marked=len(line) < 25)
    ax.plot([*map(place, line)], [row.value for row in line], label=name, linewidth=1.3, **style)
    if band:
        draw = ax.fill_between if len(band) > 1 else ax.vlines
        lows, highs = [row.low for row in band], [row.high for row in band]
        draw([*map(place, band)], lows, highs, color=style["color"], alpha=0.25, linewidth=0.5)
    if rows.printed:
        values = [row.printed.value for row in rows.printed if row.printed]
        star = {"color": style["color"], "markeredgecolor": "black", "markersize": 11}
        ax.plot([*map(place, rows.printed)], values, "*", label=of_stars, **star)


def values(ax: Any, result: ResultTable[Row]) -> None:
    """Curves if some measure has several times, and else a dot for each row."""
    timed = [row for row in result if row.at is not None or row.hits is not None]
    if len(timed) > len({(row.measure, row.of) for row in timed}):
        return curves(
            ax, [row for row in timed if not row.runs], [row for row in timed if row.runs], timed
        )
    finite = [row for row in result if row.value is not None and math.isfinite(row.value)]
    rows = finite[:_MOST_ROWS]
    ax.plot([row.value for row in rows], range(len(rows)), "o", color=BLUE)
    for i, row in enumerate(rows):
        ax.plot([row.low or row.value, row.high or row.value], [i, i], color=BLUE)
        ax.annotate(f"{row.value:.4g}", (row.value, i), xytext=(6, 3), textcoords="offset points")
    ax.margins(x=0.15)
    return label_rows(ax, [label(row) for row in rows])


def forest_rows(result: ResultTable[Comparison]) -> list[Comparison]:
    """The rows that can be drawn; if they are too many, those that do not agree go first."""
    rows = [row for row in result if _scale(row) and row.compiled.value is not None]
    if len(rows) <= _MOST_ROWS:
        return rows
    return sorted(rows, key=lambda row: row.verdict == AGREES)[:_MOST_ROWS]


def _scale(row: Comparison) -> float:
    value = row.exact.value
    if value is None or math.isinf(value):
        return 0.0
    return max(min(value, 1 - value), 0.0) if row.exact.is_probability else abs(value)


def forest(ax: Any, result: ResultTable[Comparison]) -> None:
    """The engines' intervals around each exact value, in per cent of it; SimPy's if they tell."""
    rows = forest_rows(result)
    tolerance = 100 * result.about["tolerance"]
    ax.axvspan(-tolerance, tolerance, color=GREY, alpha=0.15, linewidth=0)
    ax.axvline(0, color="black", linewidth=0.8)
    for engine, name, shift, colour, marker in (
        ("simpy", "SimPy", 0.2, GREY, "s"),
        ("compiled", "compiled", -0.1, BLUE, "o"),
    ):
        shown = [(i, r) for i, r in enumerate(rows) if engine != "simpy" or is_telling(r.simpy)]
        if shown:
            ax.plot([], [], marker=marker, color=colour, label=name)
        for i, row in shown:
            side = getattr(row, engine)
            exact = row.exact.value or 0.0
            if side.value is not None:
                low, middle, high = (
                    100 * (min(v, 1e300) - exact) / _scale(row)
                    for v in (side.low, side.value, side.high)
                )
                shade = ORANGE if engine == "compiled" and row.verdict != AGREES else colour
                ax.plot(
                    [low, middle, high],
                    [i + shift] * 3,
                    color=shade,
                    marker=marker,
                    markevery=[1],
                    markersize=3.5,
                )
    several = len({row.scenario for row in rows}) > 1
    names = []
    for row in rows:
        name = f"{short(row.scenario, 20)}: {label(row)}" if several else label(row)
        names.append(name if row.verdict == AGREES else f"{name} ({row.verdict})")
    label_rows(ax, names)
    ax.set(
        xlim=(-4 * tolerance, 4 * tolerance),
        xlabel="simulated less exact (%); shaded: the tolerance",
    )
    legend(ax)


_DOWN = {
    events.KINDS[k]
    for k in (
        events.FAILS,
        events.DAMAGED,
        events.FAILS_TO_START,
        events.FAILS_IN_TURN,
        events.GOES_DOWN,
    )
}
_WORK = {events.KINDS[k] for k in (events.REPAIR_STARTS, events.MAINTENANCE_STARTS)}
_UP = {events.KINDS[k] for k in (events.REPAIRED, events.MAINTENANCE_ENDS, events.COMES_UP)}
_LOOKS = {"down": (ORANGE, 0.7), "being worked on": (BLUE, 0.35)}


def spells(result: ResultTable[Record]) -> dict[str, list[tuple[str, float, float]]]:
    """For each name that is ever down: what it is, from when, and until when."""
    found = defaultdict(list)
    # A component with needs has two stories: its own failures, and its being up or down.
    now: dict[tuple[str, bool], tuple[str, float]] = {}
    for row in result:
        event, time = row["event"], row["time"]
        key = row["name"], event in (events.KINDS[events.GOES_DOWN], events.KINDS[events.COMES_UP])
        if event in _DOWN | _WORK | _UP or event == events.KINDS[events.REPAIR_INTERRUPTED]:
            if key in now and time > now[key][1]:
                found[key[0]].append((*now[key], time))
            now[key] = "being worked on" if event in _WORK else "down", time
            if event in _UP:
                del now[key]
    for (name, _), (state, since) in now.items():
        found[name].append((state, since, result.about["until"]))
    return found


def timeline(ax: Any, result: ResultTable[Record]) -> None:
    """A bar for each spell in which something is down, or being worked on."""
    found = dict(sorted(spells(result).items())[:_MOST_ROWS])
    for state, (colour, height) in _LOOKS.items():
        ax.plot([], [], color=colour, linewidth=10 * height, label=state)
        for i, each in enumerate(found.values()):
            bars = [(since, until - since) for kind, since, until in each if kind == state]
            ax.broken_barh(bars, (i - height / 2, height), color=colour, linewidth=0.4)
    label_rows(ax, list(found))
    ax.set(xlim=(0, result.about["until"] or 1), xlabel="time (h)")
    ax.locator_params(axis="x", nbins=5)
    legend(ax)
