"""A Markov chain that the user brings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reward:
    """Earned per hour, or per step, in each state."""

    name: str
    values: tuple[float, ...]


@dataclass(frozen=True)
class Wait:
    """From first being in one set of states until next being in another."""

    name: str
    start: tuple[int, ...]
    end: tuple[int, ...]


@dataclass(frozen=True)
class MarkovChain:
    """A discrete chain takes one step an hour. Staying is not listed among the transitions."""

    states: tuple[str, ...]
    transitions: tuple[tuple[int, int, float], ...]
    start: tuple[float, ...]
    discrete: bool = False
    rewards: tuple[Reward, ...] = ()
    waits: tuple[Wait, ...] = ()
    instantaneous: int = 0  # so many of the first states take no time
