"""Failures under minimal or imperfect repair, and periodic preventive maintenance.

These references share nothing with the numerical method. `life` is a frozen SciPy distribution.
"""

import numpy as np

_MOST_INTERVALS = 24


def with_instant_repairs(life, every, restores=1.0):
    """The cumulative hazard between two PM tasks, which each take this share of the age away."""
    oldest = every / restores
    return (life.logsf(oldest - every) - life.logsf(oldest)) / every


def simulated_failures(life, horizon, restores, repair, runs=200_000):
    """The mean number of failures without PM tasks, and its standard error.

    Repairs are exponential with the mean `repair`, and follow Kijima's second model.
    """
    random = np.random.default_rng(1)
    failures, running = np.zeros(runs), np.arange(runs)
    age, time = np.zeros((2, runs))
    while len(running):
        at_failure = life.isf(life.sf(age) * random.random(len(running)))
        time = time + at_failure - age
        fails = time < horizon
        running = running[fails]
        failures[running] += 1
        age = (1 - restores) * at_failure[fails]
        time = time[fails] + random.exponential(repair, len(running))
    return failures.mean(), failures.std() / np.sqrt(runs)


def with_exponential_repairs(life, every, repair, steps=200):
    """A PM task renews the part, unless it is in repair. Two grids are extrapolated to step 0."""
    coarse, fine = (_on_a_grid(life, every, repair, count) for count in (steps, 2 * steps))
    return (4 * fine - coarse) / 3


def _on_a_grid(life, every, repair, steps):
    """Follow one renewal cycle, with the chances of being up and down at each step of age.

    Each step is half a step of failures and repairs, a step of ageing, and the other half.
    """
    step = every / steps
    edges = step * np.maximum(np.arange(_MOST_INTERVALS * steps + 1) - 0.5, 0)
    hazard = -np.diff(life.logsf(edges)) / np.diff(edges)
    total = hazard + 1 / repair
    settled, faded = hazard / total, np.exp(-total * step / 2)
    up, down = np.zeros((2, len(hazard)))
    up[0], hours, hours_down = 1.0, 0.0, 0.0
    while (not_renewed := up.sum() + down.sum()) > 1e-9:
        hours += not_renewed * every
        for half in range(2 * steps):
            if half % 2:
                up = np.concatenate([[0.0], up[:-2], [up[-2:].sum()]])
            both = up + down
            excess = down - settled * both
            hours_down += settled @ both * step / 2 + excess @ ((1 - faded) / total)
            down = settled * both + excess * faded
            up = both - down
        up[:] = 0.0
    return hours_down / repair / hours
