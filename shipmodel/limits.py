"""Limits on size. Past one, the work is refused before memory or time runs out."""

from dataclasses import dataclass, fields

from shipmodel.errors import SIMULATE_INSTEAD, InputError, TooLarge


@dataclass(frozen=True)
class Limits:
    """Limits on size. Past one, the work is refused before memory or time runs out.

    Each is a whole number from 1 to 2e9; anything else is an InputError.

    Attributes
    ----------
    states : int
        Of a Markov chain.
    nodes : int
        Of a decision diagram.
    events : int
        In one run.
    points : int
        On a time grid, or in a sweep.

    Examples
    --------
    >>> answers = shipram.solve(shipram.example("degradation"), limits=shipram.Limits(states=2))
    >>> answers[0].reason
    'the chain needs more than 2 states; use `shipram simulate`, or raise --limit states=N'
    """

    states: int = 1_500_000
    nodes: int = 8_000_000
    events: int = 5_000_000
    points: int = 2_000_000

    def __post_init__(self) -> None:
        for limit in fields(self):
            value = getattr(self, limit.name)
            if not isinstance(value, int) or not 1 <= value < 2**31:
                raise InputError(
                    f"the limit on {limit.name} must be a whole number from 1 to 2e9, not {value!r}"
                )

    def exceeded(self, limit: str, subject: str, advice: str = SIMULATE_INSTEAD) -> TooLarge:
        """The error for a `subject` that passes the limit of this name."""
        most = getattr(self, limit)
        return TooLarge(
            f"{subject} needs more than {most:,} {limit}; {advice}, or raise --limit {limit}=N"
        )


DEFAULT_LIMITS = Limits()
