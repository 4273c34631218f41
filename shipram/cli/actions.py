"""What each command does: mostly, call the Python function of the same name and show its result."""

import inspect
import json
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from click.shell_completion import get_completion_class

import shipram
from shipmodel.errors import InputError, NotComputable, Where
from shipmodel.files import keeping_inputs, refuse_to_replace_input, write_atomically
from shipmodel.format.schema import scenario_schema
from shipmodel.format.unmatched import refuse_unmatched
from shipmodel.model.scenario import Edit, Scenario
from shipmodel.readers.fmea.parts import read_fmea
from shipmodel.readers.tables.header import TableOptions
from shipmodel.writers.edited import EDITED_SUFFIXES
from shipmodel.writers.starter import starter_scenario
from shipram import examples
from shipram.api.about import about
from shipram.cli import status
from shipram.cli.commands import shipram_command
from shipram.cli.grammar import Request
from shipram.cli.inputs import check_outputs, python_arguments, read_scenarios
from shipram.cli.outputs import Output, deliver, junit_cases, print_result, print_text
from shipram.cli.progress import progress_bar
from shipram.presentation.sheet_summary import sheet_summary
from shipram.results import SUFFIXES, Result, Results, StudyResult, Validation
from validation.junit import junit_xml

Given = dict[str, Any]  # arguments and options by name; each step takes out those that it uses


def load_code_for(command: str) -> None:
    """Import the command's function, if it has one, with all that it needs."""
    getattr(shipram, command, None)


def run(request: Request) -> int:
    """Carry a command out, and return its exit status."""
    command = request.command
    given = dict(request.given)
    outputs = given.pop("output", [])
    as_json = given.pop("json", False)
    if len(outputs) > 1 and command in ("example", "import", "report"):
        raise InputError("give -o once")
    if command == "redundancy" and "junit" in given and "require" not in given:
        raise InputError(
            "--junit records the functions that must survive; name them with --require"
        )
    if command == "example":
        print_result(_example(given.get("name"), outputs), as_json)
        return status.DONE
    other_files = [given[key] for key in ("junit", "checkpoint", "tables", "apply") if key in given]
    with keeping_inputs():
        if command in _WRITERS:
            check_outputs(outputs, None, other_files)
            return _WRITERS[command](given, outputs)
        check_outputs(outputs, (".html", ".htm") if command == "report" else SUFFIXES, other_files)
        if command == "check":
            print_result(_check(given), as_json)
            return status.DONE
        if command == "fit":
            return _fit(given, outputs, as_json)
        return _answer(request, given, outputs, as_json)


def _answer(request: Request, given: Given, outputs: list[str], as_json: bool) -> int:
    command = request.command
    strict = given.pop("strict", False)
    junit = given.pop("junit", None)
    several = command in ("validate", "compare")
    asks = "measure" in request.takes
    judges = command in ("validate", "report")
    if applied := given.pop("apply", None):
        check_outputs([applied], EDITED_SUFFIXES, [])
        # The changed file keeps its own measures, whatever this command asks.
        (as_written,) = read_scenarios(dict(given), several=False, asks=False)
    models = read_scenarios(given, several, asks, joins_xml=command != "compare", judges=judges)
    if strict:
        refuse_unmatched(models, "--strict")
    other_files = [junit, applied, given.get("checkpoint"), given.get("tables")]
    for output in filter(None, [*outputs, *other_files]):
        refuse_to_replace_input(output)  # now, so that no work is lost for it
    function = getattr(shipram, command)
    arguments = python_arguments(given, varies_on_a_grid=command != "optimise")
    if command == "report":
        arguments["path"] = outputs.pop()
    with progress_bar() as progress:
        if {"progress", "options"} & inspect.signature(function).parameters.keys():
            arguments["progress"] = progress
        result = function(models if several else models[0], **arguments)

    def write_junit() -> None:
        write_atomically(junit, junit_xml(f"shipram {command}", junit_cases(result, strict)))

    files: list[Output] = [partial(result.save, output) for output in outputs]
    if junit:
        files.append(write_junit)
    files.append(partial(print_result, result, as_json))
    if applied:
        files.append(partial(_apply, as_written, result.about["edit"], applied, as_json))
    delivery = deliver(files)
    return _status(command, result, strict) or delivery


def _apply(scenario: Scenario, edit: Edit | None, path: str, as_json: bool) -> None:
    shipram.apply(scenario, edit, path)
    if not as_json:
        _wrote([path], [] if edit else ["the study advises no change, so the design is the same"])


def _fit(given: Given, outputs: list[str], as_json: bool) -> int:
    for option in ("column", "unit", "event"):
        if option in given:
            given[f"{option}s"] = dict(given.pop(option))
    result = shipram.fit(**given)
    files: list[Output] = [partial(result.save, output) for output in outputs]
    return deliver([*files, partial(print_result, result, as_json)])


