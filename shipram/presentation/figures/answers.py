"""Pictures of answers: curves over time or hits, and a validation's forest plot."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from shipmodel.results import Row, in_phases, label
from shipram.presentation.style import (
    BLUE,
    GREY,
    ORANGE,
    label_rows,
    legend,
    per_cent_axis,
    series,
    short,
    time_axis,
)
from shipram.presentation.wording import is_telling
from shipram.result_table import ResultTable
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
    drawn = [row for rows in found.values() for row in (*rows.exact, *rows.simulated)]
    quantity = measures[0].replace("_", " ") if len(measures) == 1 else "probability"
    if all(row.is_probability for row in drawn) and any((row.value or 0) > 0.01 for row in drawn):
        per_cent_axis(ax, quantity)
    else:
        ax.set_ylabel(quantity)
    if by_hits:
        ax.set_xlabel("hits")
        ax.xaxis.get_major_locator().set_params(integer=True)
    else:
        time_axis(ax, max(map(place, drawn), default=0.0))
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
        look = {"color": style["color"], "alpha": 0.25, "linewidth": 0.5}
        draw([*map(place, band)], lows, highs, label=f"{name}, interval", **look)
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
    ax.plot([row.value for row in rows], range(len(rows)), "o", color=BLUE, label="value")
    for i, row in enumerate(rows):
        if row.low is not None:
            ax.plot([row.low, row.high], [i, i], color=BLUE, label="interval")
        ax.annotate(f"{row.value:.4g}", (row.value, i), xytext=(6, 3), textcoords="offset points")
    ax.margins(x=0.15)
    label_rows(ax, [label(row) for row in rows])
    return legend(ax)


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
    ax.axvspan(-tolerance, tolerance, color=GREY, alpha=0.15, linewidth=0, label="tolerance")
    ax.axvline(0, color="black", linewidth=0.8, label="exact value")
    for engine, name, shift, colour, marker in (
        ("simpy", "SimPy engine", 0.2, GREY, "s"),
        ("compiled", "compiled engine", -0.1, BLUE, "o"),
    ):
        shown = [(i, r) for i, r in enumerate(rows) if engine != "simpy" or is_telling(r.simpy)]
        for i, row in shown:
            side = getattr(row, engine)
            exact = row.exact.value or 0.0
            if side.value is not None:
                low, middle, high = (
                    100 * (min(v, 1e300) - exact) / _scale(row)
                    for v in (side.low, side.value, side.high)
                )
                is_flagged = engine == "compiled" and row.verdict != AGREES
                ax.plot(
                    [low, middle, high],
                    [i + shift] * 3,
                    color=ORANGE if is_flagged else colour,
                    label=f"{name}, no agreement" if is_flagged else name,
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
        xlabel="simulated less exact (%), with its interval",
    )
    legend(ax)
