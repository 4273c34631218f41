"""The rows for capacities, declared as in `records`. Amounts are in quanta."""


class FlowRow:
    """A rating, or the sum, least or most of other flows. It gives 0 while `when` is down."""

    amount: int
    total: int  # what it would give with `when` up
    form: int
    when: int  # a node
    gauged: int  # whether a measure looks at it
    inputs: int  # flows
    inputs_end: int
    users: int  # the flows of which it is an input
    users_end: int
    above: int  # itself and all flows that depend on it, inputs first
    above_end: int
    thresholds: int  # of the table `threshold`
    thresholds_end: int


class ThresholdRow:
    """A function that is up while a flow is at least `least`.

    If that follows a table, it is `asleep` while the flow is ample: then no step makes a
    difference, and none is an event.
    """

    node: int
    flow: int
    least: float
    step: float  # 0 without a table
    demands: int  # of the table `demand`
    demands_end: int
    position: int  # the steps so far
    slot: int
    asleep: int
    ample: float


class GaugeRow:
    """A capacity that is measured, with what it has lacked and lost in each hour since `since`."""

    flow: int
    full: int
    threshold: int  # if its demand follows a table
    demands: int  # else its first row in the table `demand`, which has one for each phase
    column: int
    lacking: float
    lost: float
    since: float


class DemandRow:
    """What is asked in one step or phase."""

    amount: float
