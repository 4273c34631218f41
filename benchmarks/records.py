"""Fitting a fleet's whole maintenance log, from the file to the ranked distributions."""

import datetime
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.timing import line, medians, run_command

_UNITS, _JOBS, _OVERHAUL = 2000, 50, 2400.0


def write_logs(folder: Path) -> stats.CensoredData:
    """Write one history as a dated log and as a meter log, and return its lives.

    Each has 100,000 rows, with 500 causes as free text. The data are illustrative.
    """
    random, start = np.random.default_rng(1), datetime.datetime(2005, 1, 1)
    lives = 2000 * random.weibull(1.8, (_UNITS, 2 * _JOBS))
    has_failed, lives = lives < _OVERHAUL, np.minimum(lives, _OVERHAUL)
    downtimes = random.lognormal(1.5, 0.6, lives.shape)
    readings = lives.cumsum(axis=1)
    times = readings + downtimes.cumsum(axis=1) - downtimes
    places = np.argsort(times, axis=None)[: _UNITS * _JOBS]
    head = "WO No;Vessel;Tag;Work type;Cause;Downtime (h);Man-hours;Discipline;"
    dated, metered = [head + "Date"], [head + "Running hours"]
    for number, place in enumerate(places):
        job = unit, _ = divmod(place, 2 * _JOBS)
        work = f"Corrective;cause {random.integers(500)}" if has_failed[job] else "Preventive;"
        row = f"{number};Ship {unit // 100};P{unit % 100};{work};{downtimes[job]:.1f};4;Mech;"
        dated.append(f"{row}{start + datetime.timedelta(hours=times[job]):%d.%m.%Y %H:%M}")
        metered.append(f"{row}{readings[job]:.1f}")
    (folder / "dated.csv").write_text("\n".join(dated))
    (folder / "metered.csv").write_text("\n".join(metered))
    lives, has_failed = lives.flat[places], has_failed.flat[places]
    return stats.CensoredData(lives[has_failed], right=lives[~has_failed])


def records() -> None:
    """`fit` with five distributions and their intervals, beside SciPy's Weibull fit alone."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lives = write_logs(folder)
        rivals = {
            "dated log": partial(run_command, "fit", folder / "dated.csv", "--start", "2005-01-01"),
            "meter log": partial(run_command, "fit", folder / "metered.csv"),
            "scipy": partial(stats.weibull_min.fit, lives, floc=0),
        }
        times = medians(rivals, 3)
    peer = times.pop("scipy")
    line("SciPy's Weibull fit of 100,000 ready lives, without intervals", f"{peer:.1f} s")
    for form, taken in times.items():
        found = f"{taken:.1f} s, {taken / peer:.1f} times SciPy's"
        line(f"shipram fit, a {form} of 100,000 rows", found, "< 10 s", taken < 10)
