"""The verdict on one row."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from shipmodel.model.measures import Printed
from shipmodel.results import Row, jsonable, significant
from simulator.running.stopping import relative_width, runs_for
from validation.neighbour import Neighbour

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
        Whether its scenario declares `no_exact`, and it was simulated without a second opinion, or
        is inconclusive beside a numerical value.
    same_runs
        On so many runs the two engines gave the same, or 0 if they differed.
    neighbour
        Without a second opinion: the account from the nearest plant that can be solved, if any.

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
    same_runs: int | None = None
    neighbour: Neighbour | None = None

    @property
    def measure(self) -> str:
        """The name of the measure."""
        return self.exact.measure

    @property
    def of(self) -> str:
        """Its target."""
        return self.exact.of

    @property
    def at(self) -> float | None:
        """Its time in hours, if it has one."""
        return self.exact.at

    @property
    def hits(self) -> int | None:
        """Its number of hits, if it has one."""
        return self.exact.hits

    @property
    def during(self) -> tuple[str, ...] | None:
        """The phases that count, unless all do."""
        return self.exact.during

    @property
    def printed(self) -> Printed | None:
        """The value that a source prints, if the scenario gives one."""
        return self.exact.printed

    @property
    def value(self) -> float | None:
        """The exact value, or else the compiled engine's."""
        return self.compiled.value if self.exact.value is None else self.exact.value

    @property
    def has_confirmed_neighbour(self) -> bool:
        """Whether simulation confirms the exact value of its nearest solvable neighbour."""
        return self.neighbour is not None and self.neighbour.verdict == AGREES

    def fails(self, strict: bool) -> bool:
        """Whether it disagrees; or, if `strict`, does not agree and has no excuse for that."""
        return self.verdict == DISAGREES or (strict and self.verdict != AGREES and not self.excused)

    def to_dict(self) -> dict[str, Any]:
        """The row as JSON holds it."""
        shared = {key: value for key, value in self.exact.to_dict().items() if key in _QUESTION}
        own = {
            "low": self.compiled.low,
            "high": self.compiled.high,
            "method": self.exact.method or self.compiled.method,
            "verdict": self.verdict,
            "reason": self.reason,
            "runs_needed": self.runs_needed,
            "excused": self.excused or None,
            "same_runs": self.same_runs,
            "neighbour": self.neighbour and self.neighbour.to_dict(shared),
        }
        sides = {
            name: getattr(self, name).to_dict(without=shared)
            for name in ("exact", "simpy", "compiled")
        }
        known = {key: value for key, value in own.items() if value is not None}
        return jsonable(
            {"scenario": self.scenario, **shared, "value": self.value, **known, **sides}
        )

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Comparison":
        """The reverse of `to_dict`."""
        shared = {key: saved.get(key) for key in _QUESTION}
        exact, simpy, compiled = (
            Row.from_dict(shared | saved[name]) for name in ("exact", "simpy", "compiled")
        )
        needed = float(saved["runs_needed"]) if "runs_needed" in saved else None
        verdict = saved["verdict"], saved.get("reason"), needed, saved.get("excused", False)
        neighbour = None
        if "neighbour" in saved:
            neighbour = Neighbour.from_dict(saved["neighbour"], shared | {"printed": None})
        more = saved.get("same_runs"), neighbour
        return cls(saved["scenario"], exact, simpy, compiled, *verdict, *more)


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


class Judgement(NamedTuple):
    """A verdict, its reason, and the runs that would make an inconclusive row decisive."""

    verdict: str
    reason: str | None = None
    runs_needed: float | None = None


