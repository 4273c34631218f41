"""Pictures over time: the timeline of one run, and averages over periods."""

from collections.abc import Sequence
from typing import Any

from shipmodel.results import in_phases
from shipram.presentation.style import (
    BLUE,
    ORANGE,
    label_rows,
    legend,
    per_cent_axis,
    time_axis,
)
from shipram.result_table import Record, ResultTable
from shipram.studies.estimate import SIMULATED
from shipram.studies.over_time import PeriodMeans
from shipram.studies.timeline import FAILED, PLANNED, Spell, Timeline, timeline
from simulator.events import Event

MOST_COMPONENTS = 20
_FAINT = "#b5b5b5"


def _timeline_of(result: ResultTable[Record]) -> Timeline:
    run = [Event(row["time"], row["name"], row["event"]) for row in result]
    about = result.about
    return timeline(run, about["until"], about.get("of", ""), about.get("during", ()))


def shown_components(result: ResultTable[Record]) -> list[str]:
    """Those that mattered to an outage; if none did, those that were out, the longest first."""
    if names := result.about.get("mattered"):
        return list(names)
    spells = _timeline_of(result).spells
    return sorted(spells, key=lambda name: -sum(each.end - each.start for each in spells[name]))


def one_run(ax: Any, result: ResultTable[Record]) -> None:
    """The system's outages on top, and under them a row for each component that is shown."""
    about, (outages, spells) = result.about, _timeline_of(result)
    names = shown_components(result)
    system = [about["of"] + in_phases(about["during"])] if "of" in about else []

    def bars(row: int, chosen: Sequence[Spell], colour: str, meaning: str) -> None:
        if chosen:  # the outline keeps a short spell in sight
            spans = [(each.start, each.end - each.start) for each in chosen]
            ax.broken_barh(spans, (row - 0.35, 0.7), color=colour, linewidth=1.0, label=meaning)

    bars(0, outages, "black", "the system is down")
    for each in outages:
        ax.axvspan(
            each.start,
            each.end,
            color="black",
            alpha=0.12,
            linewidth=0.8,
            zorder=0,
            label="during an outage",
        )
    for row, name in enumerate(names[:MOST_COMPONENTS], len(system)):
        idle = [each for each in spells[name] if outages and not each.matters]
        bars(row, idle, _FAINT, "out, while the system is up")
        for state, colour in ((FAILED, ORANGE), (PLANNED, BLUE)):
            chosen = [each for each in spells[name] if each.state == state]
            bars(row, [each for each in chosen if each.matters or not outages], colour, state)
    label_rows(ax, [*system, *names[:MOST_COMPONENTS]])
    if system:
        ax.get_yticklabels()[0].set_weight("bold")
        ax.axhline(0.5, color=_FAINT, linewidth=0.6)
    if len(names) > MOST_COMPONENTS:
        ax.set_title(f"The {MOST_COMPONENTS} that were out for longest, of {len(names):,}")
    ax.set_xlim(0, about["until"] or 1)
    time_axis(ax, about["until"])
    legend(ax)


def period_means(ax: Any, means: PeriodMeans) -> None:
    """A step for the mean availability in each period."""
    starts, ends = zip(*means.unavailability, strict=True)
    values = list(means.unavailability.values())
    name = f"{means.focus.target}{in_phases(means.focus.during)}"
    heights = [1 - each.value for each in values]
    ax.hlines(heights, starts, ends, color=BLUE, linewidth=2, label=name)
    ax.vlines(ends[:-1], heights[:-1], heights[1:], color=BLUE, linewidth=0.5)
    for start, end, each in zip(starts, ends, values, strict=True):
        if each.method == SIMULATED:
            look = {"color": BLUE, "alpha": 0.18, "linewidth": 0, "label": "95 % interval"}
            ax.fill_between([start, end], 1 - each.high, 1 - each.low, **look)
    worst = max(each.high for each in values) or 1.0
    ax.set(xlim=(0, ends[-1]), ylim=(max(1 - 1.15 * worst, 0.0), 1))
    time_axis(ax, ends[-1])
    per_cent_axis(ax, "mean availability")
    legend(ax)
