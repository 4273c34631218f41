"""Pictures of studies: sweeps, sensitivities, and designs side by side."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator

from shipmodel.results import Row, label
from shipram.presentation.figures.answers import curves
from shipram.presentation.style import (
    BLUE,
    COLOUR_MAP,
    GREY,
    ORANGE,
    label_rows,
    legend,
    series,
    short,
)
from shipram.presentation.targets import asked_by
from shipram.presentation.wording import in_words
from shipram.result_table import Record, ResultTable


def _name(row: Record) -> str:
    return label(asked_by(row))


def by_measure(result: ResultTable[Record]) -> dict[str, list[Record]]:
    """The rows, under the label of what they measure."""
    groups = defaultdict(list)
    for row in result:
        groups[_name(row)].append(row)
    return groups


def column(rows: Sequence[Record], key: str) -> np.ndarray:
    """One field of the rows, with NaN where it is missing or infinite."""
    values = np.array([row.get(key) for row in rows], float)
    return np.where(np.isfinite(values), values, np.nan)


def _best(rows: Sequence[Record]) -> np.ndarray:
    exact = column(rows, "exact")
    return np.where(np.isnan(exact), column(rows, "simulated"), exact)


def sweep_curves(ax: Any, result: ResultTable[Record], measure: str | None = None) -> None:
    """Exact lines and simulated bands over the first parameter, for up to 7 other settings."""
    groups = by_measure(result)
    measure = measure or next(iter(groups))
    first, *others = result.about["varied"]
    lines = defaultdict(list)
    for row in sorted(groups[measure], key=lambda row: row[first]):
        lines[", ".join(f"{name} = {row[name]:.4g}" for name in others)].append(row)
    names = list(lines)[:: math.ceil(len(lines) / 7)]
    for number, name in enumerate(names):
        rows = lines[name]
        style = series(number, marked=len(lines[name]) < 25)
        x = column(rows, first)
        ax.plot(
            x,
            _best(rows),
            label=name or ("exact" if rows[0].get("exact") is not None else "simulated"),
            **style,
        )
        ax.fill_between(
            x,
            column(rows, "simulated_low"),
            column(rows, "simulated_high"),
            color=style["color"],
            alpha=0.2,
            linewidth=0,
        )
    if result.about["runs"]:
        ax.fill_between([], [], color=GREY, alpha=0.3, linewidth=0, label="simulated interval")
    ax.set(xlabel=first, title=measure)
    legend(ax)


def heat_map(ax: Any, result: ResultTable[Record], measure: str) -> None:
    """One measure over two parameters."""
    rows = by_measure(result)[measure]
    across, up = result.about["varied"]
    xs, ys = (sorted({row[name] for row in rows}) for name in (across, up))
    grid = np.full((len(ys), len(xs)), np.nan)
    for row, value in zip(rows, _best(rows), strict=True):
        grid[ys.index(row[up]), xs.index(row[across])] = value
    ax.figure.colorbar(ax.imshow(grid, origin="lower", aspect="auto", cmap=COLOUR_MAP), ax=ax)
    for set_ticks, ticks in ((ax.set_xticks, xs), (ax.set_yticks, ys)):
        shown = range(0, len(ticks), math.ceil(len(ticks) / 12))
        set_ticks(shown, [f"{ticks[i]:.4g}" for i in shown])
    ax.set(xlabel=across, ylabel=up, title=measure)


def whiskers(ax: Any, places: Any, rows: Sequence[Record], key: str) -> None:
    """The intervals of the rows that have one."""
    lows, highs = column(rows, f"{key}_low"), column(rows, f"{key}_high")
    if np.isfinite(lows).any():
        ax.hlines(places, lows, highs, color="black", linewidth=0.9, label="interval")


def _upright_whiskers(ax: Any, places: Any, rows: Sequence[Record]) -> None:
    lows, highs = column(rows, "value_low"), column(rows, "value_high")
    if np.isfinite(lows).any():
        ax.vlines(places, lows, highs, color=BLUE, label="interval")


def tornado(ax: Any, result: ResultTable[Record]) -> None:
    """Bars from the base value to each parameter's two ends."""
    base = result.about["base"]
    for key, name, colour, hatch, shift in (
        ("first", "low end", BLUE, "", -0.18),
        ("last", "high end", ORANGE, "//", 0.18),
    ):
        places = np.arange(len(result)) + shift
        ax.barh(
            places,
            column(result.rows, key) - base,
            left=base,
            height=0.36,
            color=colour,
            hatch=hatch,
            label=name,
        )
        whiskers(ax, places, result.rows, key)
    ax.axvline(base, color="black", linewidth=0.8, linestyle=":", label="as designed")
    ax.use_sticky_edges = False
    label_rows(ax, [f"{row['parameter']}: {row['from']:.4g} to {row['to']:.4g}" for row in result])
    asked = asked_by(dict(result.about))
    ax.set_xlabel(label(replace(asked, measure=in_words(asked.measure))))
    legend(ax)


