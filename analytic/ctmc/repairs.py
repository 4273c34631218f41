"""Failure, stores and crews, applied to many states at once.

Each method changes `rows` in place, at the rows `at`, for the component `c` that is given for each.
"""

import numpy as np

from analytic.ctmc.states import (
    AWAITING_PART,
    BROKEN,
    DELAYED,
    FAILING,
    IN_REPAIR,
    INTACT,
    QUEUED,
    REPAIRED,
    StateEncoding,
)
from analytic.ctmc.stores import Stores


class Repairs:
    """The way from a failure through the store, the logistic delay and the crew's queue."""

    def __init__(self, encoding: StateEncoding) -> None:
        self.encoding = encoding
        self.stores = Stores(encoding)
        parts = encoding.parts
        self.stock = np.array(
            [next((b for s, b in encoding.stock.items() if s.name == p.store), -1) for p in parts]
        )
        self.crews = [
            (crew, np.array([p.crew == crew.name for p in parts]))
            for crew in encoding.scenario.crews
        ]
        self.crews = [(crew, members) for crew, members in self.crews if members.any()]
        # A preemptive crew needs no queue: it always serves the first listed.
        self.queues = [
            (crew, members) for crew, members in self.crews if crew.order != "preemptive"
        ]
        self.is_staged = bool((encoding.stage != encoding.scratch).any())

    def fail(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray, how: int = FAILING) -> None:
        """Fail intact components, and order the repair of those that have one.

        Where failures can hide, it only gives them the status `how`, which says if these can.
        """
        if self.is_staged:
            rows[at, self.encoding.stage[c]] = 0
        if self.encoding.tested:
            rows[at, c] = how
        else:
            self._order_if_repairable(rows, at, c)

    def fail_if_intact(self, rows: np.ndarray, at: np.ndarray, c: int, how: int = FAILING) -> None:
        """Fail one component in those of the rows where it is intact."""
        at = at[rows[at, c] == INTACT]
        self.fail(rows, at, np.full(len(at), c), how)

    def learn_of_failure(self, rows: np.ndarray, chosen: np.ndarray, c: int) -> None:
        """In the rows of this mask, the failure of one component becomes known."""
        at = np.flatnonzero(chosen)
        rows[at, self.encoding.under_test[c]] = 0
        self._order_if_repairable(rows, at, np.full(len(at), c))

    def _order_if_repairable(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray) -> None:
        encoding = self.encoding
        if not encoding.repair_rates.all():
            is_damaged = (encoding.damaged[c] != encoding.scratch) & (
                rows[at, encoding.damaged[c]] > 0
            )
            repairable = (encoding.repair_rates[c] > 0) | is_damaged
            rows[at, c] = BROKEN
            at, c = at[repairable], c[repairable]
        if encoding.keeps_books:
            rows[at, encoding.repairs_ordered[c]] += 1
            rows[at, encoding.due[c]] = 0
        self.stores.ask_for_parts(rows, at, c)
        self._get_part(rows, at, c)

    def _get_part(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray) -> None:
        """Take a part or wait for one, and go on to the delay or the crew."""
        if self.encoding.stock:
            stored = self.stock[c] >= 0
            empty = stored & (rows[at, self.stock[c]] == 0)
            rows[at[empty], c[empty]] = AWAITING_PART
            rows[at[stored & ~empty], self.stock[c[stored & ~empty]]] -= 1
            at, c = at[~empty], c[~empty]
        if self.encoding.delay_rates.any():
            delayed = self.encoding.delay_rates[c] > 0
            rows[at[delayed], c[delayed]] = DELAYED
            at, c = at[~delayed], c[~delayed]
        self.ask_for_crew(rows, at, c)

    def ask_for_crew(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray) -> None:
        """Begin the repair, or join the crew's queue. One that takes no time also ends."""
        status = np.full(len(at), IN_REPAIR, np.uint8)
        for crew, members in self.queues:
            served = members[c]
            jobs = (rows[at[served]][:, np.flatnonzero(members)] >= IN_REPAIR).sum(axis=1)
            ahead = jobs - crew.size
            queued = QUEUED + ahead if crew.order == "fifo" else QUEUED
            status[served] = np.where(ahead < 0, IN_REPAIR, queued)
        rows[at, c] = status
        for part, byte in self.encoding.repaired_at_once.items():
            done = c == part
            self.finish(rows, at[done], c[done])
            rows[at[done], byte] = 0

    def renew(
        self, rows: np.ndarray, at: np.ndarray, c: np.ndarray | int, status: int = INTACT
    ) -> None:
        """Give components this status, with a new life."""
        rows[at, c] = status
        rows[at, self.encoding.stage[c]] = rows[at, self.encoding.damaged[c]] = 0

    def finish(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray) -> None:
        """End repairs, and let each crew take its next job."""
        self.renew(rows, at, c)
        if self.encoding.keeps_books:
            rows[at, self.encoding.restored[c]] = REPAIRED
        for crew, members in self.queues:
            cells = np.ix_(at[members[c]], np.flatnonzero(members))
            waiting = rows[cells] >= QUEUED
            if crew.order == "fifo":
                moves_up = waiting
            else:
                moves_up = waiting & (np.cumsum(waiting, axis=1) == 1)
            rows[cells] -= moves_up  # the head of the queue becomes IN_REPAIR

    def serve_waiting(self, rows: np.ndarray) -> None:
        """Parts have come in all rows. Those that await one get it in the file's order."""
        for c in np.flatnonzero(self.stock >= 0):
            at = np.flatnonzero(rows[:, c] == AWAITING_PART)
            self._get_part(rows, at, np.full(len(at), c))

    def worked_on(self, rows: np.ndarray) -> np.ndarray:
        """For each row and component, whether someone is working on it."""
        working = rows[:, : self.encoding.count] == IN_REPAIR
        for crew, members in self.crews:
            if crew.order == "preemptive":
                place = np.cumsum(working & members, axis=1, dtype=np.int16)
                working &= ~members | (place <= crew.size)
        return working
