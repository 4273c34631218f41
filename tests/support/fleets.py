"""Fleets simulated from known distributions by NumPy alone, and their records in every form."""

import datetime
import math
from typing import NamedTuple

import numpy as np

from shipmodel.fitting.families import Weibull, family_named
from shipmodel.fitting.fit import Fit
from shipmodel.fitting.repairs import Repairs, fit_of_repairs
from shipmodel.fitting.sample import Sample
from shipmodel.fitting.trend import find_trend
from shipmodel.readers.records.reading import read_records
from shipmodel.readers.records.records import Cycle, Failure, RecordOptions
from shipmodel.readers.tables.header import TableOptions

SHAPE, SCALE, OVERHAUL, WATCH = 2.2, 5000.0, 6000.0, 20_000.0
NEW = datetime.datetime(2019, 1, 1)


class Job(NamedTuple):
    """The end of a life: by the unit's meter and by the calendar, both in hours."""

    ship: str
    tag: str
    age: float
    reading: float
    time: float
    event: str
    downtime: float


def history(rng, shape=SHAPE, units=12):
    """Pumps that are renewed at failure or at the age OVERHAUL. Each history ends as Running."""
    jobs = []
    for number in range(units):
        reading = time = 0.0
        while time < WATCH:
            life = SCALE * rng.weibull(shape)
            age = min(life, OVERHAUL, WATCH - time)
            event = {life: "Failure", OVERHAUL: "Overhaul"}.get(age, "Running")
            reading, time = reading + age, time + age
            downtime = 0.0 if event == "Running" else round(rng.lognormal(3, 0.5), 1)
            names = f"Ship {'ABC'[number % 3]}", f"P{number // 3}"
            jobs.append(Job(*names, age, reading, time, event, downtime))
            time = WATCH if event == "Running" else min(time + downtime, WATCH - 1e-6)
    return jobs


def _date(hours, form="%Y-%m-%d %H:%M"):
    return format(NEW + datetime.timedelta(hours=hours), form)


def _lives(rng):
    return ["Age,Status", *(f"{job.age},{job.event}" for job in history(rng))], {}


def _two_dates(rng):
    rows = (f"{_date(job.time - job.age)},{_date(job.time)},{job.event}" for job in history(rng))
    return ["Installed,Removed,Reason", *rows], {}


def _meter_log(rng):
    jobs = sorted(history(rng), key=lambda job: -job.time)  # the newest first
    rows = (f"{job.ship},{job.tag},{job.reading:.1f},{job.event}" for job in jobs)
    return ["Vessel,Tag,Running hours,Event", *rows], {}


def _old_meters(rng):
    """The log begins when the pumps have run for years."""
    rows = (
        f"{job.ship} {job.tag},{job.reading + 60_000:.1f},{job.event}"
        for job in history(rng)
        if job.time > 3000
    )
    return ["Unit,Hour meter,Event", *rows], {"start": "first"}


def _dated_log(rng):
    jobs = [job for job in history(rng) if job.event != "Running"]
    rows = [
        f"{job.ship};{job.tag};{_date(job.time, '%d.%m.%Y')};{job.event};{job.downtime}"
        for job in jobs
    ]
    rng.shuffle(rows)
    options = {"start": _date(0), "end": _date(WATCH)}
    return ["Vessel;Tag;Date;Work type;Downtime (h)", *rows], options


def _late_entry(rng):
    """Only the units that still work when the records begin are known of."""
    entries, lives = rng.uniform(0, 6000, 90), SCALE * rng.weibull(SHAPE, 90)
    rows = (
        f"{entry},{min(life, entry + 2500)},{int(life < entry + 2500)}"
        for entry, life in zip(entries, lives, strict=True)
        if life > entry
    )
    return ["Entry age,Age,Failed", *rows], {}


def _intervals(rng):
    ends = np.ceil(SCALE * rng.weibull(SHAPE, 45) / 1500) * 1500
    rows = (f"{min(end - 1500, 6000)},{end if end <= 6000 else ''}" for end in ends)
    return ["From,To", *rows], {}


def _inspections(rng):
    rows = []
    for age, examined in ((1500, 20), (3000, 25), (4500, 30), (6000, 20), (7500, 25)):
        rows.append(f"{age},{examined},{(SCALE * rng.weibull(SHAPE, examined) < age).sum()}")
    return ["Hours,Examined,Failed", *rows], {}


def _survivors(rng):
    lives = SCALE * rng.weibull(SHAPE, 45)
    rows = (
        f"{age},{(lives > age - 1500).sum()},{((lives > age - 1500) & (lives <= age)).sum()}"
        for age in range(1500, 7000, 1500)
    )
    return ["Hours,At risk,Failures", *rows], {}


def _totals(rng):
    units = {}
    for job in history(rng, shape=1):
        failures = units.get((job.ship, job.tag), (0, 0))[1] + (job.event == "Failure")
        units[job.ship, job.tag] = job.reading, failures
    rows = (",".join(map(str, (*name, *totals))) for name, totals in units.items())
    return ["Vessel,Tag,Operating hours,Failures", *rows], {}


FORMS = {
    "lives": _lives,
    "two dates": _two_dates,
    "meter log": _meter_log,
    "meter log of old units": _old_meters,
    "dated log": _dated_log,
    "late entry": _late_entry,
    "intervals": _intervals,
    "inspection counts": _inspections,
    "survivors inspected again": _survivors,
    "totals": _totals,
}


