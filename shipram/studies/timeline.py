"""One run as spells: when a system was down, and which components mattered to that."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from shipmodel.limits import Limits
from shipmodel.model.logic import Logic
from shipmodel.model.names import is_helper
from shipmodel.model.scenario import Scenario
from shipram.studies.questions import Focus
from simulator import events
from simulator.events import KINDS, Event
from simulator.tracing import trace_run

_RUNS_TO_TRY, _MOST_OUTAGES = 30, 12
FAILED, PLANNED, DOWN = "failed", "in maintenance or a test", "down"
_FAILURES = (events.FAILS, events.DAMAGED, events.FAILS_TO_START, events.FAILS_IN_TURN)
_RETURNS = (events.REPAIRED, events.MAINTENANCE_ENDS, events.BACK_FROM_TEST)
# A component with needs has two stories: its own state, and its being up or down.
_OWN_STATE: dict[str, str | None] = {
    **{KINDS[kind]: FAILED for kind in _FAILURES},
    **{KINDS[kind]: PLANNED for kind in (events.MAINTENANCE_STARTS, events.OUT_FOR_TEST)},
    **{KINDS[kind]: None for kind in _RETURNS},
}
_SEEN_STATE = {KINDS[events.GOES_DOWN]: DOWN, KINDS[events.COMES_UP]: None}


class Stretch(NamedTuple):
    """From one instant to the next: who is `out` and why, who is `down`, and the phase."""

    start: float
    end: float
    out: dict[str, str]
    down: set[str]
    phase: str | None

    def is_outage(self, system: str, during: Sequence[str]) -> bool:
        """Whether the system is down in a phase that counts."""
        return (system in self.down or system in self.out) and (not during or self.phase in during)


def stretches(run: Sequence[Event], until: float) -> Iterator[Stretch]:
    """Each is good only until the next is asked for."""
    out: dict[str, str] = {}
    down: set[str] = set()
    phase, since = None, 0.0
    for time, together in groupby(run, lambda each: each.time):
        if time > since:
            yield Stretch(since, time, out, down, phase)
        since = time
        for each in together:
            if state := _OWN_STATE.get(each.event):
                out[each.name] = state
            elif each.event in _OWN_STATE:
                out.pop(each.name, None)
            elif each.event in _SEEN_STATE:
                (down.add if _SEEN_STATE[each.event] else down.discard)(each.name)
            elif each.event == KINDS[events.PHASE_STARTS]:
                phase = each.name
    if until > since:
        yield Stretch(since, until, out, down, phase)


class Spell(NamedTuple):
    """A time in one `state`. It `matters` if the system is down in any of it."""

    state: str
    start: float
    end: float
    matters: bool


class Timeline(NamedTuple):
    """The system's `outages`, and the spells of each component that is ever out."""

    outages: list[Spell]
    spells: dict[str, list[Spell]]


def timeline(run: Sequence[Event], until: float, system: str, during: Sequence[str]) -> Timeline:
    """Stretches in the same state are joined."""

    def extend(spells: list[Spell], new: Spell) -> None:
        if spells and (spells[-1].state, spells[-1].end) == (new.state, new.start):
            spells[-1] = spells[-1]._replace(end=new.end, matters=spells[-1].matters or new.matters)
        else:
            spells.append(new)

    found = Timeline([], defaultdict(list))
    for stretch in stretches(run, until):
        if is_outage := stretch.is_outage(system, during):
            extend(found.outages, Spell(DOWN, stretch.start, stretch.end, True))
        for name, state in stretch.out.items():
            extend(found.spells[name], Spell(state, stretch.start, stretch.end, is_outage))
    return found


def mattered(
    logic: Logic, run: Sequence[Event], until: float, system: str, during: Sequence[str]
) -> list[str]:
    """The components that were out in an outage, and joined to the system by nodes that were down.

    Those that were so for longest come first.
    """
    hours: dict[str, float] = defaultdict(float)
    for stretch in stretches(run, until):
        if stretch.is_outage(system, during):
            for name in _causes(logic, system, stretch):
                hours[name] += stretch.end - stretch.start
    return sorted(hours, key=lambda name: -hours[name])


def _causes(logic: Logic, system: str, stretch: Stretch) -> Iterator[str]:
    pending, seen = [system], {system}
    while pending:
        name = pending.pop()
        if name in stretch.out:
            yield name
        if name in stretch.down or is_helper(name):  # a trace does not list helpers
            pending += (each for each in logic.nodes[name].inputs if each not in seen)
            seen.update(logic.nodes[name].inputs)


def telling_run(
    scenario: Scenario, focus: Focus, seed: int, limits: Limits
) -> tuple[int, float, list[Event]]:
    """The first of a few runs that has an outage, or else run 0: its number, end and events.

    One with many outages ends before they crowd each other.
    """
    horizon = scenario.horizon or 0.0
    for number in range(_RUNS_TO_TRY):
        run = trace_run(scenario, "compiled", seed, number, horizon, limits)
        if outages := timeline(run, horizon, focus.target, focus.during).outages:
            until = outages[_MOST_OUTAGES].start if len(outages) > _MOST_OUTAGES else horizon
            return number, until, [each for each in run if each.time < until]
    return 0, horizon, trace_run(scenario, "compiled", seed, 0, horizon, limits)
