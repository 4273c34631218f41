"""When planned maintenance can start."""

from itertools import pairwise

from shipmodel.model.parts import PORT_SLACK, Voyage, on_calendar

_VOYAGES_AROUND = 3  # the call that is looked for is at most so many from the time that is due


def maintenance_start(
    voyage: Voyage | None, since: float, interval: float, last_start: float
) -> float:
    """When the turn starts that is due `interval` hours after `since`.

    Without a port, that is when it is due. With one, it is the first port call from then on; or,
    under `before_due`, the first after which it would be overdue. No call serves it twice.
    """
    due = on_calendar(since + interval)
    if voyage is None or not (offsets := voyage.port_offsets):
        return due
    period = voyage.period
    nearest = int(due / period)
    calls = (
        on_calendar(number * period + offset)
        for number in range(max(0, nearest - _VOYAGES_AROUND), nearest + _VOYAGES_AROUND + 2)
        for offset in offsets
    )
    for call, next_call in pairwise(calls):
        if voyage.before_due:
            is_wanted = next_call > due + PORT_SLACK
        else:
            is_wanted = call >= due - PORT_SLACK
        if is_wanted and call >= since and call > last_start:
            return call
    return due  # so far off that port calls are no longer distinct numbers
