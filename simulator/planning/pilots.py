"""Pilot runs: those that size an experiment. They have random numbers of their own."""

PILOT = range(2**40, 2**40 + 32)
PROBING_PILOT = range(2**41, 2**41 + 600)
BRIEF_PILOT = 1e6  # events


def pilot_runs(cost: float, events: float = BRIEF_PILOT) -> range:
    """As many of the pilot runs, each of this cost, as fit into so many events."""
    return PILOT[: max(1, int(events / (cost + 1)))]
