"""The `chain` key. States and sets become functions, so a chain is measured like any other scenario."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import networkx as nx

from shipmodel.format.draft import TABLE_OPTIONS, Draft
from shipmodel.model.markov import MarkovChain, Reward, Wait
from shipmodel.model.names import helper_name
from shipmodel.model.parts import Function, Gate, Level, State, Task
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node
from shipmodel.readers.table import Table, read_table

_COLUMNS = {"from": ("from", "source"), "to": ("to", "target"), "value": ("rate", "probability", "value")}
Move = tuple[Node, Node, Node]


def with_chain(scenario: Scenario, node: Node, draft: Draft) -> Scenario:
    keys = node.fields(
        ["start"], ["transitions", "matrix", "states", "time", "sets", "rewards", "waits", *TABLE_OPTIONS]
    )
    if ("transitions" in keys) == ("matrix" in keys):
        raise node.error("give either 'transitions' or 'matrix'")
    discrete = "time" in keys and keys["time"].choice("kind of time", ("continuous", "discrete")) == "discrete"
    listed = (
        keys["states"].choices("state", {item.text() for item in keys["states"].items()}) if "states" in keys else ()
    )
    listed, moves = _from_matrix(keys["matrix"], listed) if "matrix" in keys else (listed, _moves(keys, draft))
    index = {name: i for i, name in enumerate(listed or dict.fromkeys(end.text() for m in moves for end in m[:2]))}
    sets = {name: entry.choices("state", index) for name, entry in _entries(keys, "sets").items()}
    if clash := sets.keys() & index.keys():
        raise keys["sets"].error(f"'{min(clash)}' already names a state; rename the set")

    def members(entry: Node) -> tuple[int, ...]:
        names = entry.choices("state or set", {**index, **sets})
        return tuple(sorted({index[state] for name in names for state in sets.get(name, (name,))}))

    rewards = []
    for name, entry in _entries(keys, "rewards").items():
        values = [0.0] * len(index)
        for place, value in entry.entries().items():
            for state in members(Node(place, value.where)):
                values[state] += draft.read.number(value)
        rewards.append(Reward(name, tuple(values)))
    chain = MarkovChain(
        tuple(index), _rates(moves, index, discrete, draft), _start(keys["start"], index, draft), discrete
    )
    waits = []
    for name, entry in _entries(keys, "waits").items():
        ends = entry.fields(["from", "to"])
        waits.append(Wait(name, members(ends["from"]), members(ends["to"])))
        _check_reached(chain, waits[-1], ends["from"])
    functions: list[Function] = [*map(State, index), *(Gate(name, states, 1) for name, states in sets.items())]
    tasks = tuple(_as_task(reward, chain.states, functions) for reward in rewards)
    chain = replace(chain, rewards=tuple(rewards), waits=tuple(waits))
    return replace(scenario, chain=chain, functions=tuple(functions), tasks=tasks)


def _entries(keys: dict[str, Node], key: str) -> dict[str, Node]:
    return keys[key].entries() if key in keys else {}


def _moves(keys: dict[str, Node], draft: Draft) -> list[Move]:
    if keys["transitions"].is_list:
        for item in keys["transitions"].items():
            if len(item.items()) != 3:
                raise item.error("expected [from, to, rate], or [from, to, probability] in discrete time")
        return [item.items() for item in keys["transitions"].items()]  # type: ignore[misc]

    def read(path: Path, options: dict[str, str]) -> Table:
        return read_table(path, _COLUMNS, [[role] for role in _COLUMNS], options, ["value"])

    table, moves = draft.table(keys, "transitions", read), []
    draft.notes += table.notes
    for row in table.rows:
        text = row["value"].text
        if not text.startswith("$"):
            value, rest = table.number(row["value"])
            text = f"{value!r} {rest or table.units['value'].removeprefix('1')}"
        source, target = (Node(row[end].text, row[end].where) for end in ("from", "to"))
        moves.append((source, target, Node(text, row["value"].where)))
    if not moves:
        raise keys["transitions"].error("the table has no rows")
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
        cells = row.fields(optional=columns) if row.is_mapping else dict(zip(columns, row.items(), strict=True))
        moves += [(Node(name, row.where), Node(columns[j], row.where), cell) for j, cell in cells.items()]
    return names, moves


def _rates(
    moves: list[Move], index: dict[str, int], discrete: bool, draft: Draft
) -> tuple[tuple[int, int, float], ...]:
    """A diagonal may be given, and must then complete its row: to 1 in discrete time, to 0 in continuous time."""
    rates, totals, diagonals, last = dict[tuple[int, int], float](), defaultdict[int, float](float), {}, {}
    for source, target, value in moves:
        i, j = index[source.choice("state", index)], index[target.choice("state", index)]
        if (i, j) in rates or (i == j and i in diagonals):
            raise value.error(f"the transition from '{source.value}' to '{target.value}' is repeated; keep one")
        last[i] = value
        if i == j:
            diagonals[i] = draft.read.probability(value) if discrete else draft.read.number(value, high=0)
        else:
            rates[i, j] = draft.read.probability(value) if discrete else draft.read.rate(value)
            totals[i] += rates[i, j]
    for name, i in index.items():
        total = totals[i] + diagonals.get(i, 0.0)
        if discrete and (total > 1 + 1e-9 or (i in diagonals and total < 1 - 1e-9)):
            raise last[i].error(f"the probabilities out of '{name}' sum to {total:.10g}, not 1")
        if not discrete and diagonals.get(i) and abs(total) > 1e-9 * totals[i]:
            raise last[i].error(f"the row of '{name}' sums to {total:.3g}, not 0; correct its diagonal or leave it out")
    return tuple((i, j, rate) for (i, j), rate in sorted(rates.items()) if rate)


def _start(node: Node, index: dict[str, int], draft: Draft) -> tuple[float, ...]:
    if node.is_mapping:
        chances = {name: draft.read.probability(value) for name, value in node.fields(optional=index).items()}
    else:
        chances = {node.choice("state", index): 1.0}
    if abs((total := sum(chances.values())) - 1) > 1e-9:
        raise node.error(f"the probabilities sum to {total:.10g}, not 1")
    return tuple(chances.get(name, 0.0) / total for name in index)


def _check_reached(chain: MarkovChain, wait: Wait, node: Node) -> None:
    sources = set(wait.start)
    graph = nx.DiGraph([(i, j) for i, j, _ in chain.transitions if i not in sources])
    graph.add_edges_from([*(("start", i) for i, p in enumerate(chain.start) if p), *((i, "end") for i in sources)])
    if stuck := nx.descendants(graph, "start") - nx.ancestors(graph, "end") - {"end"}:
        raise node.error(f"the wait may never begin: from '{chain.states[min(stuck)]}' these states cannot be reached")


def _as_task(reward: Reward, states: tuple[str, ...], functions: list[Function]) -> Task:
    """A task whose degree runs from 0 at the lowest reward to 1 at the highest."""
    low, span, places, levels = min(reward.values), max(reward.values) - min(reward.values), defaultdict(list), []
    for state, value in zip(states, reward.values, strict=True):
        places[value].append(state)
    for value, names in places.items():
        functions.append(Gate(helper_name(reward.name, len(functions)), tuple(names), 1))
        levels.append(Level((value - low) / span if span else 1.0, up=(functions[-1].name,)))
    return Task(reward.name, tuple(levels), (0.0,), (0.0,))
