"""What the heading of a column says: its role, and its unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from shipmodel.readers.tables.names import plain_words
from shipmodel.readers.units import rate_unit, tidy, time_unit

_BRACKET = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_FOOTNOTE_MARK = re.compile(r"(?:[*†‡:]+|(?<=[^\W\d]|[)\]])\^\d| ?[(\[]\d[)\]])$")
_COMMENT_MARK = re.compile(r"^# ?(?:\w+: )?")  # a header may be a comment: "# Columns: part,..."
_CURRENCY = re.compile(r"k?(?:[$€£¥₹₩]|eur|usd|gbp|nok|sek|dkk|chf|jpy|euros?)", re.IGNORECASE)
# Units in which a life may be counted, but which are no time.
_NO_TIME = {"cycles", "cycle", "demands", "demand", "starts", "operations", "km", "miles", "nm"}


class Holds(Enum):
    """What stands in a column."""

    TEXT = auto()
    NUMBER = auto()
    TIME = auto()
    RATE = auto()


@dataclass(frozen=True)
class Role:
    """What a column is for.

    A column under one of the `headings` goes before one under those that it is `also` known by.
    Some of the latter say their unit themselves, as "FIT" does.
    """

    name: str
    holds: Holds
    headings: tuple[str, ...]
    also: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict, compare=False)


def role_of(name: str, holds: Holds, headings: str, also: str = "", **units: str) -> Role:
    """A role whose headings are given as lists in words, with commas between them."""

    def split(text: str) -> tuple[str, ...]:
        return tuple(filter(None, text.split(", ")))

    return Role(name, holds, split(headings), split(also), units)


class Heading(NamedTuple):
    """A heading's role, the unit that it gives or "", and whether it is one of the usual ones."""

    role: Role
    unit: str
    is_usual: bool


def heading_key(text: str) -> str:
    """The same for headings that differ only in letter case, spacing and punctuation."""
    return plain_words(text).replace(" ", "")


@cache
def _by_key(roles: tuple[Role, ...]) -> dict[str, Heading]:
    found: dict[str, Heading] = {}
    for role in roles:
        found |= {heading_key(name): Heading(role, "", False) for name in role.also}
        found |= {
            heading_key(name): Heading(role, unit, False) for name, unit in role.units.items()
        }
    for role in roles:
        found |= {heading_key(name): Heading(role, "", True) for name in role.headings}
    return found


def is_clock_format(unit: str) -> bool:
    """Whether it says hours and minutes, as "hh:mm" does."""
    return bool(re.fullmatch(r"hh?:mm(:ss)?", unit.lower()))


def as_unit(text: str) -> str | None:
    """The text without brackets, if it is nothing but a unit."""
    text = tidy(text)
    if whole := _BRACKET.fullmatch(text):
        text = whole[1].strip()
    is_known = time_unit(text) or rate_unit(text) or text == "%" or _CURRENCY.fullmatch(text)
    is_known = is_known or is_clock_format(text)
    return text if is_known or text.lower().removeprefix("per ") in _NO_TIME else None


def is_unit_not_hours(word: str) -> bool:
    """Return whether the word names a unit other than hours. One letter may mean anything."""
    return len(word) > 1 and bool(as_unit(word)) and time_unit(word) != 1


def read_heading(text: str, roles: tuple[Role, ...]) -> Heading | None:
    """None if it names none of the roles, or says more than a role and a unit."""
    name, extras = _split_brackets(text)
    known = _by_key(roles)
    ends = [match.start() for match in re.finditer(r"[ ,/%-]|(?<=[a-z])(?=[A-Z])|$", name)]
    for end in reversed(ends):
        heading = known.get(heading_key(name[:end]))
        if heading is None or re.search(r"[%$€£]", name[:end]):
            continue
        role = heading.role
        rest = name[end:].strip(" ,-")
        if role.holds is not Holds.RATE:
            rest = rest.lstrip("/ ")
        rest = rest.removeprefix("in ")
        # A symbol or a bracket may only name the role again, as in "Failure rate λp (lambda)".
        its_names = {key for key, other in known.items() if other.role is role and not other.unit}
        symbol, _, after = rest.partition(" ")
        if not symbol.isascii() and heading_key(symbol) in its_names:
            rest = after.removeprefix("in ")
        is_remark = role.holds is Holds.NUMBER and rest.lower().startswith("per ")
        if rest and not is_remark and (role.holds is Holds.TEXT or not as_unit(rest)):
            return None
        pieces = [each for each in extras if heading_key(each) not in its_names]
        return heading._replace(unit=_unit_among([rest, *pieces]) or heading.unit)
    return None


def unit_in(text: str) -> str:
    """The unit at the end of any heading, or "". "A survey of 5 years" has none."""
    name, extras = _split_brackets(text)
    words = name.split()
    endings = (" ".join(words[i:]) for i in range(1, len(words)) if not words[i - 1].isdigit())
    ending = next((each for each in endings if as_unit(each)), "").removeprefix("in ")
    if time_unit(ending) == 1 and any(_is_hours_with_factor(each) for each in extras):
        ending = ""  # as in "Service hours (1000 h)"
    return as_unit(_unit_among([ending, *extras])) or ""


def _is_hours_with_factor(text: str) -> bool:
    return time_unit(text) not in (None, 1) and bool(re.search(r"(h|hrs?|hours?)$", text.lower()))


def unclear_unit_in(text: str) -> str:
    """Return a bracket of the heading that seems to give another unit than hours, or "".

    "(working days)" is no known unit, but its numbers must not pass for hours.
    """

    def is_other_unit(word: str) -> bool:
        is_factor = re.fullmatch(r"(thousand|million)s?|x?1?0{3,}s?", word)
        return bool(is_factor) or word in ("mm", "hhmm") or is_unit_not_hours(word)

    brackets = _split_brackets(text)[1]
    return next((b for b in brackets if any(map(is_other_unit, plain_words(b).split()))), "")


def remarks_in(text: str) -> list[str]:
    """Return what the brackets of a heading say besides a unit or a factor."""
    pieces = _split_brackets(text)[1]
    return [p for p in pieces if not (as_unit(p) or as_unit(f"{p} h")) and re.search(r"\w", p)]


def _split_brackets(text: str) -> tuple[str, list[str]]:
    """What stands before the first bracket; and what stands in each, or is a unit after them."""
    text = _FOOTNOTE_MARK.sub("", _COMMENT_MARK.sub("", tidy(text))).strip()
    name, *pieces = (piece.strip() for piece in _BRACKET.split(text))
    return name, [
        piece for i, piece in enumerate(pieces) if piece and (i % 2 == 0 or as_unit(piece))
    ]


def _unit_among(pieces: Sequence[str]) -> str:
    """Remarks beside a unit are dropped, but nothing that may be a factor."""
    pieces = [piece for piece in pieces if piece and piece != "-"]
    telling = [p for p in pieces if as_unit(p) or as_unit(f"{p} h") or re.search(r"\d", p)]
    if any(map(as_unit, telling)):
        # A factor is read before its unit.
        return " ".join(sorted(telling, key=lambda piece: bool(as_unit(piece))))
    return " ".join(pieces)
