"""Testing whether the ships, or the units, in failure records have the same distribution of lives.

As in the log-rank test, each one's failures are compared with the number that the hazard of all
records gives for its lives. Few failures would make Pearson's statistic too large, so each
comparison is turned into a normal score by the Poisson distribution, with its mid-p value.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy import special

from shipmodel.errors import plural
from shipmodel.fitting.fit import Fit, p_in_words
from shipmodel.fitting.ranks import nelson_aalen
from shipmodel.fitting.repairs import Gaps, Repairs
from shipmodel.fitting.sample import Sample
from shipmodel.readers.records.records import Form, Records

_LEVEL = 0.005  # for each of the two tests
_LEAST_SPREAD = 0.15  # the coefficient of variation below which the differences hardly matter


@dataclass(frozen=True)
class Difference:
    """A clear difference among the `kind` of groups, and the one that stands out most."""

    kind: str
    p_value: float
    name: str
    failures: int
    expected: float

    def warning(self) -> str:
        """Return the warning for a fit that pools these groups."""
        chance, failures = p_in_words(self.p_value), plural(self.failures, "failure")
        return (
            f"the {self.kind} differ ({chance}): {self.name} has {failures}, where "
            f"all records together give {self.expected:,.1f}. One distribution for all of them "
            "hides wear, suits no single one, and has intervals that are too narrow. Check that "
            "their records are complete, and fit those that differ from a table of their own"
        )


def find_difference(records: Records) -> Difference | None:
    """Return the difference among the ships, or else among the units, if it is beyond chance."""
    units = [life.unit for life in records.lives]
    return _of_ships_or_units(records, units, *_failures_and_hazards(records))


def difference_under_repairs(fit: Fit, model: Repairs, records: Records) -> Difference | None:
    """Return any difference among ships or units, by the hazard of a fitted model of repairs."""
    if fit.refusal:
        return None
    cycles = defaultdict(list)
    for cycle in filter(model.can_use, records.cycles):
        cycles[cycle.unit].append(cycle)
    restores = model.restores_in(fit)
    samples = [Gaps(own).sample(restores, model.kijima) for own in cycles.values()]
    hazards = [-s.counts @ fit.family.log_survival(fit.family_values, s.ages) for s in samples]
    failures = np.array([sample.failures for sample in samples], float)
    return _of_ships_or_units(records, list(cycles), failures, np.array(hazards))


def _of_ships_or_units(
    records: Records, units: list[str], failures: np.ndarray, expected: np.ndarray
) -> Difference | None:
    ships = [records.sites.get(unit, "") for unit in units]
    # The units that `population` adds have no ship, and every ship's count depends on them.
    of_ships = _among("ships", ships, failures, expected) if all(ships) else None
    return of_ships or _among("units", units, failures, expected)


def _failures_and_hazards(records: Records) -> tuple[np.ndarray, np.ndarray]:
    """Return each life's failures, and its cumulative hazard by the Nelson-Aalen estimate."""
    rows = [(life.survived, life.failed, life.count, life.entry) for life in records.lives]
    survived, failed, counts, entry = np.array(rows, float).reshape(-1, 4).T
    has_failed = np.isfinite(failed)
    ends = np.where(has_failed, (survived + failed) / 2, survived)
    failures = counts * has_failed
    if records.form is Form.TOTALS:
        return failures, counts * ends * failures.sum() / (counts @ ends or 1.0)
    sample = Sample(np.column_stack((ends, np.where(has_failed, ends, np.inf), counts, entry)))
    at_end, at_entry = nelson_aalen(sample, np.array([ends, entry]))
    return failures, counts * (at_end - at_entry)


def _among(
    kind: str, labels: list[str], failures: np.ndarray, hazards: np.ndarray
) -> Difference | None:
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    if len(numbers) < 2:
        return None
    groups = [numbers[label] for label in labels]
    found, expected = np.bincount(groups, failures), np.bincount(groups, hazards)
    # With one life for each, units that differ are only another distribution of lives.
    if found.max() < 2:
        return None
    below = (special.gammaincc(found + 1, expected) + special.gammaincc(found, expected)) / 2
    below = np.where(found > 0, below, np.exp(-expected) / 2)
    scores = special.ndtri(np.clip(below, 1e-300, 1 - 1e-16))
    p_value = float(special.chdtrc(len(numbers) - 1, scores @ scores))
    excess = ((found - expected) ** 2 - expected).sum()
    if p_value >= _LEVEL or excess < _LEAST_SPREAD**2 * (expected @ expected):
        return None
    most = int(np.argmax((found - expected) ** 2 / np.maximum(found + expected, 1.0)))
    return Difference(kind, p_value, list(numbers)[most], round(found[most]), expected[most])
