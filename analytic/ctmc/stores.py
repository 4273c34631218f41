"""Ordering spare parts and getting them, for many states at once and in place."""

import numpy as np

from analytic.ctmc.states import AWAITING_PART, StateEncoding
from shipmodel.model.parts import Store


class Stores:
    """The stores of one chain. An order is counted as one, whatever its batch."""

    def __init__(self, encoding: StateEncoding) -> None:
        self.encoding = encoding
        self.users = {
            store: np.array([part.store == store.name for part in encoding.parts])
            for store in encoding.stock
        }

    def ask_for_parts(self, rows: np.ndarray, at: np.ndarray, c: np.ndarray) -> None:
        """In each of the rows `at`, component `c` is about to take a part or to wait for one."""
        encoding = self.encoding
        for store in encoding.under_way:
            assert store.reordering
            asking, batch = at[self.users[store][c]], store.reordering.batch
            before = rows[asking].astype(int)
            orders = before[:, encoding.under_way[store]] + before[:, encoding.ashore[store]]
            awaited = (before[:, np.flatnonzero(self.users[store])] == AWAITING_PART).sum(axis=1)
            position = before[:, encoding.stock[store]] + batch * orders - awaited - 1
            ordering = asking[position <= store.stock - batch]
            if store.reordering.lead_time:
                rows[ordering, encoding.under_way[store]] += 1
            else:
                self._deliver(rows, ordering, store)

    def end_lead_time(self, rows: np.ndarray, store: Store) -> None:
        """In all rows, one order arrives: aboard, or in port."""
        rows[:, self.encoding.under_way[store]] -= 1
        self._deliver(rows, np.arange(len(rows)), store)

    def _deliver(self, rows: np.ndarray, at: np.ndarray, store: Store) -> None:
        assert store.reordering
        if store.reordering.in_port:
            is_at_sea = rows[at, self.encoding.in_port] == 0
            rows[at[is_at_sea], self.encoding.ashore[store]] += 1
            at = at[~is_at_sea]
        rows[at, self.encoding.stock[store]] += store.reordering.batch

    def call_at_port(self, rows: np.ndarray) -> None:
        """A store that reorders gets what waits for it there, and any other is filled."""
        for store, byte in self.encoding.stock.items():
            if store.reordering:
                rows[:, byte] += store.reordering.batch * rows[:, self.encoding.ashore[store]]
                rows[:, self.encoding.ashore[store]] = 0
            else:
                rows[:, byte] = store.stock