def _status(command: str, result: Result, strict: bool) -> int:
    if lost := result.about.get("cluster_lost"):
        raise NotComputable(lost)
    if result.about.get("interrupted"):
        return status.INTERRUPTED
    if command == "redundancy" and not result.about["passed"]:
        return status.DISAGREEMENT
    if isinstance(result, Validation) and (command == "validate" or strict):
        if not result.passed():
            return status.DISAGREEMENT
        if not result.passed(strict):
            return status.NOT_COMPUTED
    if isinstance(result, Results | Validation) and all(row.value is None for row in result.rows):
        raise NotComputable(f"nothing could be computed: {result.rows[0].reason}")
    points = result.rows if isinstance(result, StudyResult) and command == "sweep" else ()
    if points and all(row["exact"] is None and row.get("simulated") is None for row in points):
        raise NotComputable(f"nothing could be computed: {points[0]['reason']}")
    return status.DONE


def _check(given: Given) -> StudyResult[None]:
    models = read_scenarios(given, several=True, asks=False)
    rows = tuple(
        {
            "scenario": model.name,
            "components": len(model.equipment),
            "measures": len(model.measures),
            "hash": model.digest,
        }
        for model in models
    )
    return StudyResult(rows, about("check", models, fields={"findings": ["No errors."]}))


def _example(name: str | None, outputs: list[str]) -> StudyResult[None]:
    if name is None:
        files = examples.example_files()
        rows = [{"name": each, "description": examples.description(files[each])} for each in files]
        next_step = "`shipram example NAME` writes one to this folder."
    else:
        written = examples.write_example(name, Path(*outputs))
        rows = [{"written": str(file)} for file in written]
        next_step = f"Next: shipram validate {written[0]}"
    return StudyResult(tuple(rows), about("example", [], fields={"findings": [next_step]}))


def _import(given: Given, outputs: list[str]) -> int:
    table = Path(given.pop("table"))
    output = Path(outputs[0]) if outputs else table.with_suffix(".yaml")
    columns, units = dict(given.pop("column", ())), dict(given.pop("unit", ()))
    options = TableOptions(**given, columns=columns, units=units)
    sheet = read_fmea(table, options)
    text = starter_scenario(sheet, options, output)
    if output.exists() and not outputs:
        raise InputError("already exists; to overwrite it, name it with -o", Where(str(output)))
    write_atomically(output, text)
    model = shipram.load(output)
    print_text("\n".join([*sheet_summary(sheet), *(f"Warning: {each}" for each in model.warnings)]))
    _wrote([str(output)], model.notes)
    return status.DONE


def _draw(given: Given, outputs: list[str]) -> int:
    from shipram.presentation.style import save_figure

    (model,) = read_scenarios(given, several=False, asks=False)
    figure = shipram.draw(model, **given).figure
    return _write_each(outputs, partial(save_figure, figure))


def _export(given: Given, outputs: list[str]) -> int:
    from shipram.presentation.chain_files import write_chain

    (model,) = read_scenarios(given, several=False, asks=False)
    chain = shipram.export(model, **python_arguments(given))
    return _write_each(outputs, lambda output: write_chain(chain, Path(output)), chain.notes)


def _convert(given: Given, outputs: list[str]) -> int:
    (model,) = read_scenarios(given, several=False, asks=False)
    notes = [*model.notes, *model.warnings]
    if any(output.lower().endswith(".xml") for output in outputs):
        notes.append("Open-PSA holds only the logic and the laws: no measures, horizon or tasks")
        if model.uncertain:
            notes.append("the .xml file has only point values; .yaml keeps the uncertainty")
    return _write_each(outputs, partial(shipram.convert, model), notes)


def _schema(given: Given, outputs: list[str]) -> int:
    return _print_or_write(json.dumps(scenario_schema()), outputs)


def _completion(given: Given, outputs: list[str]) -> int:
    shell = get_completion_class(given["shell"])
    assert shell
    script = shell(shipram_command, {}, "shipram", "_SHIPRAM_COMPLETE").source()
    return _print_or_write(script, outputs)


def _print_or_write(text: str, outputs: list[str]) -> int:
    if not outputs:
        print_text(text)
    return _write_each(outputs, lambda output: write_atomically(output, text + "\n"))


def _write_each(
    outputs: list[str], write: Callable[[str], object], notes: Sequence[str] = ()
) -> int:
    written = []

    def attempt(output: str) -> None:
        write(output)
        written.append(output)

    outcome = deliver(partial(attempt, output) for output in outputs)
    if written:
        _wrote(written, notes)
    return outcome


def _wrote(outputs: list[str], notes: Sequence[str]) -> None:
    print_text("\n".join([*(f"Note: {note}" for note in notes), f"Wrote {', '.join(outputs)}"]))


_WRITERS: dict[str, Callable[[Given, list[str]], int]] = {
    "import": _import,
    "draw": _draw,
    "export": _export,
    "convert": _convert,
    "schema": _schema,
    "completion": _completion,
}
