"""The tables of a run, and the functions through which kernels reach their rows.

`component(s, c)` is row c of the table of components. `records` and `upkeep_records` have the
fields.
"""

from typing import Any

from shipmodel.jit import inline
from simulator.compiled import records, upkeep_records
from simulator.compiled.memory import MemoryMap

Run = Any  # the header record
FIFO, PRIORITY, PREEMPTIVE = range(3)
# What a change of a node sets off, besides its gates. Kinds from STANDBY on are also the kinds of
# reaction.
LOOP, HOLD, TASK, STANDBY, SPARE, LATCH, DEPENDENCY, REPACE = range(8)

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
        "phase": records.PhaseRow,
        "switch": records.SwitchRow,
        "port": records.PortRow,
        "compartment": records.CompartmentRow,
        "hit": records.HitRow,
        "place": records.PlaceRow,
        "move": records.MoveRow,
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
entry = MEMORY.accessor("entry")
hit = MEMORY.accessor("hit")
hold = MEMORY.accessor("hold")
hook = MEMORY.accessor("hook")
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
store = MEMORY.accessor("store")
stream = MEMORY.accessor("stream")
supplier = MEMORY.accessor("supplier")
switch = MEMORY.accessor("switch")
task = MEMORY.accessor("task")
timer = MEMORY.accessor("timer")
value = MEMORY.accessor("value")
watch = MEMORY.accessor("watch")


@inline
def care_of(s: Run, c: int) -> Any:
    """The row of the table `care` for a component that has one."""
    return care(s, component(s, c).care)
