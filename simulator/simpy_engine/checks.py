"""The processes that look at a component at fixed clock times: proof tests and inspections."""

import math
from itertools import count

from shipmodel.model.parts import on_calendar
from shipmodel.model.upkeep import WARNING_SLACK, Inspection, ProofTest
from simulator import events
from simulator.simpy_engine.chief_engineer import FlexibleTurns
from simulator.simpy_engine.clock import Process
from simulator.simpy_engine.plant import LOSS
from simulator.simpy_engine.unit import Condition, Unit


def proof_test(unit: Unit, test: ProofTest) -> Process:
    """Each test is paid for, but passes over a component that is known to be out."""
    plant, env = unit.plant, unit.env
    for number in count():
        start = on_calendar(test.first + number * test.every)
        yield from env.until(start, events.TEST, unit.place)
        plant.log(events.TESTED, unit.name)
        unit.recorder.pay(unit.name, test.cost)
        unit.is_under_test = unit.is_intact or unit.has_failed_unseen
        if unit.is_intact and unit.happens("breaking", test.breaks):
            unit.fail(events.FAILS)
            plant.disturb(LOSS)
        if test.duration:
            if unit.is_intact and test.takes_out:
                unit.go_out_for_test()
            unit.check_ageing_pace()
            yield from env.until(on_calendar(env.now + test.duration), events.TEST_ENDS, unit.place)
        if unit.is_under_test:
            _end_test(unit, test)


def _end_test(unit: Unit, test: ProofTest) -> None:
    unit.is_under_test = False
    if unit.condition is Condition.IN_TEST:
        unit.come_back_from_test()
    elif unit.condition is Condition.HIDDEN and unit.happens("finding", test.chance):
        unit.find_failure()
    elif test.duration:
        unit.check_ageing_pace()


def inspect(unit: Unit, inspection: Inspection, turns: FlexibleTurns | None) -> Process:
    """Each inspection is paid for. Where there are ports, the turn waits for a port call."""
    plant, env = unit.plant, unit.env
    for number in count(1):
        yield from env.until(on_calendar(number * inspection.every), events.INSPECTION, unit.place)
        plant.log(events.INSPECTED, unit.name)
        unit.recorder.pay(unit.name, inspection.cost)
        if turns is None or turns.is_due or not all(mode.has_not_failed for mode in turns.modes):
            continue
        is_coming = unit.life_left() <= inspection.warning + WARNING_SLACK
        if is_coming and unit.happens("seeing", inspection.chance):
            plant.log(events.SHOWS_WEAR, unit.name)
            may_start = not plant.port_calls.offsets or plant.last_port_call == env.now
            turns.make_due(env.now if may_start else math.inf)
