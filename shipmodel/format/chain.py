"""The `chain` key.

States and sets become functions, so a chain is measured like any other scenario.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from shipmodel.format.draft import TABLE_OPTIONS, Draft
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.values import (
    FILE,
    SHARE,
    ByShape,
    Choice,
    ListOf,
    MapOf,
    Name,
    Names,
    Number,
    Quantity,
)
from shipmodel.model.markov import MarkovChain, Reward, Wait
from shipmodel.model.names import helper_name
from shipmodel.model.parts import Function, Gate, Level, State, Task
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities
from shipmodel.readers.tables.headings import Holds, Role
from shipmodel.readers.tables.names import refuse_second_spellings
from shipmodel.readers.tables.table import TableKind, read_table
from shipmodel.readers.units import rate_unit

_TABLE = TableKind(
    (
        Role("from", Holds.TEXT, ("from", "source"), ("from state",)),
        Role("to", Holds.TEXT, ("to", "target"), ("to state",)),
        Role("rate", Holds.RATE, ("rate", "probability", "value"), ("transition rate",)),
    ),
    required=[["from"], ["to"], ["rate"]],
    telling=r"\b(active|enabled|included?|configuration|design|variant)\b",
    telling_of_numbers=r"\b(factor|multiplier|weight|count|coverage|rate|probability|time)\b",
)
Move = tuple[Node, Node, Node]


_STATES = "state or set"
_WAIT = Section(
    "wait",
    Key("from", Names(_STATES), "it begins on first being in one of these", required=True),
    Key("to", Names(_STATES), "and ends on next being in one of these", required=True),
)
CHAIN = Section(
    "chain",
    Key(
        "start",
        ByShape(single=Name("state"), mapping=MapOf(SHARE, "state", known=True)),
        "where it starts, or the probabilities of that",
        required=True,
    ),
    Key(
        "time",
        Choice("kind of time", ("continuous", "discrete")),
        "a discrete chain takes one step an hour",
        default="continuous",
    ),
    Key("states", Names("state", new=True), "their names, in the order of `matrix`", default=()),
    Key("sets", MapOf(Names("state")), "each is up while the chain is in one of its states"),
    Key("rewards", MapOf(MapOf(Number(), _STATES)), "earned per hour, or per step"),
    Key("waits", MapOf(_WAIT), "for `waiting_time`"),
    *TABLE_OPTIONS,
    forms=[
        Key(
            "transitions",
            ByShape(single=FILE, listed=ListOf(ListOf(Quantity()))),
            "a table with the columns from, to and rate (or probability); or a list of those three",
        ),
        Key(
            "matrix",
            ListOf(ByShape(listed=ListOf(Quantity()), mapping=MapOf(Quantity(), "column"))),
            "the rates or probabilities, row by row",
        ),
    ],
)


def with_chain(scenario: Scenario, entry: Entry, draft: Draft) -> Scenario:
    """The scenario with this chain, a function for each state and set, and a task per reward."""
    discrete, listed = entry["time"] == "discrete", entry["states"]
    if "matrix" in entry:
        listed, moves = _from_matrix(entry.nodes["matrix"], listed)
    else:
        moves = _moves(entry, draft)
    states = listed or dict.fromkeys(end.text() for move in moves for end in move[:2])
    index = {name: i for i, name in enumerate(states)}
    entry.scope.names["state"] = index
    sets = entry["sets"]
    if clash := sets.keys() & index.keys():
        raise entry.error(f"'{min(clash)}' already names a state; rename the set", "sets")
    members = {name: [i] for name, i in index.items()}
    members |= {name: [index[state] for state in inside] for name, inside in sets.items()}
    entry.scope.names[_STATES] = members

    transitions = _rates(moves, index, discrete, entry.scope.quantities)
    chain = MarkovChain(tuple(index), transitions, _start(entry, index), discrete)
    rewards = tuple(_rewards(entry, members, len(index)))
    chain = replace(chain, rewards=rewards, waits=tuple(_waits(entry, members, chain)))
    functions: list[Function] = [State(name) for name in index]
    functions += [Gate(name, inside, 1) for name, inside in sets.items()]
    tasks = tuple(_as_task(reward, chain.states, functions) for reward in rewards)
    return replace(scenario, chain=chain, functions=tuple(functions), tasks=tasks)


def _rewards(entry: Entry, members: dict[str, list[int]], size: int) -> Iterator[Reward]:
    nodes = entry.named_nodes("rewards")
    for name, earned in entry["rewards"].items():
        values = [0.0] * size
        for place, node in nodes[name].entries().items():
            for state in members[Node(place, node.where).choice(_STATES, members)]:
                values[state] += earned[place]
        yield Reward(name, tuple(values))


def _waits(entry: Entry, members: dict[str, list[int]], chain: MarkovChain) -> Iterator[Wait]:
    for name, ends in entry["waits"].items():
        start, end = ({i for each in ends[key] for i in members[each]} for key in ("from", "to"))
        wait = Wait(name, tuple(sorted(start)), tuple(sorted(end)))
        _check_reached(chain, wait, ends.nodes["from"])
        yield wait


def _moves(entry: Entry, draft: Draft) -> list[Move]:
    moves: list[Move] = []
    if entry.nodes["transitions"].is_list:
        for item in entry.nodes["transitions"].items():
            if len(item.items()) != 3:
                raise item.error(
                    "expected [from, to, rate], or [from, to, probability] in discrete time"
                )
            source, target, weight = item.items()
            moves.append((source, target, weight))
        return moves

    table = draft.table(
        entry, "transitions", lambda path, options: read_table(path, _TABLE, options)
    )
    draft.take_remarks(table)
    refuse_second_spellings(
        (row.cells[end] for row in table.rows for end in ("from", "to")), "state"
    )
    for row in table.rows:
        text = row.text("rate")
        if "$" not in text:
            value, unit, _ = table.quantity(row, "rate")
            hours = rate_unit(unit)
            text = f"{value / hours!r} / h" if hours else f"{value!r} {unit}"
        source, target = (Node(row.text(end), row.cells[end].where) for end in ("from", "to"))
        moves.append((source, target, Node(text, row.cells["rate"].where)))
    if not moves:
        raise entry.error("the table has no rows", "transitions")
    return moves


def _from_matrix(node: Node, names: tuple[str, ...]) -> tuple[tuple[str, ...], list[Move]]:
    """Rows as lists, or as {column: value} where the matrix is sparse."""
    rows, moves = node.items(), []
    names = names or tuple(map(str, range(len(rows))))
    if len(names) != len(rows):
        raise node.error(f"the matrix has {len(rows)} rows, for {len(names)} states")
    columns = {str(j): name for j, name in enumerate(names)}
    for name, row in zip(names, rows, strict=True):
        if not row.is_mapping and len(row.items()) != len(rows):
            raise row.error(f"the matrix must be square; this row has {len(row.items())} entries")
        if row.is_mapping:
            cells = row.fields(optional=columns)
        else:
            cells = dict(zip(columns, row.items(), strict=True))
        moves += [
            (Node(name, row.where), Node(columns[j], row.where), cell) for j, cell in cells.items()
        ]
    return names, moves


def _rates(
    moves: list[Move], index: dict[str, int], discrete: bool, read: Quantities
) -> tuple[tuple[int, int, float], ...]:
    """The rates between states. A given diagonal must complete its row, to 0 or to 1."""
    rates: dict[tuple[int, int], float] = {}
    totals: dict[int, float] = defaultdict(float)
    diagonals: dict[int, float] = {}
    last: dict[int, Node] = {}  # of each row, where an error about its sum points
    for source, target, value in moves:
        i = index[source.choice("state", index)]
        j = index[target.choice("state", index)]
        if (i, j) in rates or (i == j and i in diagonals):
            raise value.error(
                f"the transition from '{source.value}' to '{target.value}' is repeated; keep one"
            )
        last[i] = value
        if i == j:
            diagonals[i] = read.probability(value) if discrete else read.number(value, high=0)
        else:
            rates[i, j] = read.probability(value) if discrete else read.rate(value)
            totals[i] += rates[i, j]
    for name, i in index.items():
        total = totals[i] + diagonals.get(i, 0.0)
        if discrete and (total > 1 + 1e-9 or (i in diagonals and total < 1 - 1e-9)):
            raise last[i].error(f"the probabilities out of '{name}' sum to {total:.10g}, not 1")
        if not discrete and diagonals.get(i) and abs(total) > 1e-9 * totals[i]:
            raise last[i].error(
                f"the row of '{name}' sums to {total:.3g}, not 0; correct its "
                "diagonal or leave it out"
            )
    return tuple((i, j, rate) for (i, j), rate in sorted(rates.items()) if rate)


def _start(entry: Entry, index: dict[str, int]) -> tuple[float, ...]:
    given = entry["start"]
    chances = given if isinstance(given, dict) else {given: 1.0}
    if abs((total := sum(chances.values())) - 1) > 1e-9:
        raise entry.error(f"the probabilities sum to {total:.10g}, not 1", "start")
    return tuple(chances.get(name, 0.0) / total for name in index)


def _check_reached(chain: MarkovChain, wait: Wait, node: Node) -> None:
    import networkx as nx

    sources = set(wait.start)
    graph = nx.DiGraph([(i, j) for i, j, _ in chain.transitions if i not in sources])
    graph.add_edges_from(
        [*(("start", i) for i, p in enumerate(chain.start) if p), *((i, "end") for i in sources)]
    )
    if stuck := nx.descendants(graph, "start") - nx.ancestors(graph, "end") - {"end"}:
        raise node.error(
            f"the wait may never begin: from '{chain.states[min(stuck)]}' these "
            "states cannot be reached"
        )


def _as_task(reward: Reward, states: tuple[str, ...], functions: list[Function]) -> Task:
    """A task whose degree runs from 0 at the lowest reward to 1 at the highest."""
    low = min(reward.values)
    span = max(reward.values) - min(reward.values)
    places, levels = defaultdict(list), []
    for state, value in zip(states, reward.values, strict=True):
        places[value].append(state)
    for value, names in places.items():
        functions.append(Gate(helper_name(reward.name, len(functions)), tuple(names), 1))
        levels.append(Level((value - low) / span if span else 1.0, up=(functions[-1].name,)))
    return Task(reward.name, tuple(levels), (0.0,), (0.0,))
