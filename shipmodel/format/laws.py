"""The keys of a law."""

import math
from dataclasses import replace
from statistics import NormalDist

from shipmodel.format.fitted import FITTED
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.values import (
    FLAG,
    POSITIVE_TIME,
    SHARE,
    TIME,
    Choice,
    Converted,
    ListOf,
    Number,
    Rate,
    Scope,
)
from shipmodel.model.laws import (
    Exponential,
    Fixed,
    Gamma,
    House,
    Law,
    Lognormal,
    Normal,
    Probability,
    Triangular,
    Uniform,
    Wear,
    Weibull,
)
from shipmodel.readers.document import Node, to_node

_SHAPES = Number(0.05, 1e4)
_SHAPE = Key("shape", _SHAPES, "above 1, the hazard rate grows with age", required=True)
_SCALE = Key("scale", POSITIVE_TIME, "stretches the law in time", required=True)

# The FMEA table gives a wear law's MTBF and interval, and the scenario these keys.
WEAR_SHAPE = Key("shape", _SHAPES, "how steeply the wear sets in", required=True)
RANDOM_FRACTION = Key(
    "random_fraction", SHARE, "the share of the failures that come at any age", required=True
)
CONVENTION = Key(
    "convention",
    Choice("convention", ("integrated", "hazard_times_age")),
    "how survival follows from the hazard rate",
    default="integrated",
)
SIGMA = Key(
    "sigma",
    Number(0, 10, positive=True),
    "the standard deviation of the logarithm; give this or `error_factor`",
)
ERROR_FACTOR = Key("error_factor", Number(1, 1e7), "the 95th percentile over the median")

_WEIBULL = Section(
    "mapping",
    _SHAPE,
    replace(_SCALE, meaning="the characteristic life, eta", required=False),
    Key("mean", POSITIVE_TIME, "in place of `scale`: the mean life, with the shift"),
    Key("shift", TIME, "an age up to which there is no failure", default=Weibull.shift),
    one_of=[("scale", "mean")],
    may_be_partial=True,
)
_GAMMA = Section("mapping", _SHAPE, _SCALE, may_be_partial=True)
_LOGNORMAL = Section(
    "mapping",
    Key("mean", POSITIVE_TIME, "its mean; give this, `median` or `mu`"),
    Key("median", POSITIVE_TIME, "half of the times are shorter"),
    Key("mu", Number(-100, 100), "the mean of the logarithm of hours"),
    SIGMA,
    ERROR_FACTOR,
    one_of=[("mean", "median", "mu"), ("sigma", "error_factor")],
)
_NORMAL = Section(
    "mapping",
    Key("mean", POSITIVE_TIME, "the mean before the cut, which raises it", required=True),
    Key("sd", POSITIVE_TIME, "the standard deviation before the cut", required=True),
    Key("shortest", TIME, "where it is cut off, below the mean", default=Normal.shortest),
    may_be_partial=True,
)
_WEAR = Section(
    "mapping",
    Key("mtbf", POSITIVE_TIME, "the mean time between failures", required=True),
    WEAR_SHAPE,
    RANDOM_FRACTION,
    Key("interval", POSITIVE_TIME, "the age at renewal; by default `maintenance.every`"),
    CONVENTION,
    may_be_partial=True,
)
LAW = Section(
    "law",
    forms=[
        Key("rate", Rate(), "exponential, with this rate"),
        Key("mean", POSITIVE_TIME, "exponential, with this mean"),
        Key("weibull", _WEIBULL, "Weibull"),
        Key("gamma", _GAMMA, "gamma; with a whole shape, Erlang"),
        Key("lognormal", _LOGNORMAL, "lognormal"),
        Key("normal", _NORMAL, "normal, truncated from below"),
        Key("triangular", ListOf(TIME), "triangular on `[shortest, likeliest, longest]`"),
        Key("fixed", TIME, "always this long"),
        Key("uniform", ListOf(TIME), "uniform on `[shortest, longest]`"),
        Key(
            "probability",
            SHARE,
            "failed from the start with this probability; once intact, it never fails",
        ),
        Key(
            "house",
            FLAG,
            "a house event: like probability 1 or 0, but a given condition, which also holds in "
            "`survival` and is left out of cut sets and rankings",
        ),
        Key("wear", _WEAR, "random failures plus wear, for a part that is renewed on a plan"),
        Key("fitted", FITTED, "fitted to failure records, with the uncertainty that they leave"),
    ],
    shared=True,
)


