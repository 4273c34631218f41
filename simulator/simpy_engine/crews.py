"""Crews as SimPy resources."""

from collections.abc import Callable
from functools import partial

import simpy
from simpy.resources.resource import Request

from shipmodel.model.parts import Crew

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
