"""The records of probes, under the same conventions as `records`."""


class StageRow:
    """So many probes, evenly spread until so long after the window's start."""

    until: float
    probes: int


class TargetRow:
    """A watched node that is probed."""

    watch: int
    column: int  # its first in the table `value`
    follows_outages: int  # whether any measure asks how long an outage lasts
    ways: int  # of the table `way`
    ways_end: int
    instants: int  # of the table `instant`
    instants_end: int


class WayRow:
    """A node on the way from a target down to the components that may be critical.

    The rows after it, up to `beyond`, reach the target only through it.
    """

    node: int  # for a common cause, the target's own
    component: int  # whose leaf it is, or the common cause
    is_shared: int  # whether it bears on the target in more ways than through the row above
    beyond: int


class InstantRow:
    """A time at which a measure asks whether a target is down, or has been."""

    time: float
