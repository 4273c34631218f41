"""What each command does: mostly, call the Python function of the same name and show its result."""

import argparse
import inspect
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import progress as bars
from rich.console import Console

import shipram
from shipmodel.errors import InputError, NotComputable, Where
from shipmodel.files import write_atomically
from shipmodel.schema import scenario_schema
from shipram import cli, examples, exchange
from shipram.commands.inputs import check_outputs, python_arguments, read_scenarios
from shipram.commands.parser import COMMANDS
from shipram.display import as_text, show
from shipram.options import about
from shipram.results import Results, Sheet, Table, Validation
from simulator.runner import Progress
from validation.junit import Case, junit_xml, verdict_cases

Given = dict[str, Any]
_RESULT_FILES = (".json", ".csv", ".html", ".png", ".svg")


def carry_out(arguments: argparse.Namespace) -> int:
    given = dict(vars(arguments))
    command, outputs, as_json = given.pop("command"), given.pop("output", []), given.pop("json", False)
    if command != "example":
        inputs = given.get("files", []) + [given[key] for key in ("table", "checkpoint") if key in given]
        check_outputs(
            outputs,
            inputs,
            None if command in _WRITERS else (".html", ".htm") if command == "report" else _RESULT_FILES,
        )
        check_outputs([given["junit"]] if "junit" in given else [], inputs, None)
    if len(outputs) > 1 and command in ("example", "import", "report"):
        raise InputError("give -o once")
    if command == "redundancy" and "junit" in given and "require" not in given:
        raise InputError("--junit records the functions that must survive; name them with --require")
    if command in _WRITERS:
        _WRITERS[command](given, outputs)
        return cli.DONE
    if command in ("example", "check"):
        _print(_example(given, outputs) if command == "example" else _check(given), as_json)
        return cli.DONE
    strict, junit = given.pop("strict", False), given.pop("junit", None)
    result = _compute(command, given | ({"path": outputs.pop()} if command == "report" else {}))
    _print(result, as_json)
    for output in outputs:
        result.save(output)
    if junit:
        write_atomically(junit, junit_xml(f"shipram {command}", _test_cases(result, strict)))
    return _status(command, result, strict)


def _test_cases(result: Table, strict: bool) -> Iterable[Case]:
    if isinstance(result, Validation):
        return verdict_cases(result.rows, strict)
    return [
        Case(
            result.about["scenario"],
            f"{each['function']} survives every single loss",
            None if each["met"] else "failure",
            each["reason"],
        )
        for each in result.about["required"]
    ]


def _compute(command: str, given: Given) -> Table:
    several = command in ("validate", "compare")
    models = read_scenarios(given, several, "measure" in COMMANDS[command][1].split(), joins_xml=command != "compare")
    function, arguments = getattr(shipram, command), python_arguments(given)
    with _progress_bar() as progress:
        if {"progress", "options"} & inspect.signature(function).parameters.keys():
            arguments["progress"] = progress
        return function(models if several else models[0], **arguments)


def _status(command: str, result: Table, strict: bool) -> int:
    if result.about.get("interrupted"):
        return cli.INTERRUPTED
    if command == "redundancy" and not result.about["passed"]:
        return cli.DISAGREEMENT
    if command == "validate" and isinstance(result, Validation):
        if not result.passed():
            return cli.DISAGREEMENT
        if not result.passed(strict):
            return cli.NOT_COMPUTED
    if isinstance(result, Results | Validation) and all(row.value is None for row in result.rows):
        raise NotComputable(f"nothing could be computed: {result.rows[0].reason}")
    return cli.DONE


def _print(result: Table, as_json: bool) -> None:
    if as_json:
        print(json.dumps(result.to_dict(), indent=1))
    elif sys.stdout.isatty():
        show(result, Console(highlight=False))
    else:
        print(as_text(result))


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


def _import(given: Given, outputs: list[str]) -> None:
    table = Path(given.pop("table"))
    output = Path(outputs[0]) if outputs else table.with_suffix(".yaml")
    text = exchange.starter_scenario(table, output, given)
    if output.exists() and not outputs:
        raise InputError("already exists; to overwrite it, name it with -o", Where(str(output)))
    write_atomically(output, text)
    _wrote([str(output)], shipram.load(output).notes)


def _draw(given: Given, outputs: list[str]) -> None:
    from shipram.figures import save_figure

    figure = shipram.draw(read_scenarios(given, several=False, asks=False)[0]).figure
    for output in outputs:
        save_figure(figure, output)
    _wrote(outputs)


def _export(given: Given, outputs: list[str]) -> None:
    (model,) = read_scenarios(given, several=False, asks=False)
    chain = shipram.export(model, **python_arguments(given))
    for output in outputs:
        exchange.write_chain(chain, Path(output))
    _wrote(outputs, chain.notes)


def _convert(given: Given, outputs: list[str]) -> None:
    (model,) = read_scenarios(given, several=False, asks=False)
    for output in outputs:
        shipram.convert(model, output)
    to_xml = any(output.lower().endswith(".xml") for output in outputs)
    _wrote(
        outputs, model.notes + ("Open-PSA holds only the logic and the laws: no measures, horizon or tasks",) * to_xml
    )


def _schema(given: Given, outputs: list[str]) -> None:
    text = json.dumps(scenario_schema()) + "\n"
    for output in outputs:
        write_atomically(output, text)
    _wrote(outputs) if outputs else sys.stdout.write(text)


def _wrote(outputs: list[str], notes: tuple[str, ...] = ()) -> None:
    print(*(f"Note: {note}" for note in notes), f"Wrote {', '.join(outputs)}", sep="\n")


_WRITERS: dict[str, Callable[[Given, list[str]], None]] = {
    "import": _import,
    "draw": _draw,
    "export": _export,
    "convert": _convert,
    "schema": _schema,
}
