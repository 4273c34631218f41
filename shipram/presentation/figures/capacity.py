"""The duration curve of a capacity."""

from typing import Any

import numpy as np

from shipram.presentation.style import BLUE, ORANGE, legend, short
from shipram.result_table import Record, ResultTable

_RAREST = 1e-7  # of the time; an axis that went further would squeeze what matters


def duration_curve(ax: Any, result: ResultTable[Record]) -> None:
    """Each level over the share of the time at it or below, on a scale that shows the rare ones."""
    rows, about = result.rows, result.about
    levels = [row["capacity"] for row in rows]
    rarest = max(min((row["below"] for row in rows if row["below"]), default=0.1) / 5, _RAREST)

    def steps(key: str) -> np.ndarray:
        """The two ends of each level's tread, from the right."""
        ends = np.array([1.0, *(row[key] for row in rows)]).clip(rarest)
        return np.repeat(100 * ends, 2)[1:-1]

    heights = np.repeat(levels, 2)
    ax.plot(steps("below"), heights, color=BLUE, label="capacity")
    if "below_low" in rows[0]:
        ends = steps("below_low"), steps("below_high")
        ax.fill_betweenx(heights, *ends, color=BLUE, alpha=0.2, linewidth=0, label="interval")
    names = ["demand"] if len(about["demands"]) == 1 else ["lowest demand", "highest demand"]
    for demand, name, dashes in zip(about["demands"], names, ("--", ":"), strict=False):
        ax.axhline(demand, color=ORANGE, linestyle=dashes, label=name)
    ax.set(xscale="log", xlim=(100 * rarest, 100), ylim=(0, None))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set_xlabel("% of the time with this much or less")
    ax.set_ylabel(short(about["of"]) + (f" ({about['unit']})" if about["unit"] else ""))
    legend(ax)
