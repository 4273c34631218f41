"""The records of the compiled engine: the header of a run, and one row of each table.

These classes only declare fields; `state` lays them out in memory. Yes and no are 1 and 0. A
reference is a row's position in its table, or -1 for none. A pair of fields `x` and `x_end` is a
range of rows, of the table `link` unless a comment names another.
"""

import numpy as np


class Header:
    """What a run has only once."""

    # The numbers of rows.
    components: int
    leaves: int  # of the tournament of timers; a power of 2
    streams: int
    watches: int
    points: int
    columns: int
    tasks: int
    thresholds: int
    gauges: int
    crews: int
    stores: int
    phases: int
    ports: int
    compartments: int
    hit_times: int
    states: int  # of a user's chain
    stages: int  # of probes
    targets: int
    redraws: int  # whether each probe has random numbers of its own
    log_room: int
    changing_words: int  # the length of the part of the block that a run changes

    # What the scenario has.
    repairable: int
    initial_failures: int
    calendar_takes_out: int  # whether maintenance or a test can, or the logic knows of phases
    remembering: int  # the holds, spare gates and latches
    remembering_end: int
    tested: int  # the components whose failures can hide
    tested_end: int
    hiding: int  # the reactions of the standby functions over those; both 0 if there are none
    hiding_end: int
    leaders: int  # the components that keep a calendar of flexible maintenance
    leaders_end: int
    hit_stream: int
    pick_stream: int  # chooses a compartment, or a chain's next state
    stay_stream: int
    discrete: int
    hit_slot: int  # of the timers
    phase_slot: int
    review_slot: int
    before_due: int
    period: float  # of the voyage
    hit_rate: float
    fastest_ageing: float  # of any phase; infinite if a run has no set end

    # What the experiment asks.
    resources: int  # whether to look at every instant, for crews and stores or a census
    most_events: int
    await_failure: int
    census: int  # its kind, or 0
    logging: int
    start: float  # of the window
    middle: float
    end: float
    stop: float  # the run lasts at least until then
    most_aged: float  # a bound on `aged` within the run

    # Where the run is.
    now: float
    events: int
    logged: int
    awaited: int  # watched nodes whose first failure is still to come
    phase: int  # -1 until the first begins
    cycle: int  # whole voyages so far
    phase_began: float
    ageing: float  # this phase's pace
    aged: float  # the hours so far, each times its phase's pace, up to `aged_until`
    aged_until: float
    repairing: int  # whether this phase allows repairs
    counting: int  # whether this phase counts
    in_port: int  # whether this phase is one
    last_port_call: float
    trying: int  # whether a change of the logic is only being tried out
    next_hit: int
    place: int  # the state of a user's chain
    culprit: int  # the cause of what now fails in turn
    hiding_level: float  # what the common cause that now strikes drew for all it fails; or 0
    probe_rate: float  # per hour
    accrued: float  # the time up to which the hours of crews and stores are counted

    # How much is waiting to be dealt with.
    changed_watches: int
    changed_loops: int
    tasks_changed: int  # or gauges
    agenda_size: int
    turns_to_review: int  # those that are due, and one more if any takes opportunities

    # For rare events: small chances are raised to this, with this likelihood ratio so far.
    raised_chance: float
    chance_ratio: float


class ComponentRow:
    """A component: its state, its data and its streams."""

    status: int
    outlasts: int  # whether its life is too long to end in this run, and so has no timer
    due: float  # when its life or repair ends at the present pace
    left: float  # the hours of that which were left when the pace last changed
    pace: float
    life: float  # the whole of its present life, as drawn
    born: float  # if it outlasts the run: the header's `aged` when its life began
    leaf: int  # the node that says whether it is intact
    duty: float
    paced: int  # whether a group, an ageing rule or a test bears on its pace
    governed: int  # whether a group does
    spare: int  # whether it is an input of a spare gate
    dormancy: float
    ageing_factors: int  # of the table `ageing_factor`
    ageing_factors_end: int
    strikes: int  # what it fails, if it is a common cause
    strikes_end: int
    care: int  # its row in that table

    life_stream: int
    repair_stream: int
    hit_repair_stream: int
    delay_stream: int
    start_stream: int
    initial_stream: int
    hiding_stream: int  # of a common cause that draws once for all it fails
    start_failure: float
    initial_failure: float
    was_running: int  # before the present call from standby

    crew: int
    store: int
    next_waiting: int  # behind it in the crew's queue
    damaged: int  # whether its failure is from a hit

    maintenance_slot: int
    reset_by_repair: int
    served_with: int  # the other failure modes of its component
    served_with_end: int
    interval: float
    first_due: float
    duration: float
    last_start: float

    probed: int  # whether probes try its failure
    immune: int  # whether nothing can fail it, in a run without this cause
    cause: int  # of its being out, for a census
    out_since: float


class NodeRow:
    """Something that is up or down. A gate is up if need <= count <= most, unless negated."""

    up: int
    told: int  # what its users take it to be
    stacked: int
    count: int  # its inputs that are up
    need: int
    most: int
    negated: int
    users: int  # the gates above it
    users_end: int
    hooks: int  # of the table `hook`
    hooks_end: int
    noticed: int  # whether it has a hook or a watch
    watch: int
    callers: int  # of the table `caller`
    callers_end: int
    running: int  # whether anything above makes it run
    claimed: int  # by a spare gate
    share: float  # of its pace, at which it ages


class TimerRow:
    """The earliest event at or below one place of the tournament."""

    time: int  # the bits of the float
    order: int  # its rank, shifted, and its subject


