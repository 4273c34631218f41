"""Rows of a study in which the copies of one part stand together."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from shipmodel.derived.copies import parts_of_copies
from shipram.result_table import Record

Copies = Mapping[str, Sequence[str]]  # as in a result's field `copies`
_ENDS = ("", "_low", "_high")


def _grouped(rows: Sequence[Record], name: str, copies: Copies) -> dict[str, list[Record]]:
    part_of = parts_of_copies(copies)
    groups: dict[Any, list[Record]] = defaultdict(list)
    for row in rows:
        groups[part_of.get(row[name], row[name])].append(row)
    return groups


def added_up(
    rows: Sequence[Record], name: str, keys: Sequence[str], copies: Copies
) -> list[Record]:
    """A row for each part with the sums of these `keys`, the largest in the first key first.

    The ends of the intervals are added too, which errs on the wide side. Any other field is kept
    if all copies have the same.
    """
    found = []
    for part, (first, *others) in _grouped(rows, name, copies).items():
        if not others:
            found.append(first)
            continue
        same = {key: v for key, v in first.items() if all(row.get(key) == v for row in others)}
        summed = (key + end for key in keys for end in _ENDS if key + end in first)
        sums = {key: first[key] + sum(row[key] for row in others) for key in summed}
        sums |= {key: min(value, 1.0) for key, value in sums.items() if "share" in key}
        found.append(same | sums | {name: f"{part} ({1 + len(others)} units)"})
    return sorted(found, key=lambda row: -row[keys[0]])


def each_once(rows: Sequence[Record], name: str, key: str, copies: Copies) -> list[Record]:
    """For a figure that does not add up: one row for copies that cannot be told apart in it."""
    found = []
    for part, group in _grouped(rows, name, copies).items():
        values = [row[key] for row in group]
        lows, highs = (
            [row[key + end] if key + end in row else row[key] for row in group] for end in _ENDS[1:]
        )
        if len(group) < 2 or None in values or not _overlap(max(lows), min(highs)):
            found += group
            continue
        merged = {name: f"{part} (each of {len(group)})", key: sum(values) / len(group)}
        if f"{key}_low" in group[0]:
            merged |= {f"{key}_low": min(lows), f"{key}_high": max(highs)}
        found.append(merged)
    return sorted(found, key=lambda row: -(row[key] or 0.0))


def _overlap(highest_low: float, lowest_high: float) -> bool:
    return highest_low <= lowest_high or math.isclose(highest_low, lowest_high, rel_tol=1e-3)
