"""What failure records say, once they are read; and what the user may say about them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from shipmodel.errors import Where, plural, unknown
from shipmodel.readers.tables.names import identity
from shipmodel.readers.tables.table import Table
from shipmodel.readers.units import TimeBasis, time_basis

HOURS = "h"
NO_MODE = "unknown"
FIRST_ROW = "first"  # as `start`: each unit is watched from its first row on


class Form(StrEnum):
    """The form of a table of records. The values are those of the JSON field."""

    LIVES = "lives"
    TWO_DATES = "two_dates"
    METER_LOG = "meter_log"
    DATED_LOG = "dated_log"
    TOTALS = "totals"
    INSPECTION_COUNTS = "inspection_counts"

    @property
    def is_log(self) -> bool:
        """Whether each row is an event in the history of a unit."""
        return self in (Form.METER_LOG, Form.DATED_LOG)

    @property
    def is_by_calendar(self) -> bool:
        """Whether the lives are calendar hours, which include the times of rest."""
        return self in (Form.TWO_DATES, Form.DATED_LOG)

    @property
    def words(self) -> str:
        """The form as a message names it."""
        return {
            Form.LIVES: "a table of lives",
            Form.TWO_DATES: "a table with two dates for each life",
            Form.METER_LOG: "a log of meter readings",
            Form.DATED_LOG: "a dated log",
            Form.TOTALS: "a table of totals",
            Form.INSPECTION_COUNTS: "a table of inspection counts",
        }[self]


class AfterFailure(StrEnum):
    """What becomes of a unit in a log when it has failed."""

    REPAIRED = "repaired"  # only the mode that failed is renewed
    REPLACED = "replaced"  # all modes are renewed
    SCRAPPED = "scrapped"  # the unit runs no more


@dataclass(frozen=True)
class RecordOptions:
    """See the keys of the same names under `fitted`.

    `is_duration` is true under `repair`, and `is_dated_by_end` if a log dates only the jobs' ends.
    """

    part: str | None = None
    events: Mapping[str, str] = field(default_factory=dict)
    start: str | None = None
    end: str | None = None
    dates: str | None = None
    per_hour: float | None = None
    population: int | None = None
    after_failure: str | None = None
    is_duration: bool = False
    is_dated_by_end: bool = False


@dataclass(slots=True)  # a frozen one takes four times as long to make
class Life:
    """So many units that were intact up to the age `survived`, and failed by the age `failed`.

    The two are equal for a failure that was seen at once. A suspension has an infinite `failed`.
    The units came under observation at the age `entry`. `unit` is the name of the one whose
    history the life belongs to, if the table gives it.
    """

    survived: float
    failed: float
    count: int = 1
    mode: str = NO_MODE
    entry: float = 0.0
    unit: str = ""

    @property
    def is_failure(self) -> bool:
        """Whether the life ended in a failure."""
        return self.failed < math.inf

    @property
    def end(self) -> float:
        """The age at which the life ended, or the middle of the interval in which it did."""
        return (self.survived + self.failed) / 2 if self.is_failure else self.survived

    @property
    def exposure(self) -> float:
        """The time under observation of all its units."""
        return self.count * (self.end - self.entry)

    def suspended(self) -> "Life":
        """Return the life as one that another mode has ended, in the middle of any interval."""
        return Life(self.end, math.inf, self.count, entry=self.entry, unit=self.unit)


class Failure(NamedTuple):
    """A failure between the times `last_working` and `found`, counted from its cycle's start."""

    last_working: float
    found: float
    mode: str


@dataclass(slots=True)
class Cycle:
    """The history of a unit from one renewal to the next, or as far as it was watched.

    `age` is the unit's age at the start: 0 if it was new, and None if that is not known.
    """

    unit: str
    age: float | None
    failures: list[Failure] = field(default_factory=list)
    length: float = 0.0
    ends_in_renewal: bool = False

    def of_mode(self, mode: str) -> "Cycle":
        """Return the cycle without the failures of other modes."""
        return replace(self, failures=[each for each in self.failures if each.mode == mode])

    def from_known_age(self, mode: str | None = None) -> "Cycle":
        """Return the cycle from where it was new: its start, or its first failure of that mode."""
        if self.age == 0:
            return self
        times = (each.found for each in self.failures if mode in (None, each.mode))
        first = next(times, self.length)
        later = [Failure(a - first, b - first, name) for a, b, name in self.failures if b > first]
        return Cycle(self.unit, 0.0, later, self.length - first)

    def lives(self) -> Iterator[Life]:
        """Yield the lives of known length that the cycle holds, if each repair is a renewal."""
        born = 0.0 if self.age == 0 else None
        for failure in self.failures:
            if born is not None:
                survived = max(failure.last_working - born, 0.0)
                yield Life(survived, failure.found - born, 1, failure.mode, unit=self.unit)
            born = failure.found
        if born is not None and self.length > born:
            yield Life(self.length - born, math.inf, unit=self.unit)


class Downtime(NamedTuple):
    """The `hours` that a job took. Planned work has no `mode`.

    A log also gives the job's `time`, as a date or as the reading of a meter.
    """

    hours: float
    mode: str | None
    site: str = ""
    time: float = 0.0


