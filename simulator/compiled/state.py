"""The tables of a run, and the functions through which kernels reach their rows.

`component(s, c)` is row c of the table of components. `records` and the modules named like it have
the fields.
"""

from typing import Any

from shipmodel.jit import inline
from simulator.compiled import capacity_records, probe_records, records, upkeep_records
from simulator.compiled.memory import MemoryMap

Run = Any  # the header record
FIFO, PRIORITY, PREEMPTIVE = range(3)
# What a change of a node sets off, besides its gates. Kinds from STANDBY on are also the kinds of
# reaction.
LOOP, HOLD, TASK, FLOW, STANDBY, SPARE, LATCH, DEPENDENCY, REPACE = range(9)
SUM, LEAST, MOST = range(3)  # the forms of a flow

MEMORY = MemoryMap(
    records.Header,
    {
        # Tables that a run changes come first, so that one copy resets them.
        "component": records.ComponentRow,
        "node": records.NodeRow,
        "timer": records.TimerRow,
        "stream": records.StreamRow,
        "crew": records.CrewRow,
        "care": upkeep_records.CareRow,
        "store": upkeep_records.StoreRow,
        "order": upkeep_records.OrderRow,
        "seat": records.SeatRow,
        "reaction": records.ReactionRow,
        "hold": records.HoldRow,
        "loop": records.LoopRow,
        "watch": records.WatchRow,
        "task": records.TaskRow,
        "flow": capacity_records.FlowRow,
        "threshold": capacity_records.ThresholdRow,
        "gauge": capacity_records.GaugeRow,
        "value": records.ValueRow,
        "point": records.PointRow,
        "changed": records.ChangedRow,
        "changed_loop": records.ChangedLoopRow,
        # Constants and scratch space.
        "link": records.LinkRow,
        "hook": records.HookRow,
        "caller": records.CallerRow,
        "ageing_factor": records.AgeingFactorRow,
        "member": records.MemberRow,
        "need": records.NeedRow,
        "supplier": records.SupplierRow,
        "level": records.LevelRow,
        "cost": records.CostRow,
        "demand": capacity_records.DemandRow,
        "phase": records.PhaseRow,
        "switch": records.SwitchRow,
        "port": records.PortRow,
        "compartment": records.CompartmentRow,
        "hit": records.HitRow,
        "place": records.PlaceRow,
        "move": records.MoveRow,
        "stage": probe_records.StageRow,
        "target": probe_records.TargetRow,
        "way": probe_records.WayRow,
        "instant": probe_records.InstantRow,
        "stack": records.StackRow,
        "agenda": records.AgendaRow,
        "entry": records.EntryRow,
        # The census, which outlasts the runs of a batch.
        "cursor": records.CursorRow,
        "spell": records.SpellRow,
        "item": records.ItemRow,
    },
)

agenda = MEMORY.accessor("agenda")
ageing_factor = MEMORY.accessor("ageing_factor")
caller = MEMORY.accessor("caller")
care = MEMORY.accessor("care")
changed = MEMORY.accessor("changed")
changed_loop = MEMORY.accessor("changed_loop")
compartment = MEMORY.accessor("compartment")
component = MEMORY.accessor("component")
cost = MEMORY.accessor("cost")
crew = MEMORY.accessor("crew")
cursor = MEMORY.accessor("cursor")
demand = MEMORY.accessor("demand")
entry = MEMORY.accessor("entry")
flow = MEMORY.accessor("flow")
gauge = MEMORY.accessor("gauge")
hit = MEMORY.accessor("hit")
hold = MEMORY.accessor("hold")
hook = MEMORY.accessor("hook")
instant = MEMORY.accessor("instant")
item = MEMORY.accessor("item")
level = MEMORY.accessor("level")
link = MEMORY.accessor("link")
loop = MEMORY.accessor("loop")
member = MEMORY.accessor("member")
move = MEMORY.accessor("move")
need = MEMORY.accessor("need")
node = MEMORY.accessor("node")
order = MEMORY.accessor("order")
phase = MEMORY.accessor("phase")
place = MEMORY.accessor("place")
point = MEMORY.accessor("point")
port = MEMORY.accessor("port")
reaction = MEMORY.accessor("reaction")
seat = MEMORY.accessor("seat")
spell = MEMORY.accessor("spell")
stack = MEMORY.accessor("stack")
stage = MEMORY.accessor("stage")
store = MEMORY.accessor("store")
stream = MEMORY.accessor("stream")
supplier = MEMORY.accessor("supplier")
switch = MEMORY.accessor("switch")
target = MEMORY.accessor("target")
task = MEMORY.accessor("task")
threshold = MEMORY.accessor("threshold")
timer = MEMORY.accessor("timer")
value = MEMORY.accessor("value")
watch = MEMORY.accessor("watch")
way = MEMORY.accessor("way")


@inline
def care_of(s: Run, c: int) -> Any:
    """The row of the table `care` for a component that has one."""
    return care(s, component(s, c).care)
