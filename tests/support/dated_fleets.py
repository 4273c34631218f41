"""Dated logs of a simulated fleet, and the warnings that they get."""

import datetime
import random

import shipram

END = 96_400
DAYS = {"start": "2015-01-01", "end": "2025-12-31", "law": "exponential"}


def day(hours):
    return datetime.date(2015, 1, 1) + datetime.timedelta(days=hours // 24)


def fleet(seed, scales=(16_000,) * 6, shape=2.5, units=4, name=lambda ship, hours: f"Ship {ship}"):
    """Return a dated log. A row for which `name` gives None is left out."""
    draw, rows = random.Random(seed), ["Vessel,Tag,Date,Event"]
    for ship, scale in zip("ABCDEF", scales, strict=True):
        for unit in range(units):
            hours = 0.0
            while (hours := hours + draw.weibullvariate(scale, shape)) < END:
                if name(ship, hours):
                    rows.append(f"{name(ship, hours)},Fan {unit + 1},{day(hours)},Failure")
    return "\n".join(rows)


def warned(write, words, logs):
    fits = (shipram.fit(write("log.csv", text), **DAYS) for text in logs)
    return sum(words in "\n".join(fit.about["warnings"]) for fit in fits)


def scenario(write, component, functions="{}"):
    text = f"format: 1\nhorizon: 10 y\ncomponents:\n  p: {component}\nfunctions: {functions}"
    return "\n".join(shipram.load(write("ship.yaml", text)).warnings)