class StreamRow:
    """Random numbers for one owner and purpose. The law is as `variates.encode` gives it."""

    kind: int
    drawn: int
    a: float
    b: float
    c: float
    share: float
    ahead: float  # the next variate if it is prepared, and else -1
    key: np.uint64
    state: np.uint64


class CrewRow:
    """A crew, with its queue as a list that `next_waiting` links."""

    size: int
    order: int
    busy: int
    maintaining: int  # of those
    waiting: int
    first: int  # in the queue
    last: int
    members: int  # the components that it serves
    members_end: int
    column: int  # its first in the table `value`
    counted_busy: int  # as last observed, in a phase that counts
    counted_waiting: int


class SeatRow:
    """A member of a standby function or a spare gate."""

    member: int
    active: int
    dormancy: float
    tested: int  # the components under it whose failures can hide
    tested_end: int


class ReactionRow:
    """A rule that acts at once after an event. Each kind uses only some of the fields."""

    kind: int
    pending: int  # whether it is on the agenda
    node: int  # the function that it decides
    source: int  # a trigger, a latch's input, or the reaction that gives a group new paces
    need: int
    seats: int  # of the table `seat`
    seats_end: int
    below: int  # all nodes under a group
    below_end: int
    items: int  # the components that may fail to start, fail in turn, or change their pace
    items_end: int
    tested: int  # those under a standby function whose failures can hide
    tested_end: int
    stream: int
    fired: int
    cursor: int  # the seat in use, or the next dependent
    probability: float


class HoldRow:
    """A function that stays up for `time` after its input has gone down."""

    node: int
    slot: int
    time: float
    deadline: float
    restored: float  # when its input last came up


class LoopRow:
    """Components that need each other."""

    changed: int
    members: int  # of the table `member`
    members_end: int


class WatchRow:
    """A node that is measured."""

    node: int
    changed: int
    seen_up: int
    point: int  # the next of its rows in the table `point`
    point_end: int
    column: int
    since: float
    target: int  # its row in that table
    credit: float  # the share of the present outage that probes have taken over
    next_credit: float  # of the one that begins in this instant


class TaskRow:
    """A task, with its degree and hourly cost as last observed."""

    levels: int  # of the table `level`
    levels_end: int
    costs: int  # its first row in the table `cost`, which has one for each phase
    gauge: int  # of the capacity whose met share is its degree where no level applies
    column: int
    degree: float
    since: float
    hourly: float


class ValueRow:
    """One of the quantities that `Experiment` lays out."""

    value: float


class PointRow:
    """A time at which a watched node's state is noted."""

    down: int
    time: float


class ChangedRow:
    """A watch that must be looked at when the instant is over."""

    watch: int


class ChangedLoopRow:
    """A loop that must be solved again."""

    loop: int


class LinkRow:
    """One of a list of nodes or components."""

    to: int


class HookRow:
    """Something besides a gate that a node's change sets off."""

    kind: int
    index: int


class CallerRow:
    """A function just above a node under a group, and the node's seat in it if it has one."""

    node: int
    seat: int


class AgeingFactorRow:
    """While this node is down, a component ages so many times as fast."""

    node: int
    factor: float


class MemberRow:
    """A component in a supply loop."""

    node: int
    leaf: int
    needs: int  # of the table `need`
    needs_end: int
    candidate: int  # whether it may yet be up


class NeedRow:
    """A commodity that a member of a loop needs."""

    suppliers: int  # of the table `supplier`
    suppliers_end: int
    met: int


class SupplierRow:
    """A source of a need."""

    node: int
    member: int  # if it is in the loop
    passes_on: int  # its own need of the same commodity


class LevelRow:
    """A task's degree while these nodes are up and those down. The two ranges adjoin."""

    up: int
    up_end: int
    down: int
    down_end: int
    degree: float


class CostRow:
    """A task's costs in one phase."""

    per_loss: float
    per_hour: float


class PhaseRow:
    """A phase of the voyage."""

    repairs: int
    port: int
    counted: int
    switches: int  # of the table `switch`
    switches_end: int
    offset: float
    ageing: float


class SwitchRow:
    """What a condition on the phase becomes when a phase begins."""

    node: int
    up: int


class PortRow:
    """When a port call begins, within the voyage."""

    offset: float


class CompartmentRow:
    """A compartment, with the sum of the weights up to it."""

    members: int
    members_end: int
    cumulative: float


class HitRow:
    """A hit at a given time."""

    time: float


class PlaceRow:
    """A state of a user's chain, as `chain_steps.Exits` describes it."""

    moves: int  # of the table `move`
    moves_end: int
    scale: float


class MoveRow:
    """A way out of such a state, with the sum of the rates up to it."""

    to: int
    cumulative: float


class StackRow:
    """A node whose users have yet to hear of its change."""

    node: int


class AgendaRow:
    """A reaction that is pending."""

    reaction: int


class EntryRow:
    """An event of a trace."""

    kind: int
    index: int
    time: float


class CursorRow:
    """How far a census has got."""

    run: int
    is_open: int  # whether the last spell still lasts
    spells: int
    spell_room: int
    items: int
    item_room: int


class SpellRow:
    """A stretch of a census between two instants."""

    run: int
    phase: int
    opens_phase: int
    items: int  # of the table `item`
    items_end: int
    start: float
    end: float
    key: np.uint64  # the same for the same state


class ItemRow:
    """Something that is out during a spell."""

    node: int
    status: int
    cause: int
    since: float
