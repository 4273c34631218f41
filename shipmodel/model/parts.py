"""The parts that a scenario is made of. Times are hours, and rates per hour.

A field that is named after a key of the format means what `shipmodel.format` says of that key.
"""

import math
from dataclasses import dataclass, field
from itertools import accumulate

from shipmodel.model.capacity import Reaches
from shipmodel.model.laws import House, Law, Probability, constant_rate
from shipmodel.model.upkeep import Inspection, Maintenance, ProofTest

# Calendar instants are rounded to 1 / TICKS h, so that 3 x 0.1 h and 0.3 h are one instant.
TICKS = 1e9
# Maintenance that falls due this close to a port call is due at it.
PORT_SLACK = 1e-6


def on_calendar(time: float) -> float:
    """The nearest time on the calendar's grid."""
    return math.floor(time * TICKS + 0.5) / TICKS if time < math.inf else time


@dataclass(frozen=True)
class Need:
    """A commodity, of which one supplier must be up."""

    commodity: str
    suppliers: tuple[str, ...]


@dataclass(frozen=True)
class Origin:
    """What results are grouped by: a component's type, and the outermost use that it is part of.

    A part of a module that names no type has one such as "genset.engine".
    """

    type: str | None = None
    module: str | None = None
    use: str | None = None


@dataclass(frozen=True)
class Component:
    """A unit that fails. It is up while it is intact and its needs are met."""

    name: str
    failure: Law | None = None
    repair: Law | None = None
    hit_repair: Law | None = None
    delay: Law | None = None
    duty: float = 1.0
    crew: str | None = None
    store: str | None = None
    needs: tuple[Need, ...] = ()
    start_failure: float = 0.0
    maintenance: Maintenance | None = None
    compartments: tuple[str, ...] = ()
    cost: float = 1.0
    failed_at_start: float = 0.0
    dormancy: float = 1.0  # its pace while it waits under a spare gate
    # The part of which it is one copy.
    kind: str | None = field(default=None, compare=False, repr=False)
    # Makes it a common-cause shock, which fails these and stays intact itself.
    strikes: tuple[str, ...] = ()
    # If it is a cause split off from these.
    shared_by: tuple[str, ...] = field(default=(), compare=False, repr=False)
    # Its name in the design that it is compared with, if it was renamed.
    draws_as: str | None = None
    # The component of which it is one failure mode.
    mode_of: str | None = field(default=None, compare=False, repr=False)
    # The other modes, if they have a say in its planned maintenance: by their repairs, or because
    # it is flexible.
    served_with: tuple[str, ...] = ()
    origin: Origin = field(default=Origin(), compare=False, repr=False)
    test: ProofTest | None = None
    detected: float = 0.0
    faulty_repair: float = 0.0
    restores: float = 1.0
    kijima: int = 2
    inspection: Inspection | None = None
    repair_cost: float = 0.0
    # The component of which it is one of several units, or a failure mode of one.
    unit_of: str | None = field(default=None, compare=False, repr=False)

    @property
    def initial_failure(self) -> float:
        """The chance of being failed at time 0, however the scenario says it."""
        return self.failure.value if isinstance(self.failure, Probability) else self.failed_at_start

    @property
    def is_house_event(self) -> bool:
        """Whether it is a given condition that nothing restores."""
        return isinstance(self.failure, House) and not (self.repair or self.maintenance)

    @property
    def is_true_house_event(self) -> bool:
        """Whether it is given as failed."""
        return self.is_house_event and bool(self.initial_failure)

    @property
    def is_common_cause(self) -> bool:
        """Whether it stands for an event that fails several components."""
        return bool(self.strikes) or len(self.shared_by) > 1

    @property
    def stream_owner(self) -> str:
        """The name under which it draws its random numbers."""
        return self.draws_as or self.name

    @property
    def is_repairable(self) -> bool:
        """Whether it has a repair, be that only for damage by a hit."""
        return bool(self.repair or self.hit_repair)

    @property
    def fails_with_time(self) -> bool:
        """Whether running can make it fail, apart from hits, starts and other components."""
        return bool(self.duty) and constant_rate(self.failure) != 0

    @property
    def is_restored(self) -> bool:
        """Whether anything can make it intact again."""
        is_maintained = bool(self.maintenance and self.duty)
        return self.is_repairable or is_maintained or bool(self.test and self.test.takes_out)

    @property
    def keeps_age(self) -> bool:
        """Whether a repair or maintenance can leave it with some age, and that age matters."""
        is_partial = bool(self.maintenance and self.maintenance.restores < 1)
        return (is_partial or self.restores < 1) and constant_rate(self.failure) is None

    @property
    def flexible_maintenance(self) -> Maintenance | None:
        """Its maintenance, if that takes place and the state of the plant has a say in when."""
        plan = self.maintenance
        return plan if plan and plan.is_flexible and self.duty else None

    @property
    def has_upkeep_costs(self) -> bool:
        """Whether any of its repairs, turns, tests or inspections is paid for."""
        care = (self.maintenance, self.test, self.inspection)
        return bool(self.repair_cost) or any(each.cost for each in care if each)

    @property
    def crews(self) -> set[str]:
        """The crews that work on it, in repairs or in maintenance."""
        return {name for name in (self.crew, self.maintenance and self.maintenance.crew) if name}

    @property
    def stores(self) -> set[str]:
        """The stores from which it takes parts, likewise."""
        return {name for name in (self.store, self.maintenance and self.maintenance.store) if name}

    @property
    def whole(self) -> str:
        """The name of the component or unit, with all its failure modes."""
        return self.mode_of or self.name

    @property
    def written_as(self) -> str:
        """The name of the component as its user wrote it, with all its units and failure modes."""
        return self.unit_of or self.whole

    @property
    def inputs(self) -> tuple[str, ...]:
        """The nodes on which it depends: its suppliers."""
        return tuple(dict.fromkeys(supplier for need in self.needs for supplier in need.suppliers))

    @property
    def maintenance_interval(self) -> float:
        """Clock time from the end of one planned maintenance until the next is due."""
        return self.maintenance.every / self.duty if self.maintenance and self.duty else math.inf

    @property
    def first_maintenance(self) -> float:
        """Clock time until planned maintenance is first due."""
        first = self.maintenance.first if self.maintenance and self.duty else None
        return self.maintenance_interval if first is None else first / self.duty


