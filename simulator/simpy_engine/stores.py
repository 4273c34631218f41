"""Stores of spare parts, as SimPy containers."""

from collections.abc import Callable, Iterator

import simpy
from simpy.resources.container import ContainerGet
from simpy.resources.resource import SortedQueue

from shipmodel.model.parts import Store
from simulator import events
from simulator.simpy_engine.clock import Clock, Process


class PartOrder(ContainerGet):
    """One part, for the component at this place in the file."""

    def __init__(self, store: simpy.Container, place: int) -> None:
        self.key = place  # by which the queue is sorted
        super().__init__(store, 1)


class SpareParts(simpy.Container):
    """A store. Those who wait for a part are served in file order.

    `report` is told of each order and delivery, by the kind of event and the store's `place`.
    """

    GetQueue = SortedQueue

    def __init__(
        self,
        env: Clock,
        store: Store,
        place: int,
        lead_times: Iterator[float],
        report: Callable[[int, int], None],
    ) -> None:
        super().__init__(env, init=store.stock)
        self.env = env
        self.place = place
        self.lead_times = lead_times
        self.report = report
        self.stock = store.stock
        self.reordering = store.reordering
        self.position = store.stock  # the parts in it and on order, less those that are awaited
        self.is_in_port = False
        self.ashore = 0  # the parts that wait for the ship in port

    def take(self, place: int) -> PartOrder:
        """One part, as soon as there is one, for the component at this place in the file."""
        return PartOrder(self, place)

    def ask_for_part(self) -> None:
        """A repair or a turn will need a part. Once a whole batch is asked for, it is ordered."""
        self.position -= 1
        if self.reordering and self.position <= self.stock - self.reordering.batch:
            self.position += self.reordering.batch
            self.report(events.ORDERS, self.place)
            if self.reordering.lead_time:
                self.env.process(self._supply(next(self.lead_times)))
            else:
                self._deliver()

    def call_off_part(self) -> None:
        """A turn that asked for a part was skipped. What was ordered comes all the same."""
        self.position += 1

    def _supply(self, lead_time: float) -> Process:
        yield self.env.after(lead_time, events.DELIVERY, self.place)
        self._deliver()

    def _deliver(self) -> None:
        assert self.reordering
        self.ashore += self.reordering.batch
        if self.is_in_port or not self.reordering.in_port:
            self._bring_aboard()

    def _bring_aboard(self) -> None:
        self.report(events.DELIVERED, self.place)
        self.put(self.ashore)
        self.ashore = 0

    def call_at_port(self) -> None:
        """It gets what waits for it there or, unless it reorders, is filled."""
        if self.ashore:
            self._bring_aboard()
        elif not self.reordering and self.level < self.stock:
            self.put(self.stock - self.level)
