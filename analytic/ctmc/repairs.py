"""Failure, stores and crews, applied to many states at once.

Each method changes `rows` in place, at the rows `at`, for the component `c` that is given for each.
"""

import numpy as np

from analytic.ctmc.states import (
    AWAITING_PART,
    BROKEN,
    DELAYED,
    IN_REPAIR,
    INTACT,
    QUEUED,
    StateEncoding,
)


class Repairs:
    """The way from a failure through the store, the logistic delay and the crew's queue."""

    def __init__(self, encoding: StateEncoding) -> None:
        self.encoding = encoding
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

    def fail(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray, by_hit: bool = False) -> None:
        """Fail intact components, and order the repair of those that have one."""
        encoding = self.encoding
        if self.is_staged:
            rows[at, encoding.stage[c]] = 0
        if by_hit:
            rows[at, encoding.damaged[c]] = 1
        repairable = (encoding.hit_rates if by_hit else encoding.repair_rates) > 0
        if not repairable.all():
            rows[at, c] = BROKEN
            at, c = at[repairable[c]], c[repairable[c]]
        self.order_repair(rows, at, c)

    def fail_if_intact(
        self, rows: np.ndarray, at: np.ndarray, c: int, by_hit: bool = False
    ) -> None:
        """Fail one component in those of the rows where it is intact."""
        at = at[rows[at, c] == INTACT]
        self.fail(rows, at, np.full(len(at), c), by_hit)

    def order_repair(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray) -> None:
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
        """Begin the repair, or join the crew's queue."""
        status = np.full(len(at), IN_REPAIR, np.uint8)
        for crew, members in self.queues:
            served = members[c]
            jobs = (rows[at[served]][:, np.flatnonzero(members)] >= IN_REPAIR).sum(axis=1)
            ahead = jobs - crew.size
            queued = QUEUED + ahead if crew.order == "fifo" else QUEUED
            status[served] = np.where(ahead < 0, IN_REPAIR, queued)
        rows[at, c] = status

    def renew(
        self, rows: np.ndarray, at: np.ndarray, c: np.ndarray | int, status: int = INTACT
    ) -> None:
        """Make components as new, with this status."""
        rows[at, c] = status
        rows[at, self.encoding.stage[c]] = rows[at, self.encoding.damaged[c]] = 0

    def finish(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray) -> None:
        """End repairs, and let each crew take its next job."""
        self.renew(rows, at, c)
        for crew, members in self.queues:
            cells = np.ix_(at[members[c]], np.flatnonzero(members))
            waiting = rows[cells] >= QUEUED
            if crew.order == "fifo":
                moves_up = waiting
            else:
                moves_up = waiting & (np.cumsum(waiting, axis=1) == 1)
            rows[cells] -= moves_up  # the head of the queue becomes IN_REPAIR

    def refill(self, rows: np.ndarray) -> None:
        """Fill the stores in all rows, and serve those that await a part in the file's order."""
        for store, byte in self.encoding.stock.items():
            rows[:, byte] = store.stock
        for c in np.flatnonzero(self.stock >= 0):
            at = np.flatnonzero(rows[:, c] == AWAITING_PART)
            self.order_repair(rows, at, np.full(len(at), c))

    def worked_on(self, rows: np.ndarray) -> np.ndarray:
        """For each row and component, whether someone is working on it."""
        working = rows[:, : self.encoding.count] == IN_REPAIR
        for crew, members in self.crews:
            if crew.order == "preemptive":
                place = np.cumsum(working & members, axis=1, dtype=np.int16)
                working &= ~members | (place <= crew.size)
        return working
