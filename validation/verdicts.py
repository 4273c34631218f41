"""The verdict on one row."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from shipmodel.model.measures import Printed
from shipmodel.results import Row, jsonable
from simulator.running.stopping import relative_width, runs_for

AGREES = "agrees"
DISAGREES = "disagrees"
INCONCLUSIVE = "inconclusive"
NO_SECOND_OPINION = "no second opinion"
WORST_FIRST = (DISAGREES, INCONCLUSIVE, NO_SECOND_OPINION, AGREES)
_ROUNDING = 1e-9  # an error below this does not keep an exact 0 or 1 from being one
# The fields that the three answers share.
_QUESTION = ("measure", "of", "at", "hits", "during", "printed")


@dataclass(frozen=True)
class Comparison:
    """The three answers to one question, and the verdict on them.

    It also has the question's `measure`, `of`, `at`, `hits`, `during` and `printed`.

    Attributes
    ----------
    scenario : str
        Its name.
    exact, simpy, compiled : Row
        The answers.
    verdict, reason
        "agrees", "disagrees", "inconclusive" or "no second opinion"; and why, unless it agrees.
    runs_needed
        About how many would decide an inconclusive row, if that can be foreseen.
    excused
        Whether it was simulated without a second opinion in a scenario that declares `no_exact`.

    Examples
    --------
    >>> row = shipram.validate(shipram.example("three_by_three"))[0]
    >>> row.verdict, row.compiled.low < row.exact.value < row.compiled.high
    ('agrees', True)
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

    def fails(self, strict: bool) -> bool:
        """Whether it disagrees; or, if `strict`, does not agree and has no excuse for that."""
        return self.verdict == DISAGREES or (strict and self.verdict != AGREES and not self.excused)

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
        sides = {
            name: {key: value for key, value in row.items() if key not in shared}
            for name, row in rows.items()
        }
        known = {key: value for key, value in own.items() if value is not None}
        return jsonable(
            {"scenario": self.scenario, **shared, "value": self.value, **known, **sides}
        )

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Comparison":
        shared = {key: saved.get(key) for key in _QUESTION}
        exact, simpy, compiled = (
            Row.from_dict(shared | saved[name]) for name in ("exact", "simpy", "compiled")
        )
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


def judge(
    exact: Row, simpy: Row, compiled: Row, engines_match: bool, tolerance: float
) -> tuple[str, str | None, Any]:
    """The verdict, its reason, and the runs that would make an inconclusive row decisive."""
    if not engines_match:
        return (
            DISAGREES,
            "the two engines differ on the same runs, which is a defect in shipram",
            None,
        )
    printed = exact.printed
    ours = compiled if exact.value is None else exact
    if (
        printed
        and not printed.discrepancy
        and ours.value is not None
        and not printed.matches(*_span(ours))
    ):
        reason = f"the printed value {printed.value:g} ({printed.source}) is not reproduced"
        return DISAGREES, f"{reason}; if that is known, give the reason as 'discrepancy'", None
    if exact.value is None:
        return _without_exact_value(exact, compiled, tolerance)
    for name, row in (("compiled", compiled), ("SimPy", simpy)):
        if _misses(exact, row):
            where = f"[{row.low:.6g}, {row.high:.6g}] of {row.runs:,} runs"
            return (
                DISAGREES,
                f"the exact value {exact.value:.6g} lies outside the {name} "
                f"engine's interval {where}",
                None,
            )
    if compiled.value is None or compiled.warning:
        return INCONCLUSIVE, compiled.reason or compiled.warning, None
    return _tightness(exact, compiled, tolerance)


def _without_exact_value(
    exact: Row, compiled: Row, tolerance: float
) -> tuple[str, str | None, float | None]:
    if compiled.value is None:
        return NO_SECOND_OPINION, f"{exact.reason}; nor was it simulated: {compiled.reason}", None
    width = relative_width(compiled)
    if exact.printed and not exact.printed.discrepancy and width > tolerance:
        if width < math.inf:
            needed = float(f"{runs_for(compiled.runs or 0, width, tolerance):.1e}")
        else:
            needed = None
        return (
            INCONCLUSIVE,
            f"an interval wider than ±{100 * tolerance:g} % does not confirm the printed value",
            needed,
        )
    return NO_SECOND_OPINION, exact.reason, None


def fewest_runs(tolerance: float) -> int:
    """To confirm an exact 0 or 1: an outcome as likely as the tolerance would all but surely show
    in so many.
    """
    return math.ceil(10 / tolerance)


def _tightness(exact: Row, compiled: Row, tolerance: float) -> tuple[str, str | None, float | None]:
    assert exact.value is not None and compiled.runs
    size = min(exact.value, 1 - exact.value) if exact.is_probability else abs(exact.value)
    error = exact.error or 0.0
    if size == math.inf:
        proved = compiled.value == exact.value
        if proved:
            return (AGREES, None, None)
        return (INCONCLUSIVE, "the exact value is infinite, and no run proved it", None)
    if compiled.value == exact.value and size == 0 and not exact.bracket and error <= _ROUNDING:
        # No tolerance is relative to 0, so enough runs must give exactly that.
        if compiled.runs >= (needed := fewest_runs(tolerance)):
            return AGREES, None, None
        return INCONCLUSIVE, f"so few runs confirm nothing; it takes {needed:,}", float(needed)
    if exact.is_probability and exact.value > 0.5 and size < _ROUNDING and error > tolerance * size:
        return INCONCLUSIVE, "the value is too near 1 for its digits; ask for its complement", None
    if error > max(tolerance * size, _ROUNDING * (size == 0)):
        return (
            INCONCLUSIVE,
            f"the exact value is only known to ±{error:.1g}, more than ±{100 * tolerance:g} %",
            None,
        )
    if exact.bracket and relative_width(exact) > tolerance:
        return (
            INCONCLUSIVE,
            f"the bracket is wider than ±{100 * tolerance:g} %; raise --limit states=N",
            None,
        )
    width = relative_width(compiled)
    if width <= tolerance:
        return AGREES, None, None
    runs = runs_for(compiled.runs, width, tolerance)
    # Too few failures to scale from, so count those that the exact value promises.
    if width > 1 and size > 0:
        runs = runs_for(
            compiled.runs, math.sqrt(2 * relative_width(compiled, exact.value)), tolerance
        )
    if math.isinf(width) and size <= 0:
        return (
            INCONCLUSIVE,
            "the value is too near its limit for runs to confirm; ask for its complement",
            None,
        )
    runs = float(f"{runs:.1e}")
    return (
        INCONCLUSIVE,
        f"the interval is wider than ±{100 * tolerance:g} %; it takes about {runs:.2g} runs",
        runs,
    )
