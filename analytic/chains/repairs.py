"""Failure, stores and crews, applied to many states at once.

Each method changes `rows` in place, at the rows `at`, for the component `c` that is given for each.
"""

import numpy as np

from analytic.chains.states import AWAITING_PART, BROKEN, DELAYED, IN_REPAIR, INTACT, QUEUED, Coding


class Repairs:
    def __init__(self, coding: Coding) -> None:
        self.coding, parts = coding, coding.parts
        self.stock = np.array([next((b for s, b in coding.stock.items() if s.name == p.store), -1) for p in parts])
        self.crews = [(crew, np.array([p.crew == crew.name for p in parts])) for crew in coding.scenario.crews]
        self.crews = [(crew, members) for crew, members in self.crews if members.any()]
        # A preemptive crew needs no queue: it always serves the first listed.
        self.queues = [(crew, members) for crew, members in self.crews if crew.order != "preemptive"]
        self.is_staged = bool((coding.stage != coding.spare).any())

    def fail(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray, by_hit: bool = False) -> None:
        coding = self.coding
        if self.is_staged:
            rows[at, coding.stage[c]] = 0
        if by_hit:
            rows[at, coding.damaged[c]] = 1
        repairable = (coding.hit_rates if by_hit else coding.repair_rates) > 0
        if not repairable.all():
            rows[at, c] = BROKEN
            at, c = at[repairable[c]], c[repairable[c]]
        self.order_repair(rows, at, c)

    def fail_if_intact(self, rows: np.ndarray, at: np.ndarray, c: int, by_hit: bool = False) -> None:
        at = at[rows[at, c] == INTACT]
        self.fail(rows, at, np.full(len(at), c), by_hit)

    def order_repair(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray) -> None:
        if self.coding.stock:
            stored = self.stock[c] >= 0
            empty = stored & (rows[at, self.stock[c]] == 0)
            rows[at[empty], c[empty]] = AWAITING_PART
            rows[at[stored & ~empty], self.stock[c[stored & ~empty]]] -= 1
            at, c = at[~empty], c[~empty]
        if self.coding.delay_rates.any():
            delayed = self.coding.delay_rates[c] > 0
            rows[at[delayed], c[delayed]] = DELAYED
            at, c = at[~delayed], c[~delayed]
        self.ask_for_crew(rows, at, c)

    def ask_for_crew(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray) -> None:
        status = np.full(len(at), IN_REPAIR, np.uint8)
        for crew, members in self.queues:
            served = members[c]
            ahead = (rows[at[served]][:, np.flatnonzero(members)] >= IN_REPAIR).sum(axis=1) - crew.size
            status[served] = np.where(ahead < 0, IN_REPAIR, QUEUED + ahead * (crew.order == "fifo"))
        rows[at, c] = status

    def renew(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray | int, status: int = INTACT) -> None:
        rows[at, c] = status
        rows[at, self.coding.stage[c]] = rows[at, self.coding.damaged[c]] = 0

    def finish(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray) -> None:
        self.renew(rows, at, c)
        for crew, members in self.queues:
            cells = np.ix_(at[members[c]], np.flatnonzero(members))
            waiting = rows[cells] >= QUEUED
            moves_up = waiting if crew.order == "fifo" else waiting & (np.cumsum(waiting, axis=1) == 1)
            rows[cells] -= moves_up  # the head of the queue becomes IN_REPAIR

    def refill(self, rows: np.ndarray) -> None:
        for store, byte in self.coding.stock.items():
            rows[:, byte] = store.stock
        for c in np.flatnonzero(self.stock >= 0):
            at = np.flatnonzero(rows[:, c] == AWAITING_PART)
            self.order_repair(rows, at, np.full(len(at), c))

    def worked_on(self, rows: np.ndarray) -> np.ndarray:
        """For each row and component, whether someone is working on it."""
        working = rows[:, : self.coding.count] == IN_REPAIR
        for crew, members in self.crews:
            if crew.order == "preemptive":
                working &= ~members | (np.cumsum(working & members, axis=1, dtype=np.int16) <= crew.size)
        return working
