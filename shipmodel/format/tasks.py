"""The keys of a task: its degrees, as levels, a decision table or a share, and its costs."""

from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.values import AMOUNT, NODE, SHARE, ByShape, ListOf, MapOf, Name, Names
from shipmodel.model.parts import Level, Task, Voyage

DEMANDED = "capacity with a demand"
_DEGREE = Key("degree", SHARE, "how well the task is then done", required=True)
_LEVEL = Section("level", Key("when", Name(NODE), "what must be up", required=True), _DEGREE)
_ROW = Section("row", Key("failed", Names(NODE), "what must all be down", required=True), _DEGREE)
_COST = ByShape(single=AMOUNT, mapping=MapOf(AMOUNT, "phase", known=True))

TASK = Section(
    "task",
    Key(
        "cost_per_loss",
        _COST,
        "of a drop in degree from 1 to 0; 0 in a phase that is not named",
        default=0.0,
    ),
    Key("cost_per_hour", _COST, "of an hour at degree 0, likewise", default=0.0),
    forms=[
        Key(
            "levels", ListOf(_LEVEL), "the first that applies gives the degree; with none, it is 0"
        ),
        Key("table", ListOf(_ROW), "the first that applies gives the degree; with none, it is 1"),
        Key("share_of", Name(DEMANDED), "its degree is the share of the demand that is met"),
    ],
)


def read_task(name: str, entry: Entry, voyage: Voyage | None) -> Task:
    """One entry of `tasks`."""
    if "levels" in entry:
        levels = tuple(Level(level["degree"], up=(level["when"],)) for level in entry["levels"])
    else:
        levels = _from_table(entry["table"]) if "table" in entry else ()
    per_loss, per_hour = (_costs(entry, key, voyage) for key in ("cost_per_loss", "cost_per_hour"))
    return Task(name, levels, per_loss, per_hour, entry["share_of"])


def _from_table(rows: tuple[Entry, ...]) -> tuple[Level, ...]:
    levels: list[Level] = []
    for row in rows:
        failed = row["failed"]
        for earlier in levels:
            if set(earlier.down) <= set(failed):
                names = ", ".join(earlier.down)
                raise row.error(f"never applies, as the row for [{names}] comes first; move it up")
        levels.append(Level(row["degree"], down=failed))
    return (*levels, Level(1.0))


def _costs(entry: Entry, key: str, voyage: Voyage | None) -> tuple[float, ...]:
    """One for each phase; or one alone, without a voyage."""
    if voyage is None:
        if key in entry and entry.nodes[key].is_mapping:
            raise entry.error("costs per phase need a 'voyage'; give one number instead", key)
        return (entry[key],)
    cost = entry[key]
    if isinstance(cost, dict):
        return tuple(cost.get(phase.name, 0.0) for phase in voyage.phases)
    return (cost,) * len(voyage.phases)
