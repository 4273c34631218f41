"""What both engines share: statuses, the order within an instant, and the kinds of event.

The numbers are compiled into the kernels.
"""

from dataclasses import dataclass

# From AWAITING_PART to IN_REPAIR, a repair is ordered.
INTACT, BROKEN, AWAITING_PART, DELAYED, QUEUED, IN_REPAIR, IN_MAINTENANCE = range(7)
# Failed unseen, so that tests can find it or cannot; and sound, but out for a test.
HIDDEN, UNCOVERED, IN_TEST = range(7, 10)
RUN_OUT = 10  # in a census, the status of a hold, spare gate or latch that is down

# Events at one instant happen in this order, and within a rank in file order.
DEMAND, ENDING, TEST_ENDS, DELIVERY, FAILURE, HOLD_ENDS, HIT, PHASE = range(8)
TEST, INSPECTION, MAINTENANCE, REVIEW, STEP = range(8, 13)  # a review starts flexible maintenance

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
BROUGHT_FORWARD = _kind("maintenance is brought forward")
TURN_AWAITS_PART = _kind("maintenance waits for a part")
TURN_AWAITS_CREW = _kind("maintenance waits for the crew")
TURN_AWAITS_FUNCTION = _kind("maintenance waits to keep a function up")
UNNOTICED = _kind("failure goes unnoticed")
UNNOTICED_BY_TESTS = _kind("failure goes unnoticed, and no test can find it")
FOUND = _kind("failure is found")
TESTED = _kind("is tested")
OUT_FOR_TEST = _kind("goes out for the test")
BACK_FROM_TEST = _kind("is back from the test")
INSPECTED = _kind("is inspected")
SHOWS_WEAR = _kind("shows wear")
ORDERS = _kind("orders parts")
DELIVERED = _kind("gets a delivery")
CALLED = _kind("is called")
IS_HIT = _kind("is hit")
PHASE_STARTS = _kind("phase starts")
ENTERED = _kind("is entered")
GOES_DOWN = _kind("goes down")
COMES_UP = _kind("comes up")

# Time, kind, and the position of the node, compartment, phase or store.
HistoryEntry = tuple[float, int, int]


@dataclass(frozen=True)
class Event:
    """One line of a trace. `name` is a component, function, compartment, phase or store."""

    time: float
    name: str
    event: str