@dataclass(frozen=True)
class Gate:
    """Up when from `need` to `most` inputs are up; or, if `negated`, when that is not so."""

    name: str
    inputs: tuple[str, ...]
    need: int
    most: int | None = field(default=None, kw_only=True)
    negated: bool = field(default=False, kw_only=True)

    @property
    def is_monotone(self) -> bool:
        """Whether an input's going down can never bring it up."""
        return self.most is None and not self.negated

    @property
    def upper(self) -> int:
        """The most inputs that may be up."""
        return len(self.inputs) if self.most is None else self.most


@dataclass(frozen=True)
class Standby(Gate):
    """Up like any gate, since idle members are called at once.

    Which are active decides their ageing.
    """

    dormancy: float = 0.0


@dataclass(frozen=True)
class Hold:
    """Up while its input is, and for `time` hours after that has gone down."""

    name: str
    input: str
    time: float

    @property
    def inputs(self) -> tuple[str, ...]:
        """The nodes on which it depends."""
        return (self.input,)


@dataclass(frozen=True)
class Spare:
    """Uses its inputs one after another, passing over those that another spare gate took.

    Down when none is left.
    """

    name: str
    inputs: tuple[str, ...]


@dataclass(frozen=True)
class Latch:
    """The memory of a priority gate: down for good once its input is down after an event."""

    name: str
    inputs: tuple[str]


