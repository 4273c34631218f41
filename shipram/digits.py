"""Numbers and intervals with as many digits as they can carry."""

import math


def number(value: float | None, digits: int = 6) -> str:
    """With so many significant digits, or more where fewer would mislead. None is a dash."""
    if value is None:
        return "-"
    if 0.9 < value < 1 - 1e-15:  # so that 0.9999994 does not pass for 1
        digits = min(16, max(digits, 2 - math.floor(math.log10(1 - value))))
    if 1e3 <= abs(value) < 1e7 and digits < math.log10(abs(value)):  # 12345, not 1.2e+04
        digits = max(digits, 7)
    return f"{value:.{digits}g}"


def give_or_take(value: float, low: float, high: float, signed: bool = False) -> str:
    """The value ± the interval's longer arm, to about two digits of that arm."""
    arm, sign = max(high - value, value - low), "+" if signed else ""
    if not 0 < arm < math.inf:
        return interval(value, low, high)
    places = 1 - math.floor(math.log10(arm))
    value, arm = round(value, places) + 0.0, round(arm, places)  # adding 0 turns -0.0 into 0.0
    shown = f"{value:{sign}.{max(places, 0)}f}"
    if places <= 6:
        return f"{shown} ± {arm:.{max(places, 0)}f}"
    if not value:
        shown = "0"
    elif abs(value) < 1e-3:
        shown = f"{value:{sign}.{places + math.floor(math.log10(abs(value)))}e}"
    return f"{shown} ± {arm:.1e}"


def interval(value: float | None, low: float | None, high: float | None) -> str:
    """The value and its interval in brackets, to about two digits of the interval's width."""
    if low is None or high is None or low == high:
        return number(value)
    size = max(abs(low), abs(high))
    width = high - low
    if 1e-3 <= size < 1e7:
        places = min(15, max(0, 1 - math.floor(math.log10(width))))
        middle = "-" if value is None else f"{value:.{places}f}"
        return f"{middle} [{low:.{places}f}, {high:.{places}f}]"
    digits = 3 if math.isinf(size) else min(12, 2 + max(0, math.ceil(math.log10(size / width))))
    return f"{number(value, digits)} [{number(low, digits)}, {number(high, digits)}]"
