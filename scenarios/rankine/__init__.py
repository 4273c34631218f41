"""Ranjan: redundancy in a Rankine plant."""

from collections.abc import Iterator
from pathlib import Path

import shipram
from scenarios.study import Figure

PRINTED_STATES = ((5, 1), (17, 4), (56, 16), (176, 64))


def study(folder: Path) -> Iterator[Figure]:
    """The four models with their reports, and the spares that reach an availability of 0.8."""
    models = [shipram.example(f"rankine_{number}") for number in (1, 2, 3, 4)]
    for number, (model, (states, up)) in enumerate(zip(models, PRINTED_STATES, strict=True), 1):
        chain = shipram.export(model)
        row = shipram.report(model, folder / f"rankine_{number}.html")[0]
        assert row.printed
        yield Figure(
            f"Model {number}: states (up)",
            f"{states} ({up})",
            f"{len(chain.states)} ({chain.up['plant'].sum()})",
        )
        remark = row.printed.discrepancy or ""
        yield Figure(
            f"Model {number}: availability at 50,000 h",
            f"{row.printed.value}",
            f"{row.value:.6f}",
            remark,
        )
    shipram.compare(models).save(folder / "models.html")
    spares = shipram.improve(models[0], target=0.8, arrangement="standby")
    spares.save(folder / "spares.html")
    print(spares)
