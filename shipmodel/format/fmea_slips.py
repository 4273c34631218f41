"""Warnings of changes to an FMEA table that leave it valid, but give another design."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import permutations
from os.path import commonprefix

from shipmodel.format.fmea_names import Spelling
from shipmodel.readers.fmea.sheet import FmeaPart

_SHORTEST_WORD = 4  # shorter ones are mostly tags, such as PS and SB


def table_slips(
    parts: Sequence[FmeaPart], spelling: Spelling, patterns: Collection[str], mentions: set[str]
) -> Iterator[str]:
    """`patterns` are the keys of `parts`, and `mentions` all the names in the scenario."""
    systems: dict[str, dict[str, FmeaPart]] = defaultdict(dict)
    for part in parts:
        systems[spelling.system(part)].setdefault(spelling.of(part.name), part)
    yield from _misspelt_systems(systems, mentions)
    if patterns:
        yield from _renamed_twins(systems, spelling, patterns)


def _misspelt_systems(systems: dict[str, dict[str, FmeaPart]], mentions: set[str]) -> Iterator[str]:
    """The rows of a misspelt system drop out of the system that the scenario names."""
    by_other_words = defaultdict(list)
    for name in systems:
        words = name.split("_")
        for i, word in enumerate(words):
            if word.isalpha():
                by_other_words[(*words[:i], "", *words[i + 1 :])].append((name, word))
    for alike in by_other_words.values():
        for (name, word), (other, its_word) in permutations(alike, 2):
            is_unused = name not in mentions and other in mentions
            if is_unused and is_one_slip_apart(word, its_word):
                row, its_row = (next(iter(systems[each].values())) for each in (name, other))
                yield (
                    f"{row.where}: '{row.levels[0]}' is read as a system of its own, which the "
                    f"scenario does not name. Did you mean '{its_row.levels[0]}'?"
                )


def is_one_slip_apart(word: str, other: str) -> bool:
    """One letter is added, dropped or changed, or two are swapped."""
    if max(len(word), len(other)) < _SHORTEST_WORD:
        return False
    start = len(commonprefix([word, other]))
    a, b = word[start:], other[start:]
    if len(a) == len(b) == 1:  # another last letter is mostly a tag, as in PumpA and PumpB
        return False
    return a[1:] in (b, b[1:]) or b[1:] == a or a[1::-1] + a[2:] == b


def _renamed_twins(
    systems: dict[str, dict[str, FmeaPart]], spelling: Spelling, patterns: Collection[str]
) -> Iterator[str]:
    """A row that is renamed in one of two like systems loses the keys of its pattern."""

    def matching(part: FmeaPart) -> set[str]:
        return {pattern for pattern in patterns if spelling.matches(pattern, part.name)}

    by_other_parts = defaultdict(list)
    for rows in (each for each in systems.values() if len(each) > 1):
        whole = sum(map(hash, rows))  # a set of the other names for each row would be slow
        for name, part in rows.items():
            by_other_parts[whole - hash(name)].append(part)
    for twins in (each for each in by_other_parts.values() if len(each) > 1):
        found = [(part, matching(part)) for part in twins]
        for part, own in found:
            if twin := next(((other, its) for other, its in found if own < its), None):
                other, its = twin
                yield (
                    f"{part.where}: '{part.name}' stands where '{other.levels[0]}' has "
                    f"'{other.name}', but does not get the keys of '{min(its - own)}' under "
                    f"'parts'. If it was not renamed, write '{spelling.of(part.name)}: {{}}' there."
                )
