"""Limits on size. Past one, the work is refused before memory or time runs out."""

from dataclasses import dataclass, fields

from shipmodel.errors import InputError, TooLarge


@dataclass(frozen=True)
class Limits:
    """The most chain states, decision diagram nodes, events in one run, and points on a time grid."""

    states: int = 1_500_000
    nodes: int = 8_000_000
    events: int = 5_000_000
    points: int = 2_000_000

    def __post_init__(self) -> None:
        for limit in fields(self):
            value = getattr(self, limit.name)
            if not isinstance(value, int) or not 1 <= value < 2**31:
                raise InputError(f"the limit on {limit.name} must be a whole number from 1 to 2e9, not {value!r}")

    def exceeded(self, limit: str, subject: str, advice: str = "use `shipram simulate`") -> TooLarge:
        most = getattr(self, limit)
        return TooLarge(f"{subject} needs more than {most:,} {limit}; {advice}, or raise --limit {limit}=N")


DEFAULT_LIMITS = Limits()
