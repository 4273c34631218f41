"""The keys of a function: logic over what is up."""

from shipmodel.derived.phases import positions
from shipmodel.format.gates import Helpers
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.setting import read_phase_name
from shipmodel.format.values import NODE, SHARE, TIME, Count, MapOf, Name, Names
from shipmodel.model.parts import Function, Gate, Hold, OutsidePhases, Standby, Voyage
from shipmodel.readers.document import Node

FUNCTION = Section(
    "function",
    Key("of", Names(NODE), "the inputs", required=True, only_with=("at_least",)),
    Key("need", Count(1), "how many members run at a time", default=1, only_with=("standby",)),
    Key(
        "dormancy",
        SHARE,
        "members that are not active, with the components under them, age at "
        "this share of their pace",
        default=Standby.dormancy,
        only_with=("standby",),
    ),
    Key("for", TIME, "how long it holds", required=True, only_with=("hold",)),
    forms=[
        Key("all", Names(NODE), "up when all of these are"),
        Key("any", Names(NODE), "up when one of these is"),
        Key("at_least", Count(1), "up when so many of its inputs are"),
        Key("standby", Names(NODE), "up when `need` of these members are active and up"),
        Key("hold", Name(NODE), "up when this is, or has been down for less than `for`"),
        Key("not", Name(NODE), "up when this is down"),
        Key(
            "by_phase",
            MapOf(Name(NODE), "phase"),
            "up when what the present phase names is; and always in a phase that is not named",
        ),
    ],
    shared=True,
)


def read_function(name: str, entry: Entry, voyage: Voyage | None) -> list[Function]:
    """The function, after any helpers that it needs."""
    match entry.form:
        case "all":
            inputs = entry["all"]
            return [Gate(name, inputs, len(inputs))]
        case "any":
            return [Gate(name, entry["any"], 1)]
        case "at_least":
            inputs = entry["of"]
            return [Gate(name, inputs, entry.read_as("at_least", Count(1, len(inputs))))]
        case "standby":
            members = entry["standby"]
            need = entry.read_as("need", Count(1, len(members)))
            return [Standby(name, members, need, entry["dormancy"])]
        case "hold":
            source, time = entry["hold"], entry["for"]
            return [Hold(name, source, time) if time else Gate(name, (source,), 1)]
        case "not":
            return [Gate(name, (entry["not"],), 1, negated=True)]
        case "by_phase":
            return _by_phase(name, entry, voyage)
    raise NotImplementedError(f"the function '{entry.form}' is declared, but not read")


def _by_phase(name: str, entry: Entry, voyage: Voyage | None) -> list[Function]:
    """Up when, for each node that is named, it is up or the voyage is in none of its phases."""
    for phase, node in entry.named_nodes("by_phase").items():
        read_phase_name(Node(phase, node.where), voyage)
    phases_of: dict[str, list[str]] = {}
    for phase, needed in entry["by_phase"].items():
        phases_of.setdefault(needed, []).append(phase)
    if not phases_of:
        example = "{transit: one_engine, station: two_engines}"
        raise entry.error(f"name what each phase needs, as in {example}", "by_phase")
    assert voyage
    helpers, satisfied = Helpers(name), []
    for needed, phases in phases_of.items():
        outside = helpers.add(OutsidePhases(helpers.name(), positions(voyage, phases)))
        satisfied.append(helpers.at_least(1, (outside, needed)))
    return [*helpers.made, Gate(name, tuple(satisfied), len(satisfied))]
