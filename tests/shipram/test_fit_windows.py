"""The time and the ages at which units were watched, under many combinations of a log's layout.

With the shape held at 2, the Weibull scale has a closed form, so each fit has an exact value.
"""

import datetime
import random
from dataclasses import dataclass

import pytest

import shipram

DAY, BEGIN, END = 24, 3000, 6000  # the records run from the day BEGIN to the day END


def date(day):
    return str(datetime.date(2005, 1, 1) + datetime.timedelta(day))


@dataclass
class Clock:
    """The failures at a known age, and the sum of the cumulative hazards for a scale of 1."""

    power: int
    is_renewed_by_repair: bool
    age: float | None = None
    failures: int = 0
    hazard: float = 0.0

    def run(self, hours):
        if self.age is not None:
            self.hazard += (self.age + hours) ** self.power - self.age**self.power
            self.age += hours

    def fail(self):
        self.failures += self.age is not None
        self.age = 0.0 if self.is_renewed_by_repair else self.age

    @property
    def scale(self):
        return (self.hazard / self.failures) ** (1 / self.power)


def export(seed):
    """Return a log, the options that are true of it, and a clock for each model."""
    draw = random.Random(seed)
    flags = (draw.random() < 0.5 for _ in range(7))
    is_metered, has_parts, has_modes, is_sold, by_rows, has_overhauls, has_downtimes = flags
    births = draw.choice([[BEGIN], [BEGIN, 3500], [500, 1800], [500, 3500]])
    clocks = constant, renewed, minimal = Clock(1, False), Clock(2, True), Clock(2, False)
    rows = []
    for ship in "ABC":
        born, last = draw.choice(births), 5000 if is_sold and ship == "A" else END
        first = max(born, BEGIN)
        for unit in ("P1", "P2", "P3"):
            events = [(first, "Installed" if born == first else "Entry", "", "", "")]
            events *= is_metered or (by_rows and born == first)
            constant.age, renewed.age = 0.0, 0.0 if born == first else None
            minimal.age = None if has_overhauls and born < first else DAY * (first - born)
            days = draw.sample(range(first + 20, last - 20, 20), draw.choice([0, 2, 4, 7]))
            days += [last - 10] * has_overhauls
            running = first
            for day in sorted(days):
                is_overhaul = day == last - 10 or (has_overhauls and draw.random() < 0.2)
                part = draw.choice(["Seal", "Shaft"]) if has_parts and not is_overhaul else ""
                mode = draw.choice(["Leak", "Noise"]) if has_modes and not is_overhaul else ""
                down = draw.randint(1, 5) if has_downtimes else 0
                events.append(
                    (day, "Overhaul" if is_overhaul else "Failure", part, mode, DAY * down)
                )
                if part == "Shaft":
                    continue
                for clock in clocks:
                    clock.run(DAY * (day - running))
                    if is_overhaul:
                        clock.age = 0.0
                    elif mode != "Noise":
                        clock.fail()
                running = day if is_metered else day + down
            for clock in clocks:
                clock.run(DAY * (last - running))
            events.append((last, "Running" if last == END else "Removed", "", "", ""))
            for day, event, part, mode, hours in events:
                cells = {"Vessel": ship, "Tag": unit, "Event": event}
                cells |= {"Counter": DAY * (day - born)} if is_metered else {"Date": date(day)}
                cells |= {} if is_metered else {"New since": date(born)}
                cells |= {"Part": part} if has_parts else {}
                cells |= {"Failure mode": mode} if has_modes else {}
                rows.append((day, cells | ({"Downtime (h)": hours} if has_downtimes else {})))
    if draw.random() < 0.5:
        rows.sort(key=lambda row: row[0])
    lines = [rows[0][1].keys(), *(cells.values() for _, cells in rows)]
    options = {} if is_metered else {"start": date(BEGIN)}
    options |= {"part": "Seal"} if has_parts else {}
    options |= {"mode": "Leak"} if has_modes else {}
    return "\n".join(",".join(map(str, line)) for line in lines), options, clocks


@pytest.mark.parametrize("first_seed", [0, 60])
def test_the_fit_counts_each_unit_from_its_entry_to_its_end(write, first_seed):
    models = [{"law": "exponential"}, {"law": "weibull", "shape": 2}]
    models.append({"repairs": "minimal", "shape": 2})
    checked = 0
    for seed in range(first_seed, first_seed + 60):
        text, options, clocks = export(seed)
        for model, clock in zip(models, clocks, strict=True):
            if clock.failures:
                about = shipram.fit(write("log.csv", text), **model, **options).about
                if "the log has no row about this part" not in "".join(about["warnings"]):
                    scale = about["law"].get("mean") or about["law"]["weibull"]["scale"]
                    assert scale == pytest.approx(clock.scale, rel=1e-5), (seed, model)
                    checked += 1
    assert checked > 140
