"""The verdict on one row."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from shipmodel.measures import Printed
from shipmodel.results import Row, jsonable
from simulator.stopping import relative_width, runs_for

AGREES, DISAGREES, INCONCLUSIVE, NO_SECOND_OPINION = "agrees", "disagrees", "inconclusive", "no second opinion"
WORST_FIRST = (DISAGREES, INCONCLUSIVE, NO_SECOND_OPINION, AGREES)
_QUESTION = ("measure", "of", "at", "hits", "during", "printed")  # the fields that the three answers share


@dataclass(frozen=True)
class Comparison:
    """The three answers to one question, and the verdict on them.

    `excused` marks a row without a second opinion in a scenario that declares `no_exact`.
    """

    scenario: str
    exact: Row
    simpy: Row
    compiled: Row
    verdict: str
    reason: str | None = None
    runs_needed: float | None = None
    excused: bool = False

    @property
    def measure(self) -> str:
        return self.exact.measure

    @property
    def of(self) -> str:
        return self.exact.of

    @property
    def at(self) -> float | None:
        return self.exact.at

    @property
    def hits(self) -> int | None:
        return self.exact.hits

    @property
    def during(self) -> tuple[str, ...] | None:
        return self.exact.during

    @property
    def printed(self) -> Printed | None:
        return self.exact.printed

    @property
    def value(self) -> float | None:
        """The exact value, or else the compiled engine's."""
        return self.compiled.value if self.exact.value is None else self.exact.value

    def to_dict(self) -> dict[str, Any]:
        rows = {name: getattr(self, name).to_dict() for name in ("exact", "simpy", "compiled")}
        shared = {key: value for key, value in rows["exact"].items() if key in _QUESTION}
        own = {
            "low": self.compiled.low,
            "high": self.compiled.high,
            "method": self.exact.method or self.compiled.method,
            "verdict": self.verdict,
            "reason": self.reason,
            "runs_needed": self.runs_needed,
            "excused": self.excused or None,
        }
        sides = {name: {key: value for key, value in row.items() if key not in shared} for name, row in rows.items()}
        known = {key: value for key, value in own.items() if value is not None}
        return jsonable({"scenario": self.scenario, **shared, "value": self.value, **known, **sides})

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Comparison":
        shared = {key: saved.get(key) for key in _QUESTION}
        exact, simpy, compiled = (Row.from_dict(shared | saved[name]) for name in ("exact", "simpy", "compiled"))
        needed = float(saved["runs_needed"]) if "runs_needed" in saved else None
        verdict = saved["verdict"], saved.get("reason"), needed, saved.get("excused", False)
        return cls(saved["scenario"], exact, simpy, compiled, *verdict)


def _span(row: Row) -> tuple[float, float]:
    if row.low is not None and row.high is not None:
        return row.low, row.high
    assert row.value is not None
    slack = 0.0 if math.isinf(row.value) else (row.error or 0.0) + 1e-15 * abs(row.value)
    return row.value - slack, row.value + slack


def _misses(exact: Row, simulated: Row) -> bool:
    if simulated.low is None or simulated.high is None or simulated.warning:
        return False
    if exact.value == math.inf and simulated.measure == "mttf":
        return False  # a small chance of never failing need not show in any run
    low, high = _span(exact)
    return high < simulated.low or low > simulated.high


def judge(exact: Row, simpy: Row, compiled: Row, engines_match: bool, tolerance: float) -> tuple[str, str | None, Any]:
    """The verdict, its reason, and the runs that would make an inconclusive row decisive."""
    if not engines_match:
        return DISAGREES, "the two engines differ on the same runs, which is a defect in shipram", None
    printed, ours = exact.printed, compiled if exact.value is None else exact
    if printed and not printed.discrepancy and ours.value is not None and not printed.matches(*_span(ours)):
        reason = f"the printed value {printed.value:g} ({printed.source}) is not reproduced"
        return DISAGREES, f"{reason}; if that is known, give the reason as 'discrepancy'", None
    if exact.value is None:
        return NO_SECOND_OPINION, exact.reason, None
    for name, row in (("compiled", compiled), ("SimPy", simpy)):
        if _misses(exact, row):
            where = f"[{row.low:.6g}, {row.high:.6g}] of {row.runs:,} runs"
            return (
                DISAGREES,
                f"the exact value {exact.value:.6g} lies outside the {name} engine's interval {where}",
                None,
            )
    if compiled.value is None or compiled.warning:
        return INCONCLUSIVE, compiled.reason or compiled.warning, None
    return _tightness(exact, compiled, tolerance)


def _tightness(exact: Row, compiled: Row, tolerance: float) -> tuple[str, str | None, float | None]:
    assert exact.value is not None and compiled.runs
    size = min(exact.value, 1 - exact.value) if exact.is_probability else abs(exact.value)
    if compiled.value == exact.value and (size == math.inf or (size == 0 and not exact.bracket)):
        # No tolerance is relative to 0 or to infinity.
        return AGREES, None, None
    if size == math.inf:
        return INCONCLUSIVE, "the exact value is infinite, and no run proved it", None
    if exact.bracket and relative_width(exact) > tolerance:
        return INCONCLUSIVE, f"the bracket is wider than ±{100 * tolerance:g} %; raise --limit states=N", None
    width = relative_width(compiled)
    if width <= tolerance:
        return AGREES, None, None
    needed = runs_for(compiled.runs, width, tolerance)
    if width > 1 and size > 0:  # too few failures to scale from, so count those that the exact value promises
        needed = runs_for(compiled.runs, math.sqrt(2 * relative_width(compiled, exact.value)), tolerance)
    if math.isinf(width) and size <= 0:
        return INCONCLUSIVE, "the value is too near its limit for runs to confirm; ask for its complement", None
    needed = float(f"{needed:.1e}")
    return INCONCLUSIVE, f"the interval is wider than ±{100 * tolerance:g} %; it takes about {needed:.2g} runs", needed