def judge(
    exact: Row, simpy: Row, compiled: Row, engines_match: bool, tolerance: float
) -> Judgement:
    """A row agrees if both intervals hold the exact value, and the compiled one is tight."""
    if not engines_match:
        reason = "the two engines differ on the same runs, which is a defect in shipram"
        return Judgement(DISAGREES, reason)
    printed = exact.printed
    ours = compiled if exact.value is None else exact
    if printed and not printed.discrepancy and ours.value is not None:
        if not printed.matches(*_span(ours)):
            reason = (
                f"the printed value {printed.value:g} ({printed.source}) is not reproduced; "
                "if that is known, give the reason as 'discrepancy'"
            )
            return Judgement(DISAGREES, reason)
    if exact.value is None:
        return _without_exact_value(exact, compiled, tolerance)
    for name, row in (("compiled", compiled), ("SimPy", simpy)):
        if _misses(exact, row):
            reason = (
                f"the exact value {exact.value:.6g} lies outside the {name} engine's interval "
                f"[{row.low:.6g}, {row.high:.6g}] of {row.runs:,} runs"
            )
            return Judgement(DISAGREES, reason)
    if compiled.value is None or compiled.warning:
        return Judgement(INCONCLUSIVE, compiled.reason or compiled.warning)
    return _tightness(exact, compiled, tolerance)


def _without_exact_value(exact: Row, compiled: Row, tolerance: float) -> Judgement:
    if compiled.value is None:
        reason = f"{exact.reason}; nor was it simulated: {compiled.reason}"
        return Judgement(NO_SECOND_OPINION, reason)
    width = relative_width(compiled)
    if not exact.printed or exact.printed.discrepancy or width <= tolerance:
        return Judgement(NO_SECOND_OPINION, exact.reason)
    reason = f"an interval wider than ±{100 * tolerance:g} % does not confirm the printed value"
    if width == math.inf:
        return Judgement(INCONCLUSIVE, reason)
    needed = runs_for(compiled.runs or 0, width, tolerance)
    return Judgement(INCONCLUSIVE, reason, significant(needed, 2))


def fewest_runs(tolerance: float) -> int:
    """To confirm an exact 0 or 1: what is as likely as the tolerance would show in so many."""
    return math.ceil(10 / tolerance)


def _tightness(exact: Row, compiled: Row, tolerance: float) -> Judgement:
    """For an interval that holds the exact value: whether both sides are known well enough."""
    assert exact.value is not None and compiled.runs
    size = min(exact.value, 1 - exact.value) if exact.is_probability else abs(exact.value)
    is_equal = compiled.value == exact.value
    if size == math.inf:
        if is_equal:
            return Judgement(AGREES)
        return Judgement(INCONCLUSIVE, "the exact value is infinite, and no run proved it")
    if is_equal and size == 0 and not exact.bracket and (exact.error or 0.0) <= _ROUNDING:
        # No tolerance is relative to 0, so enough runs must give exactly that.
        needed = fewest_runs(tolerance)
        if compiled.runs >= needed:
            return Judgement(AGREES)
        reason = f"so few runs confirm nothing; it takes {needed:,}"
        return Judgement(INCONCLUSIVE, reason, float(needed))
    if doubt := _doubt_about_exact(exact, size, tolerance):
        return Judgement(INCONCLUSIVE, doubt)
    width = relative_width(compiled)
    if width <= tolerance:
        return Judgement(AGREES)
    if math.isinf(width) and size <= 0:
        reason = "the value is too near its limit for runs to confirm; ask for its complement"
        return Judgement(INCONCLUSIVE, reason)
    if width > 1 and size > 0:
        # Too few failures to scale from, so count those that the exact value promises.
        width = math.sqrt(2 * relative_width(compiled, exact.value))
    runs = significant(runs_for(compiled.runs, width, tolerance), 2)
    reason = f"the interval is wider than ±{100 * tolerance:g} %; it takes about {runs:.2g} runs"
    return Judgement(INCONCLUSIVE, reason, runs)


def _doubt_about_exact(exact: Row, size: float, tolerance: float) -> str | None:
    """Why the exact side cannot meet the tolerance. `size` is the distance from a limit."""
    assert exact.value is not None
    error = exact.error or 0.0
    if exact.is_probability and exact.value > 0.5 and size < _ROUNDING and error > tolerance * size:
        return "the value is too near 1 for its digits; ask for its complement"
    if error > (tolerance * size if size > 0 else _ROUNDING):
        return f"the exact value is only known to ±{error:.1g}, more than ±{100 * tolerance:g} %"
    if exact.bracket and relative_width(exact) > tolerance:
        return f"the bracket is wider than ±{100 * tolerance:g} %; raise --limit states=N"
    return None
