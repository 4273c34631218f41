"""The records for components that are looked after, and for stores, in the manner of `records`."""


class CareRow:
    """What only some components have. The others pay nothing for it."""

    # Its virtual age, if repairs or maintenance leave some.
    keeps_age: int
    age: float  # as its last life ended, less what has been taken away since
    restored_age: float  # after its last repair or maintenance
    restores: float
    kijima: int
    turn_restores: float

    # Proof tests. A stream is -1 where the outcome is certain.
    test_slot: int
    first_test: float
    test_interval: float
    test_duration: float
    takes_out: int
    test_ageing: float
    tests_begun: int
    under_test: int
    unnoticed: float  # the chance that a failure is
    unnoticed_stream: int
    uncovered: float  # likewise
    uncovered_stream: int
    finding: float
    finding_stream: int
    breaks: float
    breaks_stream: int
    faulty_repair: float
    faulty_stream: int

    # Inspections.
    inspection_slot: int
    inspection_interval: float
    inspections_done: int
    warning: float
    seeing: float
    seeing_stream: int

    # Flexible maintenance. Only the row of the `leader`, the first failure mode, has the rest.
    leader: int
    turn_crew: int
    turn_store: int
    keep_up: int  # a node
    when_down: int  # a node
    ripe_share: float
    ripe_at: float  # from then on, an opportunity may be taken
    is_due: int
    is_due_by_calendar: int
    ready_at: float  # when the turn could first have started; infinite while it awaits a port call
    wait_is_logged: int

    # Costs, and the first columns of the measured nodes that they are billed to.
    repair_cost: float
    turn_cost: float
    test_cost: float
    inspection_cost: float
    bills: int
    bills_end: int


class StoreRow:
    """A store of spare parts."""

    stock: int
    full: int
    column: int
    counted_stock: int  # as last observed, in a phase that counts

    batch: int  # of an order; 0 if a port refills it instead
    position: int  # the parts in it and on order, less those that are awaited
    lead_stream: int
    in_port: int  # whether an order comes aboard only there
    ashore: int  # the parts that wait there
    slot: int
    orders: int  # of the table `order`: those under way, in no particular order
    orders_end: int


class OrderRow:
    """An order of parts, and when its lead time is over."""

    time: float
