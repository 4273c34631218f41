"""Rows of a study in which the copies of one part, or its failure modes, stand together."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from shipmodel.derived.copies import parts_of_copies
from shipmodel.model.scenario import Scenario
from shipram.result_table import Record
from shipram.studies.estimate import Estimate, total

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
    """A row for each part with the sums of these `keys`, the largest in the first key first."""

    def label(part: str, count: int) -> str:
        of_all = f" of {len(copies[part])}" if count < len(copies.get(part, ())) else ""
        return f"{part} ({count}{of_all} units)"

    found = [
        _sum(group, keys) | {name: label(part, len(group))} if group[1:] else group[0]
        for part, group in _grouped(rows, name, copies).items()
    ]
    return sorted(found, key=lambda row: -row[keys[0]])


def with_modes_added_up(
    scenario: Scenario, rows: Sequence[Record], keys: Sequence[str]
) -> list[Record]:
    """A row for each component, with the sums of these `keys` over its failure modes."""
    groups = _grouped(rows, "component", scenario.logic.modes)
    found = (_sum(group, keys) | {"component": whole} for whole, group in groups.items())
    return sorted(found, key=lambda row: -(row[keys[0]] or 0.0))


def leading_modes(scenario: Scenario, shares: Mapping[str, Estimate], figure: str) -> Iterator[str]:
    """Name the component whose failure modes together surely lead, though none of them does."""
    if not shares:
        return
    first = max(shares, key=lambda name: shares[name].value)
    sums = {
        whole: total([shares[mode] for mode in modes if mode in shares])
        for whole, modes in scenario.logic.modes.items()
    }
    whole = max(sums, key=lambda name: sums[name].value, default=None)
    if whole and first not in scenario.logic.modes[whole] and sums[whole].is_above(shares[first]):
        yield (
            f"Each failure mode has a row of its own. Those of {whole} add up to {figure} of "
            f"{sums[whole].value:.2g}, which is more than any row has."
        )


def _sum(group: Sequence[Record], keys: Sequence[str]) -> Record:
    """The ends of intervals are added too, which errs on the wide side.

    Any other field is kept if all rows have the same.
    """
    first, *others = group
    if not others:
        return first
    same = {key: v for key, v in first.items() if all(row.get(key) == v for row in others)}
    summed = (key + end for key in keys for end in _ENDS if first.get(key + end) is not None)
    sums = {key: sum(row[key] for row in group) for key in summed}
    shares = (key for key in sums if "share" in key or "criticality" in key)
    return same | sums | {key: min(sums[key], 1.0) for key in shares}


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
