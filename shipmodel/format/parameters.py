"""`parameters`: numbers with a name, the ranges of studies, and the laws of their uncertainty."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.laws import ERROR_FACTOR, SIGMA, read_sigma
from shipmodel.format.missing_units import missing_unit_warnings, range_warnings
from shipmodel.format.values import AMOUNT, ListOf, Number, Quantity
from shipmodel.model.laws import Gamma, Lognormal, Triangular, Uniform
from shipmodel.model.uncertainty import Beta, Gaussian, Histogram, InputLaw
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities

_QUANTITY, _POSITIVE = Quantity(), Number(positive=True)
_LAW = Section(
    "law of a parameter",
    forms=[
        Key(
            "lognormal",
            Section(
                "mapping",
                ERROR_FACTOR,
                SIGMA,
                Key("median", _QUANTITY, "by default the parameter's `value`"),
                Key("mean", _QUANTITY, "in place of `median`"),
                one_of=[("sigma", "error_factor")],
                at_most_one=[("mean", "median")],
            ),
            "known within a factor",
        ),
        Key("uniform", ListOf(_QUANTITY), "on `[low, high]`"),
        Key("triangular", ListOf(_QUANTITY), "on `[low, likeliest, high]`"),
        Key(
            "beta",
            Section(
                "mapping",
                Key("alpha", _POSITIVE, "as if so many had been seen to fail", required=True),
                Key("beta", _POSITIVE, "and so many not", required=True),
            ),
            "for a share or a probability",
        ),
        Key(
            "gamma",
            Section(
                "mapping",
                Key("shape", _POSITIVE, "as if so many failures had been seen", required=True),
                Key("scale", _QUANTITY, "by default such that the parameter's `value` is the mean"),
            ),
            "for a rate",
        ),
        Key(
            "normal",
            Section(
                "mapping",
                Key("sd", _QUANTITY, "the standard deviation", required=True),
                Key("mean", _QUANTITY, "by default the parameter's `value`"),
            ),
            "not cut off, so it may give values below 0",
        ),
        Key(
            "histogram",
            Section(
                "mapping",
                Key("edges", ListOf(_QUANTITY), "of the bins, in rising order", required=True),
                Key("weights", ListOf(AMOUNT), "one for each bin", required=True),
            ),
            "uniform within each bin",
        ),
    ],
)
PARAMETER = Section(
    "parameter",
    Key("value", _QUANTITY, "what `$name` stands for", required=True),
    Key("range", ListOf(_QUANTITY), "`[low, high]`, for sensitivity studies"),
    Key("law", _LAW, "how uncertain it is, for `uncertainty`, `sobol` and `tornado`"),
    shorthand="value",
)


class Parameters(NamedTuple):
    """Each value as it is written, since its unit is checked where it is used; and the rest."""

    values: dict[str, Node]
    ranges: dict[str, tuple[float, float]]
    laws: dict[str, InputLaw]


def written_values(document: Node) -> dict[str, Node]:
    """Return the value of each parameter in a checked document, as it is written."""
    written = document.entries().get("parameters", Node(None, document.where))
    return {
        name: node.entries()["value"] if node.is_mapping else node
        for name, node in written.entries().items()
    }


def read_parameters(entries: Mapping[str, Entry], set_since: Mapping[str, Node]) -> Parameters:
    """A parameter that was set since the file was written is certain, and so has no law."""
    values = {name: entry.nodes["value"] for name, entry in entries.items()}
    in_force = {**values, **set_since}
    with_law = {name for name, entry in entries.items() if "law" in entry}
    found = Parameters(values, {}, {})
    as_in_force = Quantities(in_force)
    for name, entry in entries.items():
        warnings = entry.scope.warnings
        if ends := entry["range"]:
            if len(ends) != 2 or ends[0] >= ends[1]:
                raise entry.error("expected [low, high] with low below high", "range")
            found.ranges[name] = ends
            warnings += range_warnings(values[name], entry.nodes["range"], as_in_force)
        if name in set_since:
            warnings += missing_unit_warnings(values[name], set_since[name], as_in_force)
        if name in with_law and name not in set_since:
            quantities = Quantities(in_force)
            found.laws[name] = _read_law(entry, quantities)
            if other := quantities.used & with_law:
                raise entry.error(
                    f"it has a law, and is made of ${min(other)}, which has one too. Give the law "
                    "to a factor of its own, and multiply by that",
                    "value",
                )
    return found


def _read_law(parameter: Entry, quantities: Quantities) -> InputLaw:
    entry: Entry = parameter["law"]
    point = quantities.any_unit(parameter.nodes["value"])
    law = _law_around(point, entry)
    _refuse_other_units(parameter.nodes["value"], entry, quantities)
    low, high = _ends(law)
    if not low <= point <= high:
        message = f"{point:g} lies outside its law, which runs from {low:g} to {high:g}"
        raise parameter.error(f"{message}; change one of them", "value")
    return law


def _law_around(point: float, entry: Entry) -> InputLaw:
    given = entry[entry.form]

    def positive(key: str, otherwise: float) -> float:
        value = given[key] if key in given else otherwise
        if value <= 0:
            raise given.error(f"a {entry.form} law needs a {key} above 0", key)
        return value

    match entry.form:
        case "lognormal":
            sigma = read_sigma(given, "leave the law out")
            if "mean" in given:
                return Lognormal(math.log(positive("mean", point)) - sigma**2 / 2, sigma)
            return Lognormal(math.log(positive("median", point)), sigma)
        case "uniform":
            if len(given) != 2 or given[0] >= given[1]:
                raise entry.error("expected [low, high] with low below high", "uniform")
            return Uniform(*given)
        case "triangular":
            if len(given) != 3 or sorted(given) != list(given) or given[0] == given[2]:
                raise entry.error("expected [low, likeliest, high], in rising order", "triangular")
            return Triangular(*given)
        case "beta":
            return given.build(Beta)
        case "gamma":
            return Gamma(given["shape"], positive("scale", point / given["shape"]))
        case "normal":
            return Gaussian(given["mean"] if "mean" in given else point, positive("sd", 0.0))
        case "histogram":
            edges, weights = given["edges"], given["weights"]
            if any(low >= high for low, high in pairwise(edges)):
                raise given.error("must be in rising order", "edges")
            if len(weights) != len(edges) - 1 or not sum(weights):
                raise given.error("give one fewer than there are edges, and not all 0", "weights")
            return Histogram(edges, weights)
    raise NotImplementedError(f"the law '{entry.form}' is declared, but not read")


def _refuse_other_units(value: Node, entry: Entry, quantities: Quantities) -> None:
    """A bare number is in hours or per hour, which beside a value in years is a likely slip."""
    written = entry.nodes[entry.form]
    if written.is_mapping:
        keys = written.entries()
        amounts = [keys[key] for key in ("mean", "median", "scale", "sd", "edges") if key in keys]
    else:
        amounts = [written]
    power = quantities.power_of_time(value)
    for item in (item for amount in amounts for item in amount.items()):
        if power and quantities.any_unit(item) and quantities.power_of_time(item) != power:
            raise item.error(f"give '{item.value}' a unit, as the value '{value.value}' has")
        entry.scope.warnings += missing_unit_warnings(value, item, quantities)


def _ends(law: InputLaw) -> tuple[float, float]:
    match law:
        case Uniform() | Triangular():
            return law.low, law.high
        case Histogram(edges):
            return edges[0], edges[-1]
        case Beta():
            return 0.0, 1.0
        case Gaussian():
            return -math.inf, math.inf
    return 0.0, math.inf
