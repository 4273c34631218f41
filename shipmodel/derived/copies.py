"""Which components are copies of one part, for results that show such a part once."""

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario

# What tells copies apart in a name, besides numbers.
_PLACES = {"port", "stbd", "starboard", "ps", "sb", "p", "s", "fore", "fwd", "aft", *"abcd"}
_MOST_BY_NAME = 16  # beyond that, as in event1 to event500, the numbers are all that names them
_PIECES = re.compile(r"(\d+|[_. -])")


def copies_in(scenario: Scenario) -> dict[str, tuple[str, ...]]:
    """For each part that occurs several times, its components under a name such as "dg*_engine".

    Copies have the same data. They also come from one row of a table or one part of a module, or
    their names differ only in numbers, sides and the letters a to d.
    """
    groups = defaultdict(list)
    for part in scenario.components:
        if likeness := _likeness(part):
            groups[likeness, _data(part)].append(part)
    found: dict[str, tuple[str, ...]] = {}
    for parts in groups.values():
        names = tuple(part.name for part in parts)
        is_declared = parts[0].kind not in (None, parts[0].whole) or bool(parts[0].origin.use)
        if len(names) > 1 and (is_declared or len(names) <= _MOST_BY_NAME):
            pattern = _pattern(names)
            is_taken = pattern in found or pattern in scenario.logic.nodes
            found[f"{names[0]} and its like" if is_taken else pattern] = names
    return found


def whole_copies(scenario: Scenario) -> dict[str, tuple[str, ...]]:
    """As `copies_in`, for components with all their failure modes."""
    components, found = scenario.logic.components, {}
    for pattern, names in copies_in(scenario).items():
        wholes = tuple(dict.fromkeys(components[name].whole for name in names))
        if len(wholes) > 1:
            found[pattern if wholes == names else _pattern(wholes)] = wholes
    return found


def parts_of_copies(copies: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """For each component among these copies, the name of its part."""
    return {name: part for part, names in copies.items() for name in names}


def _data(part: Component) -> Hashable:
    """The first turn of maintenance is left out, since copies are often staggered."""
    plan = part.maintenance and (part.maintenance.every, part.maintenance.duration)
    return part.failure, part.repair, part.delay, part.duty, plan, part.test and part.test.every


def _likeness(part: Component) -> str | None:
    mode = part.name.removeprefix(part.whole)
    if part.kind and part.kind != part.whole:
        return part.kind + mode
    own = part.name.removeprefix(f"{part.origin.use}.") if part.origin.use else part.name
    words = (word for word in re.split(r"[\d_. -]+", own) if word.lower() not in _PLACES)
    stem = " ".join(filter(None, words))
    if len(stem) > 1:
        return stem
    if tag := re.fullmatch(r"(.*\d)[A-D]", part.whole):  # as in P101A
        return tag[1] + mode
    return part.origin.type and part.origin.type + mode


def _pattern(names: Sequence[str]) -> str:
    """The names as one, with a star wherever they differ."""
    pieces = [_PIECES.split(name) for name in names]
    if len(set(map(len, pieces))) > 1:
        return f"{names[0]} and its like"
    merged = (each[0] if len(set(each)) == 1 else "*" for each in zip(*pieces, strict=True))
    return "".join(merged)
