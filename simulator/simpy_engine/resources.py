"""Crews as SimPy resources, and stores of spare parts as containers."""

from collections.abc import Callable
from functools import partial

import simpy
from simpy.resources.container import ContainerGet
from simpy.resources.resource import Request, SortedQueue

from shipmodel.model.parts import Crew, Store

_RESOURCE_FOR_ORDER = {
    "fifo": simpy.Resource,
    "priority": simpy.PriorityResource,
    "preemptive": simpy.PreemptiveResource,
}


def crew_resource(env: simpy.Environment, crew: Crew) -> simpy.Resource:
    """A resource with a slot for each member of the crew."""
    return _RESOURCE_FOR_ORDER[crew.order](env, capacity=crew.size)


def requests_of(crew: simpy.Resource, place: int) -> Callable[[], Request]:
    """How the component at this place in the file asks the crew. Its place is its priority."""
    if isinstance(crew, simpy.PriorityResource):
        return partial(crew.request, priority=place)
    return crew.request


class PartOrder(ContainerGet):
    """One part, for the component at this place in the file."""

    def __init__(self, store: simpy.Container, place: int) -> None:
        self.key = place  # by which the queue is sorted
        super().__init__(store, 1)


class SpareParts(simpy.Container):
    """A store. Those who wait for a part are served in file order."""

    GetQueue = SortedQueue

    def __init__(self, env: simpy.Environment, store: Store) -> None:
        super().__init__(env, init=store.stock)
        self.stock = store.stock

    def refill(self) -> None:
        """Bring the store back to its full stock."""
        if self.level < self.stock:
            self.put(self.stock - self.level)
