"""Handing a result over.

The files are written first, and no output that fails keeps the others from being made.
"""

import json
import os
import sys
from collections.abc import Callable, Iterable

from shipmodel.errors import InputError, ShipramError
from shipram.cli import status
from shipram.presentation import targets
from shipram.presentation.tables import as_text, show
from shipram.result_table import Record
from shipram.results import Result, Validation
from validation.junit import Case, verdict_cases

Output = Callable[[], object]


def deliver(outputs: Iterable[Output]) -> int:
    """Make each output, and report those that fail. Returns the exit status that they call for."""
    failures: list[tuple[int, object]] = []
    for output in outputs:
        try:
            output()
        except ShipramError as error:
            failures.append(
                (status.BAD_INPUT if isinstance(error, InputError) else status.NOT_COMPUTED, error)
            )
        except Exception as error:
            failures.append((status.INTERNAL_ERROR, status.describe_defect(error)))
    for _, message in failures:  # last, where they are seen
        status.complain(message)
    return max((code for code, _ in failures), default=status.DONE)


def print_result(result: Result, as_json: bool) -> None:
    """As JSON; as tables fitted to a terminal; or, in a pipe, as tables of full width."""
    if as_json:
        print_text(json.dumps(result.to_dict(), indent=1))
    elif sys.stdout.isatty():
        show(result)
    else:
        print_text(as_text(result))


def print_text(text: str) -> None:
    """A reader that has seen enough, as `head` has, is no failure."""
    try:
        print(_encodable(text), flush=True)
    except OSError as error:
        # Else Python tries again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"standard output cannot be written: {error.strerror}") from None


def _encodable(text: str) -> str:
    """A pipe on Windows has a code page such as 1252, which lacks some of the tables' signs."""
    for sign, plain in (("─", "-"), ("±", "+-")):
        try:
            sign.encode(sys.stdout.encoding or "utf-8")
        except UnicodeEncodeError:
            text = text.replace(sign, plain)
    return text


def junit_cases(result: Result, strict: bool) -> list[Case]:
    """For JUnit: the verdicts and targets of `validate`, or the requirements of `redundancy`."""
    scenario = result.about["scenario"]
    if not isinstance(result, Validation):
        return [
            Case(
                scenario,
                f"{each['function']} survives every single loss",
                None if each["met"] else "failure",
                each["reason"],
            )
            for each in result.about["required"]
        ]
    cases = list(verdict_cases(result.rows, strict))
    cases += (_target_case(target, strict) for target in result.about.get("targets", ()))
    if result.about["interrupted"]:
        cases.append(
            Case(scenario, "the validation ran to its end", "failure", "it was interrupted")
        )
    return cases


def _target_case(target: Record, strict: bool) -> Case:
    outcome = {True: None, False: "failure", None: "failure" if strict else "skipped"}
    message = f"{targets.OUTCOMES[target['met']]}: it is {targets.value_in_words(target)}"
    name = f"target: {targets.target_in_words(target)}"
    return Case(target["scenario"], name, outcome[target["met"]], message)