def sobol(ax: Any, result: ResultTable[Record]) -> None:
    """The two indices of each parameter."""
    for key, colour, hatch, shift in (
        ("first_order", BLUE, "", -0.18),
        ("total_order", ORANGE, "//", 0.18),
    ):
        places = np.arange(len(result)) + shift
        ax.barh(
            places,
            column(result.rows, key),
            height=0.36,
            color=colour,
            hatch=hatch,
            label=key.replace("_", " "),
        )
        whiskers(ax, places, result.rows, key)
    label_rows(ax, [row["parameter"] for row in result])
    ax.set_xlabel("share of the variance")
    legend(ax)


def steps(ax: Any, result: ResultTable[Record]) -> None:
    """The measure against what is spent on it: the cost of duplications, or a stock."""
    key = "stock" if "stock" in result.about else "cost"
    rows = [row for row in result if row["value"] is not None]
    if "stocks" in result.about:
        _mixes(ax, rows, result.about)
    else:
        ax.plot(column(rows, key), column(rows, "value"), label="tried", **series(0, marked=True))
    _upright_whiskers(ax, column(rows, key), rows)
    if result.about["target"] is not None:
        ax.axhline(result.about["target"], color=GREY, linestyle="--", label="target")
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.set(xlabel=key, ylabel=_name(dict(result.about)))
    legend(ax)


def _mixes(ax: Any, rows: Sequence[Record], about: Mapping[str, Any]) -> None:
    """The stocks of several stores lie on no one curve. The one that was chosen is named."""
    ax.plot(column(rows, "cost"), column(rows, "value"), "o", color=BLUE, label="other stocks")
    if stocks := about["stocks"]:
        name = short(", ".join(f"{store} {stock}" for store, stock in stocks.items()), 40)
        ax.plot(about["cost"], about["value"], "*", color=ORANGE, ms=13, label=name)


def optimum(ax: Any, result: ResultTable[Record], parameter: str | None = None) -> None:
    """The objective along one parameter, with the best point and the stretch that is near it."""
    about = result.about
    parameter = parameter or result[0]["parameter"]
    rows = [row for row in result if row["parameter"] == parameter]
    x, y = column(rows, "setting"), column(rows, "value")
    ax.plot(x, y, label="tried", **series(0, marked=True))
    _upright_whiskers(ax, x, rows)
    misses = np.array([row.get("meets", "yes") != "yes" for row in rows])
    if misses.any():
        ax.plot(x[misses], y[misses], "x", color="black", label="does not surely meet a limit")
    if about["best"]:
        near = np.array([row["standing"] != "" for row in rows])
        ax.plot(x[near], y[near], color=ORANGE, linewidth=6, alpha=0.35, label="near the best")
        ax.plot(about["best"][parameter], about["value"], "*", color=ORANGE, ms=13, label="best")
    if about["run_to_failure"] is not None:
        ax.axhline(about["run_to_failure"], color=GREY, linestyle="--", label="running to failure")
    is_counted = all(isinstance(row["setting"], int) for row in rows)
    if is_counted:
        ax.xaxis.get_major_locator().set_params(integer=True)
    elif x[-1] >= 10 * x[0] > 0:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if x[-1] < 1e3 * x[0] else (1,)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter("")
    ax.set(xlabel=parameter, title=short(about["objective"], 90))
    legend(ax)


def survival(ax: Any, result: ResultTable[Record]) -> None:
    """Each capability's survival over the number of hits."""
    curves(
        ax, [Row("survival", row["of"], hits=row["hits"], value=row["survival"]) for row in result]
    )


def differences(ax: Any, result: ResultTable[Record], measure: str | None = None) -> None:
    """Each design's difference from the first, in one measure."""
    groups = by_measure(result)
    measure = measure or next(iter(groups))
    first, *rows = groups[measure]
    places = range(len(rows))
    whiskers(ax, places, rows, "difference")
    ax.plot(column(rows, "difference"), places, "o", color=BLUE, label="simulated, paired")
    ax.plot(
        column(rows, "exact_difference"),
        places,
        "|",
        color=ORANGE,
        markersize=14,
        markeredgewidth=2,
        label="exact",
    )
    ax.axvline(0, color="black", linewidth=0.8, linestyle=":", label=first["design"])
    label_rows(ax, [row["design"] for row in rows])
    ax.set(title=measure, xlabel=f"difference from {first['design']}")
    legend(ax)