def truth_of(form):
    return {"mean": SCALE} if form == "totals" else {"shape": SHAPE, "scale": SCALE}


def written(form, seed, folder):
    """The file of one fleet's records, and the options that it needs."""
    lines, options = FORMS[form](np.random.default_rng([29, seed]))
    (path := folder / "fleet.csv").write_text("\n".join(lines))
    return path, options


def covers(fit, truths):
    """For each parameter, whether its 95 % interval holds the truth. No fit counts as a miss.

    The profile is asked at the true value, which is quicker than finding the interval's ends.
    """
    covered = []
    for position, truth in enumerate(truths):
        if fit.refusal:
            covered.append(False)
        elif fit.has_exact_bounds:
            low, high = fit.interval(position, 0.05)
            covered.append(low <= truth <= high)
        else:
            held = {position: fit.parameters[position].coordinate(truth)}
            fallen = fit.peak.log_likelihood - fit.likelihood.peak(held).log_likelihood
            covered.append(2 * fallen <= fit.threshold(0.05))
    return covered


def form_coverage(form, seeds, folder):
    """For each parameter, the share of fleets whose interval holds it."""
    family, covered = family_named("exponential" if form == "totals" else "weibull", 0), []
    for seed in seeds:
        path, options = written(form, seed, folder)
        records = read_records(path, TableOptions(), RecordOptions(**options))
        covered.append(covers(Fit(family, Sample(records.lives)), truth_of(form).values()))
    return np.mean(covered, axis=0)


def repaired(rng, restores, kijima, units=5, watch=15_000.0, shape=SHAPE):
    """For each machine, its readings at its failures."""
    fleet = []
    for _ in range(units):
        times, time, virtual = [], 0.0, 0.0
        while True:
            gap = SCALE * ((virtual / SCALE) ** shape + rng.exponential()) ** (1 / shape) - virtual
            if (time := time + gap) > watch:
                break
            times.append(time)
            kept = 1 - restores
            virtual = virtual + kept * gap if kijima == 1 else kept * (virtual + gap)
        fleet.append(times)
    return fleet


def as_cycles(fleet, watch):
    return [
        Cycle(str(unit), 0.0, [Failure(time, time, "") for time in times], watch)
        for unit, times in enumerate(fleet)
    ]


def as_log(fleet, watch):
    lines = ["Unit,Running hours,Event"]
    for unit, times in enumerate(fleet):
        lines += [*(f"M{unit},{time!r},Failure" for time in times), f"M{unit},{watch},Running"]
    return "\n".join(lines)


REPAIRS = {"minimal": (0.0, 1), "kijima1": (0.6, 1), "kijima2": (0.3, 2)}


def repair_coverage(model, seeds):
    """The same for machines whose repairs restore in part: restores if fitted, shape and scale."""
    restores, kijima = REPAIRS[model]
    covered = []
    for seed in seeds:
        cycles = as_cycles(repaired(np.random.default_rng([29, seed]), restores, kijima), 15_000.0)
        fit = fit_of_repairs(Repairs(model), Weibull(), cycles, None)
        covered.append(covers(fit, [restores, SHAPE, SCALE][model == "minimal" :]))
    return np.mean(covered, axis=0)


# Lives with a mean of about 1, and no trend. Each is given the random numbers and the unit.
WITHOUT_TREND = {
    "exponential": lambda rng, unit: rng.exponential(1, 400),
    "Weibull, shape 3": lambda rng, unit: 1.12 * rng.weibull(3, 400),
    "Weibull, shape 0.6": lambda rng, unit: 0.66 * rng.weibull(0.6, 400),
    "lognormal, sigma 1.2": lambda rng, unit: rng.lognormal(-0.72, 1.2, 400),
    "a tenth very short": lambda rng, unit: np.where(
        rng.random(400) < 0.1, rng.exponential(0.01, 400), 1.24 * rng.weibull(3, 400)
    ),
    "units that differ": lambda rng, unit: rng.exponential(3.0 ** (unit % 3 - 1), 400),
}


def trend_rate(fleet_of, watch, seeds):
    """The shares of fleets with a warning of a trend, and with a clear trend."""
    trends = (find_trend(as_cycles(fleet_of(np.random.default_rng([29, s])), watch)) for s in seeds)
    p_values = np.array([trend.p_value if trend else math.inf for trend in trends])
    return (p_values < 0.05).mean(), (p_values < 0.01).mean()


def false_trends(kind, units, lives, seeds):
    def fleet_of(rng):
        times = (WITHOUT_TREND[kind](rng, unit).cumsum() for unit in range(units))
        return [each[each < lives].tolist() for each in times]

    return trend_rate(fleet_of, lives, seeds)


def found_trends(shape, units, failures, seeds):
    if shape == "kijima2":  # its mean life settles at about 0.44 of the scale
        watch = SCALE * (0.4 + 0.44 * failures)
        return trend_rate(lambda rng: repaired(rng, 0.3, 2, units, watch, 2.2), watch, seeds)
    watch = SCALE * failures ** (1 / shape)
    return trend_rate(lambda rng: repaired(rng, 0, 1, units, watch, shape), watch, seeds)
