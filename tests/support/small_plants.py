"""Small plants that the tests of several studies share."""

from support.building import repaired

import shipram


def with_life(life, **keys):
    pump = {"failure": {"mean": "$life"}, "repair": {"mean": "$work"}}
    return shipram.build(
        parameters={"life": life, "work": 10},
        components={"pump": pump},
        measures=[{"measure": "mttf", "of": "pump"}],
        **keys,
    )


def kits(**keys):
    store = {"stock": "$n", "lead_time": {"mean": 720}} | keys.pop("store", {})
    pump = repaired(1000, 5) | {"store": "kits"}
    return shipram.build(
        horizon=8760, parameters={"n": 1}, stores={"kits": store}, components={"pump": pump}, **keys
    )
