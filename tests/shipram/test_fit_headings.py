"""Whatever its headings, a fleet's history is fitted rightly, or else not offered as final."""

import datetime
import random

import pytest

import shipram

METER = "Hours, Counter, Hours at failure, Failure time, Time, TSN, Age, Life, Time to failure"
HEADINGS = {
    "ship": "Vessel, Site, Hull, Unit, Plant",
    "unit": "Unit, Tag, Pump, Component, Item, Position, ID, Name, Functional location, Model",
    "life": "Age, Hours, TTF, TBF, Time, Running hours, Duration, TSO, Uptime, Failure time",
    "meter": METER,
    "first": "From, Start, Installed at, Fitted, Entry, Entry hours, Age from, Start age, Left",
    "last": f"{METER}, To, End, Age to, Right",
    "date": "Date, Failure date, Reported, Removed, End date, Completed, To",
    "since": "Installed, Start date, Fitted, From, Last repair",
    "built": "Commissioned, Installed, Built, In service since, New since",
    "event": "Event, Status, Type, Result, Failed, Code, Cause",
    "downtime": "Downtime, Hours, Duration, Time, TTR",
    "number": "No, N, Count, Failures, Item, Number of failures, Entry",
}
LAYOUTS = (
    "life; life date; meter; meter date; first last; first last date; since date; date built; "
    "life meter; since date life; since date meter; first life"
)


def day(hours):
    return (datetime.datetime(2018, 1, 1) + datetime.timedelta(hours=hours)).date()


def history(draw, ship, unit):
    rows, now, end = [], 0, 30_000
    while now < end:
        last = min(end, now + 1 + round(draw.weibullvariate(4000, 1.5)))
        row = {"ship": ship, "unit": unit, "life": last - now, "meter": last, "first": now}
        row |= {"last": last, "date": day(last), "since": day(now), "built": day(0)}
        row |= {"event": "Failure" if last < end else "Running", "number": len(rows) + 1}
        rows.append(row | {"downtime": draw.randint(2, 20) if last < end else ""})
        now = last
    return rows


def export(seed):
    """Return the text of a table, and the true running time for each failure."""
    draw = random.Random(seed)
    ships, units = ["Alfa", "Bravo"][: draw.randint(1, 2)], ["P1", "P2"][: draw.randint(1, 2)]
    rows = [row for ship in ships for unit in units for row in history(draw, ship, unit)]
    if draw.random() < 0.5:
        rows.sort(key=lambda row: row["meter"], reverse=draw.random() < 0.5)
    kinds = ["ship"] * (len(ships) > 1) + ["unit"] * (len(units) > 1)
    kinds += [*draw.choice(LAYOUTS.split("; ")).split(), "event"]
    kinds += [kind for kind in ("downtime", "number") if draw.random() < 0.25]
    headings = []
    for kind in kinds:
        headings.append(draw.choice([h for h in HEADINGS[kind].split(", ") if h not in headings]))
    lines = [headings, *([str(row[kind]) for kind in kinds] for row in rows)]
    failures = sum(row["event"] == "Failure" for row in rows)
    return "\n".join(map(",".join, lines)), sum(row["life"] for row in rows) / failures


@pytest.mark.parametrize("first_seed", [0, 500, 1000])
def test_a_fit_that_needs_no_confirmation_is_right(write, first_seed):
    final = 0
    for seed in range(first_seed, first_seed + 500):
        text, mean = export(seed)
        try:
            about = shipram.fit(write("export.csv", text), law="exponential").about
        except shipram.InputError:
            continue
        # These only confirm that the history is complete and in hours, which it is.
        true_anyway = {"--start 0", "--start first", "--unit downtime=h"}
        if set(about["records"]["unconfirmed"]) <= true_anyway:
            assert about["law"] == {"mean": pytest.approx(mean, rel=0.01)}, text
            final += 1
    assert final > 20
