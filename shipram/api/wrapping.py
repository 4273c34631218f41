"""Putting a result together: its rows and words, its warnings, and how it came about."""

from collections.abc import Sequence
from typing import TypeVar

from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipram.presentation.accounts.account import Account
from shipram.presentation.provenance import method_used, provenance
from shipram.result_table import Record
from shipram.results import StudyResult
from shipram.studies.cautions import cautions_about
from shipram.studies.study import Study
from simulator.running.runner import Runner

D = TypeVar("D")


def about(
    command: str,
    scenarios: Sequence[Scenario],
    runner: Runner | None = None,
    *,
    asked: Sequence[Query] | None = None,
    notes: Sequence[str] = (),
    fields: Record | None = None,
    warned_of: Sequence[Scenario] = (),
) -> Record:
    """A result's `about`. It warns about the measures `asked`, by default the scenarios' own.

    `warned_of` stands in for the scenarios there, if the result is about variants of them.
    """
    cautions = [
        cautions_about(each, each.measures if asked is None else asked)
        for each in warned_of or scenarios
    ]
    return provenance(command, scenarios, cautions, runner, fields or {}, notes)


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
    if isinstance(work, Study):
        method, note = method_used(work)
        work, fields, notes = work.runner, method | fields, [note, *notes]
    facts = about(
        command, scenarios, work, asked=asked, notes=notes, fields=fields, warned_of=warned_of
    )
    return StudyResult(tuple(account.rows), facts, details)
