"""What every result says about itself: its scenario, notes, warnings and versions."""

from collections.abc import Sequence

from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipram.presentation.provenance import provenance
from shipram.result_table import Record
from shipram.studies.cautions import cautions_about
from simulator.running.runner import Runner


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
