"""What surrounds the components: crews, the voyage, compartments and hits."""

from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.values import (
    AMOUNT,
    FLAG,
    NAME,
    TIME,
    ByShape,
    Choice,
    Count,
    ListOf,
    MapOf,
    Names,
    Rate,
)
from shipmodel.model.parts import Compartment, Crew, Hits, Phase, Voyage
from shipmodel.readers.document import Node

CREW = Section(
    "crew",
    Key("size", Count(1), "how many jobs it does at a time", default=1),
    Key(
        "order",
        Choice("order", ("fifo", "priority", "preemptive")),
        "`fifo` serves in order of asking. `priority` serves the first in the file, and never "
        "interrupts. `preemptive` interrupts, and the work resumes later",
        default=Crew.order,
    ),
    shorthand="size",
)
_PHASE = Section(
    "phase",
    Key("name", NAME, "it may stand in the voyage more than once", required=True),
    Key("duration", TIME, "how long it lasts", required=True),
    Key(
        "repairs",
        FLAG,
        "if false, no repair work advances, though crews keep the jobs they took",
        default=Phase.repairs,
    ),
    Key(
        "port",
        FLAG,
        "as it starts, the stores are refilled or get their orders. If any phase is a port, "
        "planned maintenance that is due waits until one starts",
        default=Phase.port,
    ),
    Key("ageing", AMOUNT, "multiplies every component's pace", default=Phase.ageing),
)
VOYAGE = Section(
    "voyage",
    Key("phases", ListOf(_PHASE), "they repeat", required=True),
    Key(
        "maintenance",
        Choice("strategy", ("when_due", "before_due")),
        "a port call does what has fallen due, or what would be overdue by the next call",
        default="when_due",
    ),
)
COMPARTMENTS = ByShape(
    single=Count(1, 1_000_000), listed=Names("compartment", new=True), mapping=MapOf(AMOUNT)
)
HITS = Section(
    "hits",
    forms=[
        Key("rate", Rate(), "hits come as a Poisson process with this rate"),
        Key("at", ListOf(TIME), "one comes at each of these times"),
    ],
)


def read_crew(name: str, entry: Entry) -> Crew:
    """One entry of `crews`."""
    return entry.build(Crew, name=name, size=entry["size"])


def read_voyage(entry: Entry) -> Voyage:
    """The `voyage`."""
    phases = tuple(phase.build(Phase) for phase in entry["phases"])
    voyage = Voyage(phases, before_due=entry["maintenance"] == "before_due")
    if voyage.period < 1e-4:
        raise entry.error("the phases take no time; give one of them a duration", "phases")
    if voyage.before_due and not voyage.port_offsets:
        raise entry.error("before_due needs a port; add 'port: true' to a phase", "maintenance")
    return voyage


def read_phase_name(node: Node, voyage: Voyage | None) -> str:
    """The name of a phase in which something can be seen, so one that takes time."""
    if voyage is None:
        raise node.error("the scenario has no phases; add a 'voyage'")
    name = node.choice("phase", [phase.name for phase in voyage.phases])
    if not any(phase.duration for phase in voyage.phases if phase.name == name):
        raise node.error(
            f"the phase '{name}' takes no time, so nothing is up or down in it; give it a duration"
        )
    return name


def read_during(node: Node, voyage: Voyage | None) -> tuple[str, ...]:
    """The phases that count, in the order of the voyage."""
    named = node.choices("phase", [read_phase_name(item, voyage) for item in node.items()])
    assert voyage
    return tuple(dict.fromkeys(phase.name for phase in voyage.phases if phase.name in named))


def read_compartments(scenario: Entry) -> tuple[Compartment, ...]:
    """The `compartments`, however they are written."""
    given = scenario["compartments"]
    if isinstance(given, dict):
        if not any(given.values()):
            message = "at least one compartment must have a weight above 0"
            raise scenario.error(message, "compartments")
        return tuple(Compartment(name, weight) for name, weight in given.items())
    if isinstance(given, int):
        return tuple(Compartment(str(number)) for number in range(1, given + 1))
    return tuple(Compartment(name) for name in given or ())


def read_hits(entry: Entry) -> Hits:
    """The `hits`."""
    if not entry.scope.names["compartment"]:
        raise entry.error("hits need something to hit; add 'compartments'")
    return Hits(rate=entry["rate"]) if "rate" in entry else Hits(times=tuple(sorted(entry["at"])))
