"""The SimPy engine keeps to SimPy's public interface, and to the order within an instant."""

import ast
import random
from pathlib import Path

import numpy as np
import pytest
import simpy
from support.building import ask, history
from support.ties import tied_document

import shipram
from simulator import events, simpy_engine
from simulator.compiled.engine import CompiledEngine
from simulator.experiment import Experiment
from simulator.simpy_engine.clock import Clock
from simulator.simpy_engine.engine import SimpyEngine


def test_no_private_part_of_simpy_is_used():
    def attributes(package):
        files = Path(package.__file__).parent.rglob("*.py")
        nodes = (node for file in files for node in ast.walk(ast.parse(file.read_bytes())))
        names = {getattr(node, "attr", None) or getattr(node, "name", None) or "" for node in nodes}
        return {name for name in names if name.startswith("_") and not name.endswith("__")}

    assert {"_queue", "_ok", "_do_put"} <= attributes(simpy)
    assert attributes(simpy) & attributes(simpy_engine) == set()


def test_a_wait_until_a_time_ends_at_exactly_that_time():
    rng, rounded = random.Random(1), 0

    def wait(env, first, then):
        yield env.timeout(first)
        yield from env.until(then, events.PHASE)

    for _ in range(500):
        env, (first, then) = Clock(), sorted(rng.uniform(0, 100) for _ in range(2))
        env.run(env.process(wait(env, first, then)))
        assert env.now == then
        rounded += first + (then - first) != then
    assert rounded > 5  # a plain timeout would have missed these


def test_both_engines_take_simultaneous_events_in_the_same_order(count=150):
    seen = set()
    for seed in range(count):
        scenario = shipram.build(tied_document(seed))
        seen |= {event for _, _, event in history(scenario, seed=seed)}
        watched = Experiment(scenario, ("top",), window=40, resources=True)
        theirs, ours = (
            engine(watched).observe(seed, range(2)) for engine in (CompiledEngine, SimpyEngine)
        )
        np.testing.assert_allclose(ours.values, theirs.values, rtol=1e-9, atol=1e-9)
    assert seen == set(events.KINDS) - {"is entered"}


def test_a_failure_comes_where_a_repair_has_put_off_the_maintenance_before_it():
    pump = {
        "failure": {"fixed": 5},
        "repair": {"fixed": 1},
        "maintenance": {"every": 7, "reset_by_repair": True},
    }
    scenario = shipram.build({"horizon": 20, "components": {"pump": pump}})
    assert [time for time, _, event in history(scenario) if event == "fails"] == [5, 11, 17]


def test_a_process_sees_all_that_follows_from_its_failure_at_once():
    seen = []

    def saboteur(ship):
        yield ship.env.timeout(5)
        ship.fail("a")
        seen.append([ship.is_up(name) for name in ("a", "b", "c", "duty")])

    scenario = shipram.build(
        horizon=10,
        components={"a": {}, "b": {"start_failure": 1}, "c": {}},
        functions={"duty": {"standby": ["a", "b"]}},
        dependencies={"flood": {"trigger": "duty", "fails": "c"}},
        measures=ask("c", "downtime"),
    )
    found = shipram.simulate(scenario, processes=[saboteur], runs=2, workers=1)
    assert found[0].value == 5 and all(each == [False] * 4 for each in seen) and seen


@pytest.mark.parametrize(
    ("order", "hours_down"),
    [("fifo", [14, 10, 7]), ("priority", [10, 14, 7]), ("preemptive", [7, 11, 15])],
)
def test_a_process_may_halt_repairs_and_fail_units_in_one_breath(order, hours_down):
    """c fails at 1; at 2, b and then a fail, and no work is done until 5. Each repair takes 4."""

    def storm(ship):
        yield ship.env.timeout(1)
        ship.fail("c")
        yield ship.env.timeout(1)
        ship.fail("b", "a")
        ship.halt_repairs()
        yield ship.env.timeout(3)
        ship.resume_repairs()

    part = {"repair": {"fixed": 4}, "crew": "crew"}
    scenario = shipram.build(
        horizon=30,
        crews={"crew": {"order": order}},
        stores={"kits": 1},
        components={"a": part, "b": part | {"store": "kits"}, "c": part},
        measures=ask(["a", "b", "c"], "downtime"),
    )
    found = shipram.simulate(scenario, processes=[storm], runs=2)
    assert [row.value for row in found] == hours_down
