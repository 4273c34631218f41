"""Names in tables: their words, and when two spellings are one name."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from shipmodel.readers.tables.cells import Cell

TOTAL = r"(?:(?:grand |sub ?)?totals?|totaal|totale|gesamt|summe)"  # as `plain_words` spells it
# A sign that belongs to a value, as in +24V and DC-, unlike the hyphen in P-101.
_SIGN = re.compile(r"\+|(?<![^\s(\[])[-−–](?=\d)|(?<=\w)[-−–](?![^\s)\]])")


@lru_cache(maxsize=4096)
def plain_words(text: str) -> str:
    """The letters with their marks and the digits, in lower case, with a space between words."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    kept = (
        each if each.isalnum() or unicodedata.category(each)[0] == "M" else " " for each in folded
    )
    return " ".join("".join(kept).split())


def signed_words(text: str) -> str:
    """The same with signs spelt out, so that +24V is not -24V."""
    return plain_words(_SIGN.sub(lambda sign: " plus " if sign[0] == "+" else " minus ", text))


@lru_cache(maxsize=2**16)
def identity(text: str) -> str:
    """The same for spellings that differ only in letter case, spacing and punctuation."""
    return re.sub(r"(?<!\d) | (?!\d)", "", signed_words(text))


def refuse_second_spellings(cells: Iterable[Cell], what: str) -> None:
    """Raise InputError if two names differ only in letter case or spacing."""
    first: dict[str, Cell] = {}
    for cell in cells:
        folded = unicodedata.normalize("NFKC", cell.text).casefold()
        other = first.setdefault(re.sub(r"(?<!\d)[ _]|[ _](?!\d)", "", folded), cell)
        if other.text != cell.text:
            raise cell.error(
                f"the {what} '{cell.text}' differs from '{other.text}' in cell {other.address} "
                "only in letter case or spacing. If they are one, spell them alike; else rename one"
            )
