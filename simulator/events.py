"""What both engines share: statuses, the order within an instant, and the kinds of event.

The numbers are compiled into the kernels.
"""

from dataclasses import dataclass

INTACT, BROKEN, AWAITING_PART, DELAYED, QUEUED, IN_REPAIR, IN_MAINTENANCE = range(7)
RUN_OUT = 7  # in a census, the status of a hold, spare gate or latch that is down

# Events at one instant happen in this order, and within a rank in file order.
ENDING, FAILURE, HOLD_ENDS, HIT, PHASE, MAINTENANCE, STEP = range(7)

KINDS: list[str] = []  # the words for each kind of event in a trace


def _kind(words: str) -> int:
    KINDS.append(words)
    return len(KINDS) - 1


# The four kinds of failure must come first, and the two changes of a watched node last.
FAILS = _kind("fails")
DAMAGED = _kind("is damaged")
FAILS_TO_START = _kind("fails to start")
FAILS_IN_TURN = _kind("fails in turn")
WAITS_FOR_PART = _kind("waits for a part")
WAITS_FOR_CREW = _kind("waits for the crew")
REPAIR_STARTS = _kind("repair starts")
REPAIR_INTERRUPTED = _kind("repair is interrupted")
REPAIRED = _kind("is repaired")
MAINTENANCE_STARTS = _kind("maintenance starts")
MAINTENANCE_ENDS = _kind("maintenance ends")
MAINTENANCE_SKIPPED = _kind("maintenance is skipped")
CALLED = _kind("is called")
IS_HIT = _kind("is hit")
PHASE_STARTS = _kind("phase starts")
ENTERED = _kind("is entered")
GOES_DOWN = _kind("goes down")
COMES_UP = _kind("comes up")

# Time, kind, and the position of the node, compartment or phase.
HistoryEntry = tuple[float, int, int]


@dataclass(frozen=True)
class Event:
    """One line of a trace. `name` is a component, function, compartment or phase."""

    time: float
    name: str
    event: str
