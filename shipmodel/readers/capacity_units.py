"""The units in which a capacity or a demand may be given."""

import re
from typing import NamedTuple

_SIZES = {
    "power": {"W": 1e-3, "kW": 1.0, "MW": 1e3, "GW": 1e6},
    "apparent power": {"VA": 1e-3, "kVA": 1.0, "MVA": 1e3},
    "force": {"N": 1e-3, "kN": 1.0, "MN": 1e3},
    "volume flow": {"m3/h": 1.0, "m³/h": 1.0, "m3/d": 1 / 24, "l/s": 3.6, "l/min": 0.06},
    "mass flow": {"t/h": 1.0, "t/d": 1 / 24, "kg/h": 1e-3, "kg/s": 3.6},
}


class Unit(NamedTuple):
    """Its `symbol`, the `kind` of quantity, and its `size` in a unit that those of a kind share."""

    symbol: str = ""
    kind: str = "a plain number"
    size: float = 1.0


UNITS = {
    symbol: Unit(symbol, kind, size)
    for kind, sizes in _SIZES.items()
    for symbol, size in sizes.items()
}
_AT_THE_END = re.compile(rf"(.*?(?:[\s)]|\d))({'|'.join(map(re.escape, UNITS))})", re.DOTALL)
_IN_ANY_CASE = {symbol.casefold(): unit for symbol, unit in UNITS.items()}


def unit_named(symbol: str) -> Unit | None:
    """Return the unit that a table names, in any letter case. A milliwatt is no megawatt."""
    is_milli = re.fullmatch(r"m(W|VA|N)", symbol)
    return None if is_milli else _IN_ANY_CASE.get(symbol.casefold().replace("^3", "3"))


def split_unit(text: str) -> tuple[str, Unit]:
    """What stands before a unit at the end, and that unit. Without one, all of it and no unit."""
    match = _AT_THE_END.fullmatch(text.strip())
    if not match or re.search(r"\$\w*$", match[1]):  # the end of a parameter's name is no unit
        return text, Unit()
    return match[1].strip(), UNITS[match[2]]
