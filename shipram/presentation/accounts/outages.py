"""Accounts of why a function is down, and of what that costs."""

import math
from collections.abc import Sequence

from shipmodel.errors import listed, plural
from shipmodel.results import in_phases
from shipram.digits import number
from shipram.presentation.accounts.account import (
    MOST_SHOWN,
    Account,
    columns,
    columns_if_known,
    leader_fields,
    who_is_first,
)
from shipram.presentation.wording import times_hours
from shipram.result_table import Record
from shipram.studies.costs import Costs
from shipram.studies.downtime import Downtime, Portion
from shipram.studies.estimate import Estimate
from shipram.studies.supply import Supply


def of_downtime(found: Downtime, scenario: str) -> Account:
    """The components are the main table."""
    period = f"{number(found.horizon)} h" if found.horizon else "a year of the long run"
    state = "falls short" if found.shortfall else "is down"
    of_capacity = {"unit": found.unit, **columns(shortfall=found.shortfall)}
    return Account(
        title=f"{scenario}: why {found.of} {state}{in_phases(found.during)}, in {period}",
        rows=[
            _row("component", each)
            | columns(set_off=each.set_off)
            | {"mostly_awaits": each.mostly_awaits}
            for each in found.components
        ],
        fields={
            "of": found.of,
            "during": list(found.during),
            **columns(hours=found.hours, outages=found.outages),
            **(of_capacity if found.shortfall else {}),
            "phases": [_row("phase", each) for each in found.phases],
            "waits": [_row("awaited", each) for each in found.waits],
            "stores": [_row("store", each) for each in found.stores],
            "types": [_row("type", each) for each in found.types],
            "modules": [_row("module", each) for each in found.modules],
            "uses": [_row("use", each) for each in found.uses],
            "most_shown": MOST_SHOWN,
            **leader_fields(found.leaders),
        },
        tables={
            "types": "By type",
            "modules": "By module",
            "uses": "By use of a module",
            "phases": "By phase",
            "waits": "By what was awaited",
            "stores": "Waiting for a part, by store",
        },
        findings=_downtime_findings(found),
    )


def _row(key: str, portion: Portion) -> Record:
    figures = columns(hours=portion.hours, share=portion.share, outages=portion.outages)
    missed = columns_if_known(shortfall=portion.shortfall, shortfall_share=portion.shortfall_share)
    return {key: portion.name, **missed, **figures}


def _downtime_findings(found: Downtime) -> list[str]:
    if found.leaders is None:
        return [
            f"Cannot tell: {found.of} was not down in {plural(found.hours.runs, 'run')}, so expect "
            f"fewer than {number(found.outages.high, 2)} outages. `shipram simulate --rare` "
            "estimates how many; telling the causes takes runs for about a hundred."
        ]
    findings = [
        f"{found.of} is down for {found.hours} h, in {found.outages} outages.",
        f"Of the hours, {_main_waits(found.waits)}.",
    ]
    if found.shortfall:
        findings = [
            f"{found.of} misses {times_hours(found.shortfall, found.unit)}, over {found.hours} h "
            f"in {found.outages} outages.",
            f"Of the shortfall, {_main_waits(found.waits)}.",
        ]
    if found.stores and _main_share(found.stores[0]).low > 0.05:
        findings.append(f"By store, {_main_waits(found.stores)}; `shipram spares` sizes a store.")
    return [*findings, who_is_first(found.leaders)]


def _main_waits(portions: Sequence[Portion]) -> str:
    """The first shares, as far as they are surely above 1 %."""
    main = [each for each in portions[:3] if _main_share(each).low > 0.01] or portions[:1]
    return listed([f"{_percent(_main_share(each))} await {each.name}" for each in main])


def _main_share(portion: Portion) -> Estimate:
    return portion.shortfall_share or portion.share


def _percent(share: Estimate) -> str:
    low = math.floor(100 * share.low)
    high = math.ceil(100 * share.high)
    return f"{100 * share.value:.0f} % [{low}, {high}]"


def of_costs(found: Costs, scenario: str) -> Account:
    """The sources of the loss are the main table."""
    account = Account(
        title=f"{scenario}: expected loss over {found.horizon:g} h",
        rows=[
            {"task": each.task, "phase": each.phase, "cause": each.cause, **columns(loss=each.loss)}
            for each in found.sources
        ],
        fields={
            **columns(loss=found.loss),
            "investment": found.investment,
            "components": [
                {"component": each.component, **columns(saving=each.saving, share=each.share)}
                for each in found.savings
            ],
        },
        tables={"components": "Saving if a component never failed (savings can overlap)"},
        findings=[
            f"Expected loss {found.loss} + investment {found.investment:,.6g} = {found.total}."
        ],
    )
    if found.leaders:
        account.findings.append(who_is_first(found.leaders))
        account.fields |= leader_fields(found.leaders) | {"most_shown": MOST_SHOWN}
    return account


def of_supply(found: Supply, scenario: str) -> Account:
    """A row for each node."""
    return Account(
        title=f"{scenario}: shares of time in the long run",
        rows=[
            {"component": node.component}
            | columns(working=node.working, failed=node.failed, unsupplied=node.unsupplied)
            for node in found.nodes
        ],
        fields={"edges": [list(edge) for edge in found.edges]},
    )