@dataclass(frozen=True)
class State:
    """Up while the user's chain is in the state of this name."""

    name: str
    inputs: tuple[()] = ()


@dataclass(frozen=True)
class OutsidePhases:
    """Up while the voyage is in none of `phases`, which are positions in its list.

    `by_phase` is built on it.
    """

    name: str
    phases: tuple[int, ...]
    inputs: tuple[()] = ()


Function = Gate | Hold | Spare | Latch | State | OutsidePhases | Reaches


@dataclass(frozen=True)
class Dependency:
    """Just after `trigger` goes down, `dependents` fail one by one.

    One draw of `probability` decides for all.
    """

    name: str
    trigger: str
    dependents: tuple[str, ...]
    probability: float = 1.0


@dataclass(frozen=True)
class AgeingRule:
    """While `trigger` is down, `components` age `factor` times as fast."""

    trigger: str
    components: tuple[str, ...]
    factor: float


@dataclass(frozen=True)
class Crew:
    """So many repairers, who take their jobs in this order."""

    name: str
    size: int
    order: str = "fifo"


@dataclass(frozen=True)
class Reordering:
    """An order of `batch` parts is placed each time that many have been asked for.

    It comes after its `lead_time` and, if `in_port`, not before the ship is in one.
    """

    batch: int
    lead_time: Law | None = None
    in_port: bool = False


@dataclass(frozen=True)
class Store:
    """Spare parts, of which each repair takes one. Unless it reorders, a port refills it."""

    name: str
    stock: int
    reordering: Reordering | None = None
    holding_cost: float = 0.0


@dataclass(frozen=True)
class Phase:
    """A stretch of the voyage."""

    name: str
    duration: float
    repairs: bool = True
    port: bool = False
    ageing: float = 1.0


@dataclass(frozen=True)
class Voyage:
    """Phases that repeat. Under `before_due`, a port does what would be overdue by the next."""

    phases: tuple[Phase, ...]
    before_due: bool = False

    @property
    def offsets(self) -> tuple[float, ...]:
        """When each phase starts within a voyage, and last the voyage's length."""
        return tuple(accumulate((phase.duration for phase in self.phases), initial=0.0))

    @property
    def period(self) -> float:
        """The hours of one voyage."""
        return self.offsets[-1]

    @property
    def port_offsets(self) -> tuple[float, ...]:
        """The distinct instants of a voyage at which a port phase starts."""
        offsets = {
            offset for offset, phase in zip(self.offsets, self.phases, strict=False) if phase.port
        }
        return tuple(sorted(offsets - {self.period} if 0.0 in offsets else offsets))


@dataclass(frozen=True)
class Compartment:
    """A place that a hit strikes, with a chance in proportion to its weight."""

    name: str
    weight: float = 1.0


@dataclass(frozen=True)
class Hits:
    """Poisson hits at `rate`, or one at each of `times`."""

    rate: float = 0.0
    times: tuple[float, ...] = ()


@dataclass(frozen=True)
class Level:
    """Applies when all of `up` are up and all of `down` are down."""

    degree: float
    up: tuple[str, ...] = ()
    down: tuple[str, ...] = ()


@dataclass(frozen=True)
class Task:
    """Costs come one per phase of the voyage, or one alone without a voyage.

    Where no level applies, its degree is 0, or the met share of the capacity `share_of`'s demand.
    """

    name: str
    levels: tuple[Level, ...]
    cost_per_loss: tuple[float, ...]
    cost_per_hour: tuple[float, ...]
    share_of: str | None = None

    @property
    def inputs(self) -> tuple[str, ...]:
        """The nodes on which its levels depend."""
        return tuple(
            dict.fromkeys(name for level in self.levels for name in (*level.up, *level.down))
        )


@dataclass(frozen=True)
class Parameter:
    """A named number in hours or per hour, and the range over which studies vary it."""

    name: str
    value: float
    range: tuple[float, float] | None = None
