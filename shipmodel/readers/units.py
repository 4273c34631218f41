"""Units of time and of rate, as scenarios, data books and column headings spell them."""

import math
import re
import unicodedata
from enum import StrEnum
from functools import lru_cache

_WORDS = {
    "s sec secs second seconds": 1 / 3600,
    "min mins minute minutes": 1 / 60,
    "h hr hrs hour hours rh uur uren std stunden heures": 1.0,
    "kilohour kilohours": 1000.0,
    "d day days": 24.0,
    "w wk wks week weeks": 168.0,
    "mo mos mth mths month months": 730.0,
    "y yr yrs year years annum": 8760.0,
}
_HOURS = {word: hours for words, hours in _WORDS.items() for word in words.split()}
_MULTIPLES = {"k": 1e3, "thousand": 1e3, "million": 1e6, "mio": 1e6, "billion": 1e9}
_RATES = {"fit": 1e9, "fits": 1e9, "fpmh": 1e6, "fpy": 8760.0, "pa": 8760.0}
_OF_HOURS = r"(?:running|run|operating|operational|operation|op|service|calendar|clock|elapsed)"
_SUPERSCRIPTS = "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_POWER_OF_TEN = re.compile(
    r"(?:[x*] ?)?(?:10 ?(?:\^|\*\*) ?([-+]?\d\d?)|(?:1|10(?=-))?e?(-\d\d?)|1?e(\+?\d\d?))"
)


class TimeBasis(StrEnum):
    """Which hours a time is said to count. Each value is a unit of one hour."""

    RUNNING = "running hours"
    CALENDAR = "calendar hours"
    CLOCK = "clock hours"


def _is_calendar(unit: str) -> bool:
    return _HOURS[unit] >= 24 and "hour" not in unit


_BASES = {
    TimeBasis.RUNNING: r"rh|running|run(?= h)|operating|operational|operation|op|service(?= h)",
    TimeBasis.CLOCK: r"clock|elapsed",
    TimeBasis.CALENDAR: "|".join(["calendar", *(word for word in _HOURS if _is_calendar(word))]),
}


@lru_cache(maxsize=1024)
def time_basis(text: str) -> TimeBasis | None:
    """Return which hours a time or a heading speaks of, or None for plain hours.

    Days and longer units are calendar time, unless they are said to be running time.
    """
    words = tidy(re.sub(r"\$\w+", "", text)).lower()
    for basis, pattern in _BASES.items():
        if re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", words):
            return basis
    return None


def tidy(text: str) -> str:
    """With plain characters and single spaces. A superscript becomes ^ and its digits."""
    text = re.sub(f"[{_SUPERSCRIPTS}]+", lambda raised: f"^{raised[0]}", text)
    text = unicodedata.normalize("NFKC", text).translate(str.maketrans("−–×·∕⁄_", "--x*// "))
    return " ".join(text.split())


def leading_power_of_ten(text: str) -> tuple[float, str] | None:
    """A factor such as x10^-6 or E-6 at the start of tidy text, and what follows it."""
    match = _POWER_OF_TEN.match(text.lower())
    if not match or text.startswith("-"):
        return None
    return 10.0 ** int(match[1] or match[2] or match[3]), text[match.end() :].strip()


def _multiple(text: str) -> float | None:
    """Of "million", "x1000" or "10^6". Only a power of ten is one, since 106 is a damaged 10⁶."""
    text = re.sub(r"^(?:an?|1|one) (?=[a-z]{3})|s? of$|s$", "", text.strip())
    if not text or text in _MULTIPLES:
        return _MULTIPLES.get(text, 1.0)
    digits = re.sub(r"^[x*] ?|[ ,.'’](?=000)", "", text)
    if re.fullmatch(r"10*|000", digits):
        return float(digits) or 1e3
    power = leading_power_of_ten(text)
    return power[0] if power and not power[1] and power[0] > 1 else None


@lru_cache(maxsize=1024)
def time_unit(text: str) -> float | None:
    """The hours in one of this unit, such as "yrs" or "1000 running hours"; None if it is none."""
    text = re.sub(r"^M ?(?=h)", "million ", tidy(text)).lower().removeprefix("in ").rstrip(".")
    text = re.sub(rf"\b{_OF_HOURS}\.? ", "", text)
    if match := re.fullmatch(r"([a-z]+) ([x*].*)", text):  # "hours x1000"
        text = f"{match[2]} {match[1]}"
    match = re.fullmatch(r"(k(?=h)|.*?) ?([a-z]+)", text)
    if text.endswith("0s"):  # "(000s)" means thousands, and not seconds
        return None
    if not match or match[2] not in _HOURS or not (multiple := _multiple(match[1])):
        return None
    return multiple * _HOURS[match[2]]


@lru_cache(maxsize=1024)
def rate_unit(text: str) -> float | None:
    """The hours over which this unit counts: 1e6 for "x10^-6/h", 1e9 for "FIT". Or None."""
    text = re.sub(r"^in ", "", tidy(text), flags=re.IGNORECASE)
    factor = 1.0
    if power := leading_power_of_ten(text):
        factor, text = power
        if factor > 1:  # "x10^6/h" may mean that the number was multiplied, or that it must be
            return None
    if known := _RATES.get(text.lower().replace(".", "")):
        return known / factor
    counted = r"(?:failures?|faults?|events?|f|1|(%))?"
    match = re.fullmatch(rf"{counted} ?(?:/|per\b) ?(.+)|(.+?) ?\^?-1", text, re.IGNORECASE)
    hours = time_unit((match[2] or match[3]).strip("()")) if match else None
    if not match or not hours or not math.isfinite(hours):
        return None
    return hours * (100 if match[1] else 1) / factor
