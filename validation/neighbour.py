"""The account of a row without a second opinion: from a plant that has one to the real plant."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from shipmodel.results import Row

CONFIDENCE = 0.95  # of the steps' intervals


@dataclass(frozen=True)
class Step:
    """By how much a `cause` changes the measure, with the interval `low` to `high`.

    The neighbour has the `assumption` in its place.
    """

    cause: str
    assumption: str
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Neighbour:
    """The nearest plant for which the measure can be solved, and the way from it to the real one.

    Attributes
    ----------
    exact, compiled : Row
        The neighbour's own answers.
    verdict, reason
        On those, as for any row. It is *confirmed* if they agree.
    steps : dict of Step
        What it leaves out, by a short name, in the order in which that was put back.
    value, low, high
        The real plant's value: the exact one plus all steps. None if they could not be simulated.
    runs
        Of each plant on the way.
    """

    exact: Row
    compiled: Row
    verdict: str
    reason: str | None
    steps: Mapping[str, Step]
    value: float | None = None
    low: float | None = None
    high: float | None = None
    runs: int | None = None

    def to_dict(self, question: Mapping[str, Any]) -> dict[str, Any]:
        """As JSON holds it, without the fields of the `question`."""
        saved = {key: value for key, value in asdict(self).items() if value is not None}
        return saved | {
            "exact": self.exact.to_dict(without=question),
            "compiled": self.compiled.to_dict(without=question),
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any], question: Mapping[str, Any]) -> "Neighbour":
        """The reverse of `to_dict`."""
        exact, compiled = (Row.from_dict({**question, **saved[k]}) for k in ("exact", "compiled"))
        steps = {name: Step(**step | _numbers(step)) for name, step in saved["steps"].items()}
        judged = saved["verdict"], saved.get("reason")
        value, low, high = map(_numbers(saved).get, ("value", "low", "high"))
        return cls(exact, compiled, *judged, steps, value, low, high, saved.get("runs"))


def _numbers(saved: Mapping[str, Any]) -> dict[str, float]:
    """JSON spells infinity as text."""
    return {key: float(saved[key]) for key in ("value", "low", "high") if key in saved}
