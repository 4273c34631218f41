"""When planned maintenance can start."""

import functools
from itertools import pairwise

from shipmodel.model.parts import PORT_SLACK, Voyage, on_calendar

_VOYAGES_AROUND = 3  # the call that is looked for is at most so many from the time that is due
_STARTS_KEPT = 2**16


class PortCalls:
    """The port calls of a voyage, if it has any. All runs share them."""

    def __init__(self, voyage: Voyage | None) -> None:
        self.offsets = voyage.port_offsets if voyage else ()
        self.period = voyage.period if voyage else 0.0
        self.before_due = voyage.before_due if voyage else False
        # Unless repairs reset a calendar, every run asks for the same turns.
        self.maintenance_start = functools.lru_cache(_STARTS_KEPT)(self._maintenance_start)

    def _maintenance_start(self, since: float, interval: float, last_start: float) -> float:
        """When the turn starts that is due `interval` hours after `since`.

        Without a port, that is when it is due. With one, it is the first port call from then on;
        or, under `before_due`, the first after which it would be overdue. No call serves it twice.
        """
        due = on_calendar(since + interval)
        if not self.offsets:
            return due
        nearest = int(due / self.period)
        calls = (
            on_calendar(number * self.period + offset)
            for number in range(max(0, nearest - _VOYAGES_AROUND), nearest + _VOYAGES_AROUND + 2)
            for offset in self.offsets
        )
        for call, next_call in pairwise(calls):
            if self.before_due:
                is_wanted = next_call > due + PORT_SLACK
            else:
                is_wanted = call >= due - PORT_SLACK
            if is_wanted and call >= since and call > last_start:
                return call
        return due  # so far off that port calls are no longer distinct numbers
