"""The names that a scenario gives to the systems, parts and modes of an FMEA table."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase

from shipmodel.readers.fmea.sheet import FmeaPart
from shipmodel.readers.tables.names import identity, plain_words, signed_words


def _slug(words: str) -> str:
    return words.replace(" ", "_")


def _without_marks(text: str) -> str:
    """How the first release spelt a name. It broke words at the vowel marks of Thai and others."""
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))


class Spelling:
    """Names are in lower case with underscores, and spellings of one name all get the first.

    Signs are spelt out only where they alone tell two names apart. A name that the scenario
    `mentions` as the first release spelt it keeps that spelling.
    """

    def __init__(self, parts: Sequence[FmeaPart], mentions: Collection[str] = ()) -> None:
        self.names: dict[tuple[bool, str], str] = {}
        self.mentions = mentions
        self.meanings: dict[str, set[str]] = defaultdict(set)  # the identities of each spelling
        self._add([part.levels[0] for part in parts], is_system=True)
        inner = (text for part in parts for text in (*part.levels[1:], part.name))
        self._add([*inner, *(mode.name for part in parts for mode in part.modes)], is_system=False)

    def _add(self, texts: Sequence[str], is_system: bool) -> None:
        first: dict[str, str] = {}
        meanings, old_meanings = self.meanings, defaultdict(set)
        for text in dict.fromkeys(texts):
            first.setdefault(identity(text), text)
            meanings[plain_words(text)].add(identity(text))
            old_meanings[_without_marks(text)].add(identity(text))
        for text in dict.fromkeys(texts):
            # Parts that are spelt differently stay apart; only their modes are joined.
            spelt = first[identity(text)] if is_system else text
            old = _without_marks(spelt)
            if len(meanings[plain_words(spelt)]) > 1:
                name = _slug(signed_words(spelt))
            elif old in self.mentions and len(old_meanings[old]) == 1:
                name = old
            else:
                name = _slug(plain_words(spelt))
            self.names[is_system, text] = name

    def system(self, part: FmeaPart) -> str:
        """The name of its system."""
        return self.names[True, part.levels[0]]

    def of(self, text: str) -> str:
        """The name of a part, of a mode, or of a level between a system and a part."""
        return self.names[False, text]

    def matches(self, pattern: str, text: str) -> bool:
        """Whether a pattern, in which * stands for any text, fits a name as written or as spelt."""
        names = [name for kind in (True, False) if (name := self.names.get((kind, text)))]
        has_sign = signed_words(pattern) != plain_words(pattern)
        if has_sign and any(_fits(pattern, name, signed_words) for name in names):
            return True
        if len(self.meanings[plain_words(text)]) == 1:
            names.append(_slug(plain_words(text)))
        elif has_sign:
            return False
        return any(_fits(pattern, name, plain_words) for name in names)


def _fits(pattern: str, name: str, words: Callable[[str], str]) -> bool:
    return fnmatchcase(name, "*".join(_slug(words(piece)) for piece in pattern.split("*")))


def numbered(names: Iterable[str]) -> Iterator[str]:
    """A name that is repeated gets a number: valve, valve_2."""
    names = list(names)
    taken = set(names)
    seen: Counter[str] = Counter()
    for base in names:
        name = base
        seen[base] += 1
        while seen[base] > 1 and (name := f"{base}_{seen[base]}") in taken:
            seen[base] += 1
        yield name
