"""Accounts of how the answers hang on parameters."""

from shipmodel.errors import listed
from shipmodel.results import Row, label
from shipram.presentation.accounts.account import (
    Account,
    cannot_tell,
    columns,
    decision_fields,
    question,
    who_is_first,
)
from shipram.result_table import Record
from shipram.studies.estimate import Estimate
from shipram.studies.sobol import Sobol
from shipram.studies.sweep import Sweep
from shipram.studies.tornado import Tornado, UnclearSwing

# A parameter whose name would clash with one of these columns is listed as $name.
_SWEEP_COLUMNS = ("measure", "of", "at", "hits", "during", "exact", "simulated", "reason")


def of_sweep(found: Sweep, scenario: str, runs: int, confidence: float) -> Account:
    """A row for each measure at each point."""
    names = [f"${name}" if name.split("_")[0] in _SWEEP_COLUMNS else name for name in found.varied]
    rows = []
    for point in found.points:
        place = dict(zip(names, point.values.values(), strict=True))
        for i, exact in enumerate(point.exact):
            rows.append(
                place | _side_by_side(exact, point.simulated[i] if point.simulated else None)
            )
    account = Account(
        title=f"{scenario}: sweep over {', '.join(found.varied)}",
        rows=rows,
        fields={"runs": runs, "confidence": confidence, "varied": names},
    )
    if found.ran_out_of_time:
        done = f"{len(found.points):,} of {found.planned:,} points"
        account.notes.append(f"the time limit ended the sweep after {done}")
    return account


def _side_by_side(exact: Row, simulated: Row | None) -> Record:
    record, reasons = question(exact), []
    for name, row in (("exact", exact), ("simulated", simulated)):
        if row is None:
            continue
        record[name] = row.value
        if row.low is not None:
            record |= {f"{name}_low": row.low, f"{name}_high": row.high}
        elif row.numerical and row.value is not None:
            _, low, high = Estimate.of(row).interval
            record |= {f"{name}_low": low, f"{name}_high": high}
        if row.reason:
            reasons.append(row.reason)
    return record | {"reason": "; ".join(reasons)} if reasons else record


def of_tornado(found: Tornado, scenario: str) -> Account:
    """A row for each parameter."""
    return Account(
        title=f"{scenario}: {label(found.query)}, one parameter at a time",
        rows=[
            {"parameter": each.parameter, "from": each.range[0], "to": each.range[1]}
            | columns(first=each.first, last=each.last, swing=each.swing)
            for each in found.swings
        ],
        fields=columns(base=found.base) | question(found.query) | decision_fields(found.decision),
        findings=[
            f"With every parameter at its own value it is {found.base}.",
            *map(_unclear, found.doubts),
        ],
    )


def _unclear(doubt: UnclearSwing) -> str:
    if doubt.rival is None:
        return cannot_tell(f"whether {doubt.parameter} matters at all", doubt.gap)
    return cannot_tell(f"whether {doubt.parameter} or {doubt.rival} matters more", doubt.gap)


def of_sobol(found: Sobol, scenario: str, is_simulated: bool) -> Account:
    """A row for each parameter."""
    leaders = found.leaders
    if leaders.is_decided:
        finding = f"By total order, {who_is_first(leaders)}"
    else:
        more = f"about --samples {found.samples_needed}"
        if is_simulated:
            more += ", or fewer with more --runs"
        finding = (
            f"Cannot tell which of {listed(leaders.names)} matters most; that may take {more}."
        )
    account = Account(
        title=f"{scenario}: Sobol indices of {label(found.query)}",
        rows=[
            {"parameter": each.parameter}
            | columns(first_order=each.first_order, total_order=each.total_order)
            for each in found.indices
        ],
        fields={
            "samples": found.samples,
            **question(found.query),
            "leaders": list(leaders.names),
            "decided": leaders.is_decided,
        },
        findings=[f"Estimated from {found.evaluations:,} evaluations.", finding],
    )
    if found.samples < found.planned:
        account.notes.append(f"the time limit left {found.samples:,} of {found.planned:,} samples")
    return account
