"""The tables of a run (numba records), and the functions through which kernels reach them.

A pair of fields `x`, `x_end` is a range of another table, mostly of `link`. An absent reference is
-1.
"""

from typing import Any

from simulator.compiled.memory import MemoryMap, record

Run = Any  # the header record
FIFO, PRIORITY, PREEMPTIVE = range(3)
# What a change of a node sets off, besides its gates. Kinds from STANDBY on are also the kinds of
# reaction.
LOOP, HOLD, TASK, STANDBY, SPARE, LATCH, DEPENDENCY, REPACE = range(8)

MEMORY = MemoryMap(
    record(
        "components leaves streams watches points columns tasks crews stores phases ports "
        "compartments hit_times hit_stream pick_stream hit_slot phase_slot before_due resources "
        "most_events await_failure log_room changing_words repairable initial_failures states "
        "place stay_stream discrete counting census logging remembering remembering_end culprit "
        "events logged awaited changed_watches tasks_changed agenda_size changed_loops next_hit "
        "phase cycle repairing",
        "period now start middle end stop ageing accrued phase_began hit_rate "
        "raised_chance chance_ratio",
        "key",
    ),
    {
        # Tables that a run changes come first, so that one copy resets them.
        "component": record(
            "status leaf life_stream repair_stream hit_repair_stream delay_stream start_stream "
            "initial_stream crew store next_waiting damaged ageing_factors ageing_factors_end "
            "strikes strikes_end paced governed spare was_running maintenance_slot "
            "reset_by_repair immune cause",
            "due left pace life duty dormancy start_failure initial_failure interval first_due "
            "duration last_start out_since",
        ),
        "node": record(
            "up told stacked count need most negated users users_end hooks hooks_end noticed watch "
            "callers callers_end running claimed",
            "share",
        ),
        "timer": record("time order"),
        "stream": record("kind drawn", "a b c share ahead", "key state"),
        "crew": record(
            "size order busy waiting first last members members_end column "
            "counted_busy counted_waiting"
        ),
        "store": record("stock full column"),
        "seat": record("member active", "dormancy"),
        "reaction": record(
            "kind pending node source need seats seats_end below below_end items items_end "
            "stream fired cursor",
            "probability",
        ),
        "hold": record("node slot", "time deadline restored"),
        "loop": record("changed members members_end"),
        "watch": record("node changed seen_up point point_end column", "since"),
        "task": record("levels levels_end costs column", "degree since hourly"),
        "value": record(reals="value"),
        "point": record("down", "time"),
        "changed": record("watch"),
        "changed_loop": record("loop"),
        # Constants and scratch space.
        "link": record("to"),
        "hook": record("kind index"),
        "caller": record("node seat"),
        "ageing_factor": record("node", "factor"),
        "member": record("node leaf needs needs_end candidate"),
        "need": record("suppliers suppliers_end met"),
        "supplier": record("node member passes_on"),
        "level": record("up up_end down down_end", "degree"),
        "cost": record(reals="per_loss per_hour"),
        "phase": record("repairs port counted switches switches_end", "offset ageing"),
        "switch": record("node up"),
        "port": record(reals="offset"),
        "compartment": record("members members_end", "cumulative"),
        "hit": record(reals="time"),
        "place": record("moves moves_end", "scale"),
        "move": record("to", "cumulative"),
        "stack": record("node"),
        "agenda": record("reaction"),
        "entry": record("kind index", "time"),
        # The census, which outlasts the runs of a batch.
        "cursor": record("run is_open spells spell_room items item_room"),
        "spell": record("run phase opens_phase items items_end", "start end", "key"),
        "item": record("node status cause", "since"),
    },
)

agenda = MEMORY.accessor("agenda")
ageing_factor = MEMORY.accessor("ageing_factor")
caller = MEMORY.accessor("caller")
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
