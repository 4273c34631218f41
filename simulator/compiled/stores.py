"""Taking parts from stores, and reordering them (numba)."""

import math

from shipmodel.jit import inline, routine
from simulator import events
from simulator.compiled.clock import draw, log, schedule
from simulator.compiled.state import Run, order, store, value
from simulator.events import DELIVERY
from simulator.experiment import USED


@inline
def count(s: Run, column: int) -> None:
    """Add one to a count of a crew or store, if those are watched now."""
    if s.resources and s.counting and s.now <= s.end:
        value(s, column).value += 1.0


@inline
def take_part(s: Run, index: int) -> None:
    """From a store that has one."""
    store(s, index).stock -= 1
    count(s, store(s, index).column + USED)


@inline
def _bring_aboard(s: Run, index: int, parts: int) -> None:
    log(s, events.DELIVERED, index)
    store(s, index).stock += parts


@routine
def _deliver(s: Run, index: int) -> None:
    """An order's lead time is over."""
    spares = store(s, index)
    if spares.in_port and not s.in_port:
        spares.ashore += spares.batch
    else:
        _bring_aboard(s, index, spares.batch)


@routine
def _earliest_order(s: Run, index: int) -> int:
    spares = store(s, index)
    earliest = spares.orders
    for i in range(spares.orders + 1, spares.orders_end):
        if order(s, i).time < order(s, earliest).time:
            earliest = i
    return earliest


@routine
def _await_next_order(s: Run, index: int) -> None:
    spares = store(s, index)
    is_any = spares.orders < spares.orders_end
    time = order(s, _earliest_order(s, index)).time if is_any else math.inf
    schedule(s, spares.slot, time, DELIVERY, index)


@routine
def ask_for_part(s: Run, index: int) -> None:
    """A repair or a turn will need a part. Once a whole batch is asked for, it is ordered."""
    spares = store(s, index)
    spares.position -= 1
    if not spares.batch or spares.position > spares.full - spares.batch:
        return
    spares.position += spares.batch
    log(s, events.ORDERS, index)
    if spares.lead_stream < 0:
        _deliver(s, index)
    else:
        order(s, spares.orders_end).time = s.now + draw(s, spares.lead_stream)
        spares.orders_end += 1
        _await_next_order(s, index)


@inline
def end_lead_time(s: Run, index: int) -> None:
    """The earliest order of this store arrives, aboard or in port."""
    spares = store(s, index)
    order(s, _earliest_order(s, index)).time = order(s, spares.orders_end - 1).time
    spares.orders_end -= 1
    _await_next_order(s, index)
    _deliver(s, index)


@inline
def restock_in_port(s: Run) -> None:
    """A store that reorders gets what waits for it there, and any other is filled."""
    for index in range(s.stores):
        spares = store(s, index)
        if not spares.batch:
            spares.stock = spares.full
        elif spares.ashore:
            _bring_aboard(s, index, spares.ashore)
            spares.ashore = 0
