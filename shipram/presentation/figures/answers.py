"""Pictures of answers: curves over time or hits, the forest plot of a validation, and one run's
timeline.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from shipmodel.results import Row, in_phases, label
from shipram.presentation.figures.style import BLUE, GREY, ORANGE, label_rows, legend, series, short
from shipram.result_table import Record, ResultTable
from simulator import events
from validation.verdicts import AGREES, Comparison

_MOST_ROWS = 150


def curves(
    ax: Any, exact: Sequence[Row], simulated: Sequence[Row] = (), printed: Sequence[Row] = ()
) -> None:
    """Exact values as lines, simulated ones as bands or bars, and printed ones as stars."""
    by_hits = not any(row.at is not None for row in (*exact, *simulated))
    lines: dict[tuple[str, str], tuple[list[Row], ...]] = defaultdict(lambda: ([], [], []))
    for side, rows in enumerate((exact, simulated, printed)):
        for row in sorted(rows, key=lambda row: row.at or row.hits or 0):
            key = row.measure, row.of + in_phases(row.during)
            drawn = row.printed and key in lines if side == 2 else row.value is not None
            if drawn and (row.hits if by_hits else row.at) is not None:
                lines[key][side].append(row)
    measures = list(dict.fromkeys(measure for measure, _ in lines))
    for number, ((measure, of), (line, band, stars)) in enumerate(lines.items()):
        name = of if len(measures) == 1 else f"{of}, {measure}"
        style = series(number, len(line or band) < 25)
        x = [[row.hits if by_hits else row.at for row in rows] for rows in (line, band, stars)]
        ax.plot(
            x[0] or x[1], [row.value for row in line or band], label=name, linewidth=1.3, **style
        )
        draw_band = ax.fill_between if len(band) > 1 else ax.vlines
        if band:
            draw_band(
                x[1],
                [r.low for r in band],
                [r.high for r in band],
                color=style["color"],
                alpha=0.25,
                linewidth=0.5,
            )
        if stars:
            values = [row.printed.value for row in stars if row.printed]
            ax.plot(
                x[2],
                values,
                "*",
                color=style["color"],
                markeredgecolor="black",
                markersize=11,
                label=f"{of}, printed",
            )
    ax.set(
        xlabel="hits" if by_hits else "time (h)",
        ylabel=measures[0] if len(measures) == 1 else "probability",
    )
    ax.xaxis.get_major_locator().set_params(integer=by_hits)
    legend(ax)


def values(ax: Any, result: ResultTable[Row]) -> None:
    timed = [row for row in result if row.at is not None or row.hits is not None]
    if len(timed) > len({(row.measure, row.of) for row in timed}):
        return curves(
            ax, [row for row in timed if not row.runs], [row for row in timed if row.runs], timed
        )
    rows = [row for row in result if row.value is not None and math.isfinite(row.value)][
        :_MOST_ROWS
    ]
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
    rows = forest_rows(result)
    tolerance = 100 * result.about["tolerance"]
    ax.axvspan(-tolerance, tolerance, color=GREY, alpha=0.15, linewidth=0)
    ax.axvline(0, color="black", linewidth=0.8)
    for engine, name, shift, colour, marker in (
        ("simpy", "SimPy", 0.2, GREY, "s"),
        ("compiled", "compiled", -0.1, BLUE, "o"),
    ):
        ax.plot([], [], marker=marker, color=colour, label=name)
        for i, row in enumerate(rows):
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
    names = (
        f"{short(row.scenario, 20)}: " * several
        + label(row)
        + f" ({row.verdict})" * (row.verdict != AGREES)
        for row in rows
    )
    label_rows(ax, list(names))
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
    now = dict[tuple[str, bool], tuple[str, float]]()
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
