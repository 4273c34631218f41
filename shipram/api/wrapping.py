"""Putting a study's result together: its rows and words, its warnings, and how it came about."""

from collections.abc import Sequence
from typing import TypeVar

from shipmodel.derived.copies import copies_in
from shipmodel.effort import Allowance, within
from shipmodel.errors import listed
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import label
from shipram.api.about import about
from shipram.presentation.accounts.account import Account
from shipram.result_table import Record
from shipram.results import StudyResult
from shipram.studies.estimate import BRACKET, SIMULATED
from shipram.studies.study import Study
from simulator.running.runner import Runner

D = TypeVar("D")
_OF_COMPONENTS = ("downtime", "rank", "costs", "redundancy")  # their pictures join copies


def study_result(
    command: str,
    scenarios: Sequence[Scenario],
    details: D,
    account: Account,
    work: Study | Runner | None = None,
    asked: Sequence[Query] | None = (),
    warned_of: Sequence[Scenario] = (),
) -> StudyResult[D]:
    """The typed `details` with their account.

    `work` is what made the runs, if any could be made.
    """
    fields, notes = account.about(), account.notes
    if command in _OF_COMPONENTS and (copies := copies_in(scenarios[0])):
        fields |= {"copies": {part: list(names) for part, names in copies.items()}}
    if fields.get("edit") and (others := _other_targets(scenarios[0], asked or ())):
        notes = [*notes, f"this advice does not look at {others}; validate what --apply writes"]
    if isinstance(work, Study):
        method, note = _method_used(work)
        work, fields, notes = work.runner, method | fields, [note, *notes]
    with within(Allowance()):  # a time limit must not discard a study that is already done
        facts = about(
            command, scenarios, work, asked=asked, notes=notes, fields=fields, warned_of=warned_of
        )
    return StudyResult(tuple(account.rows), facts, details)


def _other_targets(scenario: Scenario, asked: Sequence[Query]) -> str:
    """Name the file's targets that a change for the sake of the measures `asked` might break."""
    keys = {query.key for query in asked}
    others = [label(each.query) for each in scenario.targets if each.query.key not in keys]
    return f"the file's target for {listed(others, 3)}" if others else ""


def _method_used(study: Study) -> tuple[Record, str]:
    """Which method gave a study's result: as fields, and as a note."""
    fields: Record = {"method": study.method}
    if study.method == BRACKET:
        return fields, "solved exactly, in part within brackets"
    if study.method != SIMULATED:
        return fields, "solved numerically" if study.ledger.is_numerical else "solved exactly"
    runs = study.ledger.runs
    confidence = 1 - study.alpha
    why = study.ledger.why_not_exact
    note = f"simulated with up to {runs:,} runs; intervals hold at {100 * confidence:.10g} %"
    return fields | {"runs": runs, "confidence": confidence}, f"{note} ({why})" if why else note
