"""The vocabulary that both engines share: states, the order within an instant, and what a trace
records.

The numbers are compiled into the numba kernels.
"""

from dataclasses import dataclass

INTACT, BROKEN, AWAITING_PART, DELAYED, QUEUED, IN_REPAIR, IN_MAINTENANCE = range(7)
RUN_OUT = 7  # in a census, the status of a hold, spare gate or latch that is down

# Events at one instant happen in this order, and within a rank in file order.
ENDING, FAILURE, HOLD_ENDS, HIT, PHASE, MAINTENANCE, STEP = range(7)

KINDS = (
    "fails", "is damaged", "fails to start", "fails in turn", "waits for a part", "waits for the crew",
    "repair starts", "repair is interrupted", "is repaired", "maintenance starts", "maintenance ends",
    "maintenance is skipped", "is called", "is hit", "phase starts", "is entered", "goes down", "comes up",
)  # fmt: skip
(
    FAILS, DAMAGED, FAILS_TO_START, FAILS_IN_TURN, WAITS_FOR_PART, WAITS_FOR_CREW,
    REPAIR_STARTS, REPAIR_INTERRUPTED, REPAIRED, MAINTENANCE_STARTS, MAINTENANCE_ENDS,
    MAINTENANCE_SKIPPED, CALLED, IS_HIT, PHASE_STARTS, ENTERED, GOES_DOWN, COMES_UP,
) = range(len(KINDS))  # fmt: skip

Entry = tuple[float, int, int]  # time, kind, and the position of the node, compartment or phase


@dataclass(frozen=True)
class Event:
    """One line of a trace: at `time`, the component, function, compartment or phase `name` does
    `event`.
    """

    time: float
    name: str
    event: str
