"""Accounts of a capacity: its distribution, and what single losses leave of it."""

from shipmodel.errors import listed
from shipmodel.results import in_phases
from shipram.digits import number
from shipram.presentation.accounts.account import Account, columns
from shipram.presentation.wording import with_unit
from shipram.result_table import Record
from shipram.studies.capacity import CapacityDistribution
from shipram.studies.capacity_margins import CapacityMargin


def of_distribution(found: CapacityDistribution, scenario: str) -> Account:
    """A row for each level."""
    full, unit = found.levels[0], found.unit
    notes = []
    if found.is_banded:
        notes.append("a row holds all amounts from its own up to the one above; see --bands")
    return Account(
        title=(
            f"{scenario}: the time that {found.of} spends at each level{in_phases(found.during)}, "
            f"in {number(found.horizon)} h"
        ),
        rows=[
            {"capacity": each.capacity}
            | columns(share=each.share, hours=each.hours, below=each.below)
            for each in found.levels
        ],
        fields={
            "of": found.of,
            "unit": unit,
            "during": list(found.during),
            "demands": list(found.demands),
            **columns(mean_capacity=found.mean),
        },
        findings=[
            f"{found.of} gives {with_unit(found.mean, unit)} on average, and all of its "
            f"{with_unit(number(full.capacity), unit)} for {full.share.scaled(100)} % of the time."
        ],
        notes=notes,
    )


def margin_row(found: CapacityMargin) -> Record:
    """A row of the table of worst cases."""
    return {
        "capacity": found.capacity,
        "unit": found.unit,
        "phase": found.phase,
        "intact": found.intact,
        "left": found.left,
        "demand": found.demand,
        "margin": found.margin,
        "losses_that_leave_too_little": None if found.demand is None else len(found.short_after),
        "worst": list(found.worst),
    }


def margin_finding(found: CapacityMargin) -> str:
    """The worst case, in a sentence."""

    def amount(value: float) -> str:
        return with_unit(number(value), found.unit)

    if found.worst:
        sentence = (
            f"The worst single loss ({listed(found.worst, 3, 'or')}) leaves {found.capacity} "
            f"{amount(found.left)} of {amount(found.intact)}"
        )
    else:
        sentence = f"No single loss takes any of the {amount(found.intact)} of {found.capacity}"
    if found.demand is None or found.margin is None:
        return f"{sentence}."
    asked = f"the {amount(found.demand)} asked{in_phases([found.phase] if found.phase else [])}"
    if found.margin < 0:
        return f"{sentence}: {amount(-found.margin)} short of {asked}."
    return f"{sentence}, which meets {asked}."