def read_life(node: Node, scope: Scope, interval: float | None = None) -> Law:
    """The law of a life. `interval` is that of the component's planned maintenance, if any."""
    law = _read_law(node, scope, interval)
    if law == Fixed(0):
        raise node.error(
            "a life must be longer than 0. For 'failed from the start', write {probability: 1}"
        )
    return law


def _read_duration(node: Node, scope: Scope) -> Law:
    law = _read_law(node, scope, None, is_duration=True)
    if isinstance(law, Probability) or law == Exponential(0):
        raise node.error(
            "this law never ends, so it cannot be a duration. Give a mean, or leave the key out"
        )
    return law


LIFE = Converted(LAW, read_life)
DURATION = Converted(LAW, _read_duration)


def _read_law(node: Node, scope: Scope, interval: float | None, is_duration: bool = False) -> Law:
    if isinstance(text := node.value, str):
        raise node.error(f"say which law '{text}' belongs to: {{mean: {text}}} or {{rate: {text}}}")
    entry = LAW.read(node, scope)
    value = entry[entry.form]
    match entry.form:
        case "rate":
            return Exponential(value)
        case "mean":
            return Exponential(1 / value)
        case "weibull":
            return _weibull(value)
        case "gamma":
            return value.build(Gamma)
        case "lognormal":
            return _lognormal(value)
        case "normal":
            if value["shortest"] >= value["mean"]:
                raise value.error("must be below the mean", "shortest")
            return value.build(Normal)
        case "triangular":
            if len(value) != 3 or sorted(value) != list(value):
                raise entry.error("expected [shortest, likeliest, longest]", "triangular")
            return Triangular(*value) if value[0] < value[2] else Fixed(value[0])
        case "fixed":
            return Fixed(value)
        case "uniform":
            if len(value) != 2 or value[0] > value[1]:
                raise entry.error("expected [shortest, longest]", "uniform")
            return Uniform(*value) if value[0] < value[1] else Fixed(value[0])
        case "probability":
            return Probability(value)
        case "house":
            return House(float(value))
        case "wear":
            return _wear(value, interval)
        case "fitted":
            assert scope.fit
            written = scope.fit(value, interval, is_duration)
            return _read_law(to_node(written, node.where), scope, interval)
    raise NotImplementedError(f"the law '{entry.form}' is declared, but not read")


def _weibull(entry: Entry) -> Weibull:
    if "scale" in entry:
        return entry.build(Weibull)
    shape, shift = entry["shape"], entry["shift"]
    if entry["mean"] <= shift:
        raise entry.error("the mean life includes the shift, and so must be above it", "mean")
    return Weibull(shape, (entry["mean"] - shift) / math.gamma(1 + 1 / shape), shift)


def sigma_of(error_factor: float) -> float:
    """The standard deviation of the logarithm of a lognormal law with this error factor."""
    return math.log(error_factor) / NormalDist().inv_cdf(0.95)


def read_sigma(entry: Entry, without_spread: str) -> float:
    """From `sigma` or `error_factor`. An error says how to write what has no spread."""
    if not (sigma := entry["sigma"] or sigma_of(entry["error_factor"])):
        raise entry.error(f"must be above 1; for no spread, {without_spread}", "error_factor")
    return sigma


def _lognormal(entry: Entry) -> Lognormal:
    sigma = read_sigma(entry, "use {fixed: ...}")
    if "mean" in entry:
        return Lognormal(math.log(entry["mean"]) - sigma**2 / 2, sigma)
    return Lognormal(math.log(entry["median"]) if "median" in entry else entry["mu"], sigma)


def _wear(entry: Entry, maintenance_interval: float | None) -> Wear:
    interval = entry["interval"] or maintenance_interval
    if interval is None:
        raise entry.error(
            "the wear law needs an 'interval', or 'maintenance: {every: ...}' on its component"
        )
    return Wear(
        mtbf=entry["mtbf"],
        shape=entry["shape"],
        random_fraction=entry["random_fraction"],
        interval=interval,
        hazard_times_age=entry["convention"] == "hazard_times_age",
    )
