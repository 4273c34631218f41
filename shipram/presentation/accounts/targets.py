"""The targets of a validation, as JSON holds them and in words."""

from shipram.presentation.accounts.account import columns, question
from shipram.result_table import Record
from shipram.studies.stated_targets import TargetCheck


def target_record(check: TargetCheck) -> Record:
    """One entry of the field `targets`."""
    target = check.target
    limit = {"at_least" if target.is_least else "at_most": target.value}
    asked = {"scenario": check.scenario, **question(target.query), **limit}
    return asked | columns(value=check.value) | {"met": check.is_met}
