"""Short ways to write scenarios and read answers."""

import shipram


def unit(failure, repair=None, **keys):
    """A component with these rates."""
    return {
        "failure": {"rate": failure},
        **({"repair": {"rate": repair}} if repair else {}),
        **keys,
    }


def repaired(life, repair):
    """A component with these mean times."""
    return {"failure": {"mean": life}, "repair": {"mean": repair}}


def ask(of, *measures, **when):
    return [{"measure": measure, "of": of, **when} for measure in measures]


def exact(limits=None, **keys):
    rows = shipram.solve(shipram.build(keys), limits=limits or shipram.Limits())
    assert all(row.value is not None for row in rows), rows
    return [row.value for row in rows]


def assert_simulation_holds(scenario, values=None, runs=4000, **options):
    """Each interval misses with probability 1e-6."""
    values = values or [row.value for row in shipram.solve(scenario)]
    for value, row in zip(
        values, shipram.simulate(scenario, runs=runs, confidence=1 - 1e-6, **options), strict=True
    ):
        assert row.low - 1e-12 <= value <= row.high + 1e-12, (value, row)


def history(scenario, **options):
    """One run as (time, name, event), which must be the same in both engines."""
    simpy, compiled = (
        shipram.trace(scenario, engine=engine, **options).rows for engine in ("simpy", "compiled")
    )
    assert simpy == compiled
    return [tuple(row.values()) for row in simpy]