@dataclass(frozen=True)
class Summary:
    """What was understood of a table. `exposure` is the time under observation, in `unit`."""

    form: Form
    units: int | None
    span: str
    failures: int
    suspensions: int
    exposure: float
    unit: str

    @property
    def exposure_per_failure(self) -> float | None:
        """The mean time between failures, if the failure rate is constant."""
        return self.exposure / self.failures if self.failures else None

    def __str__(self) -> str:
        form = [self.form.words, plural(self.units, "unit") if self.units else "", self.span]
        counts = plural(self.failures, "failure")
        if self.form is not Form.TOTALS:
            counts += f" and {plural(self.suspensions, 'suspension')}"
        text = f"{', '.join(filter(None, form))}: {counts} in {self._time(self.exposure)}"
        each = self.exposure_per_failure
        return f"{text}, or {self._time(each)} per failure" if each else text

    def _time(self, value: float) -> str:
        return f"{value:,.0f} {self.unit}" if value >= 1000 else f"{value:.4g} {self.unit}"


@dataclass(frozen=True)
class Records:
    """A table of records, as it was understood.

    Attributes
    ----------
    form, table
        The form of the table, and the table with its notes and warnings.
    lives, unit
        The lives, and the unit of their ages.
    cycles
        The units' histories, if the table gives the order of their failures.
    units, span
        How many units were watched, and from when to when, as far as the table says.
    downtimes
        Those of the jobs, if the table has such a column.
    renews_one_mode
        Whether a life that ends in one mode leaves the others at their age. If not, each life is
        that of a new unit.
    sites
        The ship or site of each unit, if the table names those.
    are_durations
        Whether the `lives` are the times that repairs took.
    cycles_by_part
        Of a log in which one part is chosen: its cycles, with the name of the part as the mode of
        its own failures, and with the failures of the unit's other parts under the mode "".
    lacks_overhauls
        Whether the table follows units through their failures, but has no planned renewal.
    """

    form: Form
    table: Table
    lives: tuple[Life, ...]
    unit: str
    cycles: tuple[Cycle, ...] = ()
    units: int | None = None
    span: str = ""
    downtimes: tuple[Downtime, ...] = ()
    renews_one_mode: bool = True
    sites: Mapping[str, str] = field(default_factory=dict)
    are_durations: bool = False
    cycles_by_part: Sequence[Cycle] = ()
    lacks_overhauls: bool = False

    @property
    def is_by_calendar(self) -> bool:
        """Whether the lives include times of rest, as dates and ages in days or years do."""
        times = self.table.columns.keys() & {"age", "to", "exposure", "period"}
        return self.form.is_by_calendar or any(
            time_basis(f"{used.column.text} {used.unit}") is TimeBasis.CALENDAR
            for used in map(self.table.columns.__getitem__, times)
        )

    @cached_property
    def modes(self) -> list[str]:
        """The modes of the failures, in the order in which they first appear."""
        in_cycles = (failure.mode for cycle in self.cycles for failure in cycle.failures)
        in_lives = (life.mode for life in self.lives if life.is_failure)
        return list(dict.fromkeys(in_cycles if self.form.is_log else in_lives))

    @property
    def has_lives(self) -> bool:
        """Whether any life is longer than 0."""
        return any(life.is_failure or life.survived > life.entry for life in self.lives)

    @cached_property
    def replaces_whole_units(self) -> bool:
        """Whether most failures end the life of every mode, which a scenario's repair does not."""
        if not self.renews_one_mode:
            return True
        failed = [cycle for cycle in self.cycles if cycle.failures]
        last = sum(cycle.failures[-1].found >= 0.95 * cycle.length for cycle in failed)
        return 2 * last > sum(len(cycle.failures) for cycle in failed)

    def summary(self) -> Summary:
        """Return the figures by which the user can check how the table was read."""
        failures = sum(life.count for life in self.lives if life.is_failure)
        running = (life for life in self.lives if not life.is_failure and life.survived)
        suspensions = sum(life.count for life in running)
        exposure = math.fsum(life.exposure for life in self.lives)
        return Summary(self.form, self.units, self.span, failures, suspensions, exposure, self.unit)

    def of_mode(self, name: str) -> "Records":
        """Return the records of one failure mode.

        A failure of another mode ends the life as a suspension, unless a repair `renews_one_mode`.
        """
        mode = name if name in self.modes else self._mode_named(name)
        downtimes = tuple(each for each in self.downtimes if each.mode in (mode, None))
        if self.are_durations:  # the repair of another mode is no unfinished repair of this one
            own = tuple(life for life in self.lives if life.mode == mode or not life.is_failure)
            return replace(self, lives=own, downtimes=downtimes)
        if not self.renews_one_mode:
            lives = (life if life.mode == mode else life.suspended() for life in self.lives)
            return replace(self, lives=tuple(lives), cycles=(), downtimes=downtimes)
        cycles = tuple(cycle.of_mode(mode) for cycle in self.cycles)
        lives = (life for cycle in cycles for life in cycle.lives())
        return replace(self, lives=tuple(lives), cycles=cycles, downtimes=downtimes)

    def without_ageing(self) -> "Records":
        """Return the records with all time that was watched, as a constant failure rate allows.

        A life of unknown age then counts from where its watch begins, unless its failure does that.
        """
        if not (self.form.is_log and self.cycles):
            return self
        watched = (
            cycle if cycle.failures and not cycle.failures[0].found else replace(cycle, age=0.0)
            for cycle in self.cycles
        )
        return replace(self, lives=tuple(life for cycle in watched for life in cycle.lives()))

    def _mode_named(self, name: str) -> str:
        for mode in self.modes:
            if identity(mode) == identity(name):
                return mode
        raise unknown("failure mode", name, self.modes, Where(self.table.file))
