"""The pictures of a fit, and the curve of an uncertain answer."""

from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, NullFormatter

from shipmodel.results import Row, label
from shipram.presentation.style import BLUE, GREY, ORANGE, legend, series, short
from shipram.result_table import Record, ResultTable

_PERCENTS = (1e-4, 1e-3, 0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.9)


def _on_weibull_paper(shares: Any) -> np.ndarray:
    return np.log(-np.log1p(-np.clip(shares, 1e-12, 1 - 1e-12)))


def fit_plot(ax: Any, result: ResultTable[Record]) -> None:
    """Draw the picture that suits the fit."""
    is_repairable = result.about.get("repairs") and result.about["mean_cumulative"]
    (_cumulative_failures if is_repairable else _probability_plot)(ax, result)


def _cumulative_failures(ax: Any, result: ResultTable[Record]) -> None:
    """The mean number of failures of a unit by its age, in the records and under each model."""
    about = result.about
    for number, curve in enumerate(about["expected_cumulative"]):
        ages, counts = ([point[key] for point in curve["points"]] for key in ("age", "failures"))
        width = 2.0 if curve["repairs"] == about["repairs"] else 1.0
        ax.plot(ages, counts, label=curve["repairs"], linewidth=width, **series(number))
    ages, counts = ([p[key] for p in about["mean_cumulative"]] for key in ("age", "failures"))
    ax.plot(ages, counts, "o", color="black", markersize=3, label="records")
    ax.set_xlabel(f"age since new or overhauled ({about['unit']})")
    ax.set_ylabel("mean cumulative failures of a unit")
    ax.xaxis.set_major_formatter("{x:,g}")
    ax.set(xlim=(0, None), ylim=(0, 1.3 * counts[-1]))
    ax.grid(color=GREY, alpha=0.25)
    legend(ax)


def _probability_plot(ax: Any, result: ResultTable[Record]) -> None:
    """The records and each law on Weibull paper, where a Weibull law is a straight line."""
    about = result.about
    is_repair = about.get("are_repair_times")
    ax.set_xlabel(f"{'time to repair' if is_repair else 'age'} ({about['unit']})")
    ax.set_ylabel(f"% {'repaired' if is_repair else 'failed'} (Weibull scale)")
    if not about["points"]:
        ax.text(0.5, 0.5, "No ages of failures to plot", ha="center", transform=ax.transAxes)
        ax.set(xticks=[], yticks=[])
        return
    for number, curve in enumerate(about["curves"]):
        heights = _on_weibull_paper(curve["failed"])
        width = 1.0 if number else 2.0
        ax.plot(curve["ages"], heights, label=curve["law"], linewidth=width, **series(number))
    heights = _on_weibull_paper([point["failed"] for point in about["points"]])
    ages = [point["age"] for point in about["points"]]
    ax.plot(ages, heights, "o", color="black", markersize=4, label="records")
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter("{x:,g}")
    is_narrow = max(ages) < 25 * min(ages)
    ax.xaxis.set_minor_formatter(FuncFormatter(_if_2_or_5) if is_narrow else NullFormatter())
    ax.set_yticks(_on_weibull_paper(np.array(_PERCENTS) / 100), [f"{p:g}" for p in _PERCENTS])
    ax.set_ylim(heights.min() - 0.8, heights.max() + 0.8)
    ax.grid(color=GREY, alpha=0.25, which="both")
    legend(ax)


def _if_2_or_5(age: float, position: int) -> str:
    return f"{age:,g}" if f"{age:.0e}"[0] in "25" else ""


def uncertain_answer(ax: Any, result: ResultTable[Record]) -> None:
    """The chance that the first measure is at most each value."""
    about, row = result.about, result.rows[0]
    values = np.array(about["curve"], float)
    is_finite = np.isfinite(values)
    name = "at the points, with their noise" if "noise" in row else "at the points"
    percents = np.linspace(0.5, 99.5, len(values))
    ax.plot(values[is_finite], percents[is_finite], color=BLUE, label=name)
    if row["p50"] is not None:
        shown = [row[key] for key in ("p10", "p50", "p90")]
        ax.plot(shown, [10, 50, 90], "o", color=BLUE, label="P10, P50 and P90")
    for value, name, style in (
        (row["nominal"], "nominal", {"color": GREY, "linestyle": ":"}),
        (about.get("target"), "target", {"color": ORANGE, "linestyle": "--"}),
    ):
        if value is not None and np.isfinite(value):
            ax.axvline(value, label=name, **style)
    if is_finite.any() and 0 < 30 * values[0] < values[is_finite][-1]:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
    asked = Row(row["measure"], row["of"], row.get("at"), row.get("hits"), during=row.get("during"))
    ax.set(ylim=(0, 100), ylabel="% chance of this or less", xlabel=short(label(asked), 80))
    legend(ax)
