"""What each command does: mostly, call the Python function of the same name and show its result."""

import argparse
import inspect
import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from rich import progress as bars
from rich.console import Console

import shipram
from shipmodel.errors import InputError, NotComputable, Where
from shipmodel.files import keeping_inputs, refuse_to_replace_input, write_atomically
from shipmodel.format.schema import scenario_schema
from shipmodel.writers.starter import starter_scenario
from shipram import cli, examples, exchange
from shipram.commands.inputs import check_outputs, python_arguments, read_scenarios
from shipram.commands.outputs import Output, deliver, junit_cases, print_result, print_text
from shipram.commands.parser import COMMANDS
from shipram.options import about
from shipram.results import Results, Sheet, Table, Validation
from simulator.running.runner import Progress
from validation.junit import junit_xml

Given = dict[str, Any]
_RESULT_FILES = (".json", ".csv", ".html", ".png", ".svg")


def carry_out(arguments: argparse.Namespace) -> int:
    given = dict(vars(arguments))
    command, outputs, as_json = given.pop("command"), given.pop("output", []), given.pop("json", False)
    if len(outputs) > 1 and command in ("example", "import", "report"):
        raise InputError("give -o once")
    if command == "redundancy" and "junit" in given and "require" not in given:
        raise InputError("--junit records the functions that must survive; name them with --require")
    if command == "example":
        print_result(_example(given, outputs), as_json)
        return cli.DONE
    suffixes = None if command in _WRITERS else (".html", ".htm") if command == "report" else _RESULT_FILES
    check_outputs(outputs, suffixes, [given[key] for key in ("junit", "checkpoint") if key in given])
    with keeping_inputs():
        if command in _WRITERS:
            return _WRITERS[command](given, outputs)
        if command == "check":
            print_result(_check(given), as_json)
            return cli.DONE
        return _answer(command, given, outputs, as_json)


def _answer(command: str, given: Given, outputs: list[str], as_json: bool) -> int:
    strict, junit, several = given.pop("strict", False), given.pop("junit", None), command in ("validate", "compare")
    models = read_scenarios(given, several, "measure" in COMMANDS[command][1].split(), joins_xml=command != "compare")
    for output in filter(None, [*outputs, junit, given.get("checkpoint")]):
        refuse_to_replace_input(output)  # now, so that no work is lost for it
    arguments = python_arguments(given) | ({"path": outputs.pop()} if command == "report" else {})
    function = getattr(shipram, command)
    with _progress_bar() as progress:
        if {"progress", "options"} & inspect.signature(function).parameters.keys():
            arguments["progress"] = progress
        result = function(models if several else models[0], **arguments)
    files: list[Output] = [partial(result.save, output) for output in outputs]
    if junit:
        files.append(lambda: write_atomically(junit, junit_xml(f"shipram {command}", junit_cases(result, strict))))
    delivery = deliver([*files, partial(print_result, result, as_json)])
    return _status(command, result, strict) or delivery


def _status(command: str, result: Table, strict: bool) -> int:
    if lost := result.about.get("cluster_lost"):
        raise NotComputable(lost)
    if result.about.get("interrupted"):
        return cli.INTERRUPTED
    if command == "redundancy" and not result.about["passed"]:
        return cli.DISAGREEMENT
    if isinstance(result, Validation) and (command == "validate" or strict):
        if not result.passed():
            return cli.DISAGREEMENT
        if not result.passed(strict):
            return cli.NOT_COMPUTED
    if isinstance(result, Results | Validation) and all(row.value is None for row in result.rows):
        raise NotComputable(f"nothing could be computed: {result.rows[0].reason}")
    return cli.DONE


@contextmanager
def _progress_bar() -> Iterator[Progress | None]:
    """On a terminal, once the work has taken a second."""
    if not sys.stderr.isatty():
        yield None
        return
    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
    )
    bar, began = bars.Progress(*columns, console=Console(stderr=True), transient=True), time.monotonic()
    task = bar.add_task("")

    def update(title: str, done: int, total: int) -> None:
        bar.update(task, description=title, completed=done if done < total or not total else 0)
        # More work may follow a stage that is done, so the bar then pulses and does not stand at its end.
        bar.tasks[0].total = total if done < total < 2**39 else None
        if time.monotonic() > began + 1:
            bar.start()

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()


def _check(given: Given) -> Sheet:
    models = read_scenarios(given, several=True, asks=False)
    rows = (
        {"scenario": m.name, "components": len(m.components), "measures": len(m.measures), "hash": m.digest}
        for m in models
    )
    return Sheet(tuple(rows), about("check", models, findings=["No errors."]))


def _example(given: Given, outputs: list[str]) -> Sheet:
    if given["name"] is None:
        rows = (
            {"name": name, "description": examples.description(file)} for name, file in examples.example_files().items()
        )
        return Sheet(tuple(rows), about("example", [], findings=["`shipram example NAME` writes one to this folder."]))
    files = examples.write_example(given["name"], Path(*outputs))
    return Sheet(
        tuple({"written": str(file)} for file in files),
        about("example", [], findings=[f"Next: shipram validate {files[0]}"]),
    )


def _import(given: Given, outputs: list[str]) -> int:
    table = Path(given.pop("table"))
    output = Path(outputs[0]) if outputs else table.with_suffix(".yaml")
    text = starter_scenario(table, output, given)
    if output.exists() and not outputs:
        raise InputError("already exists; to overwrite it, name it with -o", Where(str(output)))
    write_atomically(output, text)
    _wrote([str(output)], shipram.load(output).notes)
    return cli.DONE


def _draw(given: Given, outputs: list[str]) -> int:
    from shipram.figures import save_figure

    figure = shipram.draw(read_scenarios(given, several=False, asks=False)[0]).figure
    return _write_each(outputs, partial(save_figure, figure))


def _export(given: Given, outputs: list[str]) -> int:
    (model,) = read_scenarios(given, several=False, asks=False)
    chain = shipram.export(model, **python_arguments(given))
    return _write_each(outputs, lambda output: exchange.write_chain(chain, Path(output)), chain.notes)


def _convert(given: Given, outputs: list[str]) -> int:
    (model,) = read_scenarios(given, several=False, asks=False)
    notes = list(model.notes)
    if any(output.lower().endswith(".xml") for output in outputs):
        notes.append("Open-PSA holds only the logic and the laws: no measures, horizon or tasks")
    return _write_each(outputs, partial(shipram.convert, model), notes)


def _schema(given: Given, outputs: list[str]) -> int:
    text = json.dumps(scenario_schema())
    if not outputs:
        print_text(text)
    return _write_each(outputs, lambda output: write_atomically(output, text + "\n"))


def _write_each(outputs: list[str], write: Callable[[str], object], notes: Sequence[str] = ()) -> int:
    written = []

    def attempt(output: str) -> None:
        write(output)
        written.append(output)

    status = deliver(partial(attempt, output) for output in outputs)
    if written:
        _wrote(written, notes)
    return status


def _wrote(outputs: list[str], notes: Sequence[str]) -> None:
    print_text("\n".join([*(f"Note: {note}" for note in notes), f"Wrote {', '.join(outputs)}"]))


_WRITERS: dict[str, Callable[[Given, list[str]], int]] = {
    "import": _import,
    "draw": _draw,
    "export": _export,
    "convert": _convert,
    "schema": _schema,
}
