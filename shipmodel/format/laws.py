"""Laws, as a scenario spells them."""

from shipmodel.model.laws import Exponential, Fixed, Gamma, House, Law, Lognormal, Probability, Uniform, Wear, Weibull
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities

LAWS = ("rate", "mean", "weibull", "gamma", "lognormal", "fixed", "uniform", "probability", "house", "wear")
CONVENTIONS = ("integrated", "hazard_times_age")


def read_life(node: Node, read: Quantities, interval: float | None) -> Law:
    law = _read_law(node, read, interval)
    if law == Fixed(0):
        raise node.error("a life must be longer than 0. For 'failed from the start', write {probability: 1}")
    return law


def read_duration(node: Node, read: Quantities) -> Law:
    law = _read_law(node, read, None)
    if isinstance(law, Probability) or law == Exponential(0):
        raise node.error("this law never ends, so it cannot be a duration. Give a mean, or leave the key out")
    return law


def _read_law(node: Node, read: Quantities, interval: float | None) -> Law:
    if isinstance(node.value, str):
        raise node.error(f"say which law '{node.value}' belongs to: {{mean: {node.value}}} or {{rate: {node.value}}}")
    keys = node.fields(optional=LAWS)
    if len(keys) != 1:
        raise node.error(f"give exactly one law, out of: {', '.join(LAWS)}")
    ((kind, value),) = keys.items()
    match kind:
        case "rate":
            return Exponential(read.rate(value))
        case "mean":
            return Exponential(1 / read.time(value, positive=True))
        case "fixed":
            return Fixed(read.time(value))
        case "probability":
            return Probability(read.probability(value))
        case "house":
            return House(float(value.flag()))
        case "weibull":
            keys = value.fields(["shape", "scale"], ["shift"])
            shift = read.time(keys["shift"]) if "shift" in keys else 0.0
            return Weibull(_shape(keys["shape"], read), read.time(keys["scale"], positive=True), shift)
        case "gamma":
            keys = value.fields(["shape", "scale"])
            return Gamma(_shape(keys["shape"], read), read.time(keys["scale"], positive=True))
        case "lognormal":
            keys = value.fields(["mu", "sigma"])
            return Lognormal(read.number(keys["mu"], -100, 100), read.number(keys["sigma"], 0, 10, positive=True))
        case "uniform":
            ends = [read.time(end) for end in value.items()]
            if len(ends) != 2 or ends[0] > ends[1]:
                raise value.error("expected [shortest, longest]")
            return Uniform(*ends) if ends[0] < ends[1] else Fixed(ends[0])
    return _read_wear(value, read, interval)


def _shape(node: Node, read: Quantities) -> float:
    return read.number(node, 0.05, 1e4)


def _read_wear(node: Node, read: Quantities, interval: float | None) -> Wear:
    keys = node.fields(["mtbf", "shape", "random_fraction"], ["interval", "convention"])
    if "interval" in keys:
        interval = read.time(keys["interval"], positive=True)
    if interval is None:
        raise node.error("the wear law needs an 'interval', or 'maintenance: {every: ...}' on its component")
    convention = keys["convention"].choice("convention", CONVENTIONS) if "convention" in keys else CONVENTIONS[0]
    return Wear(
        mtbf=read.time(keys["mtbf"], positive=True),
        shape=_shape(keys["shape"], read),
        random_fraction=read.probability(keys["random_fraction"]),
        interval=interval,
        hazard_times_age=convention == "hazard_times_age",
    )
