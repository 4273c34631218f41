"""The options that several commands share. Each is named after the Python argument that it sets."""

from collections.abc import Callable, Iterable
from typing import Any

import click
from click import Argument, Option

Completion = Callable[[click.Context, click.Parameter, str], list[str]]
PATH = click.Path(readable=False)  # only for completion: the readers say what is wrong with a file


def number(text: str) -> float:
    """A number, which may be a percentage."""
    try:
        return float(text.rstrip("% ")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise ValueError(f"expected a number such as 0.05 or 5%, not '{text}'") from None


def whole(text: str) -> int:
    """A whole number, which may be written as 1e6."""
    if text.isdecimal():
        return int(text)
    if not number(text).is_integer():
        raise ValueError(f"expected a whole number, not '{text}'")
    return int(number(text))


class _Assignment(click.ParamType):
    name = "NAME=VALUE"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        name, equals, assigned = value.partition("=")
        if not (name.strip() and equals and assigned.strip()):
            self.fail(f"expected NAME=VALUE, not '{value}'", param, ctx)
        return name.strip(), assigned.strip()


class _Parsed(click.ParamType):
    def __init__(self, parse: Callable[[str], object]) -> None:
        self.name = parse.__name__
        self.parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self.parse(value)
        except ValueError as error:
            self.fail(str(error), param, ctx)


NUMBER = _Parsed(number)
WHOLE = _Parsed(whole)
ASSIGNMENT = _Assignment()


def option(name: str, metavar: str, meaning: str, kind: Any = str, **more: Any) -> Option:
    """An option that takes a value. With `multiple=True` it may be repeated."""
    repeats = "; may be repeated" if more.get("multiple") else ""
    return Option([name], metavar=metavar, help=meaning + repeats, type=kind, **more)


def flag(name: str, meaning: str) -> Option:
    """An option that takes no value."""
    return Option([name], is_flag=True, help=meaning)


def output(meaning: str, required: bool = False) -> Option:
    """-o, for what a command writes."""
    return Option(
        ["-o", "--output"],
        metavar="FILE",
        help=meaning,
        type=PATH,
        multiple=True,
        required=required,
    )


def offering(words: Callable[[], Iterable[str]] | Iterable[str]) -> Completion:
    """Shell completion from some words. They are not enforced here, but by the Python function."""

    def complete(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
        return [word for word in (words() if callable(words) else words) if word.startswith(typed)]

    return complete


def _measures() -> Iterable[str]:
    from shipmodel.model.measures import MEASURES

    return MEASURES


FILES = Argument(["files"], nargs=-1, required=True, type=PATH, metavar="FILE...")
READING = (
    FILES,
    option("--set", "NAME=VALUE", "give a parameter another value", ASSIGNMENT, multiple=True),
    option("--time", "T", "the mission time of an Open-PSA or Galileo file"),
)

OF = option("--of", "NAME", "the component, function or other target")
AT = option("--at", "T", "the time, in hours or with a unit")
HITS = option("--hits", "N", "the number of hits", WHOLE)
DURING = option("--during", "PHASE", "count only this phase of the voyage", multiple=True)
MEASURE = option(
    "--measure",
    "NAME",
    "use this measure instead of the file's",
    shell_complete=offering(_measures),
)
ASKING = (*READING, MEASURE, OF, AT, HITS, DURING)

LIMIT = option(
    "--limit",
    "NAME=N",
    "change a limit: states, nodes, events or points",
    ASSIGNMENT,
    multiple=True,
)
JSON = flag("--json", "print one JSON object instead of tables")
SAVE = output("also save as .json, .csv, .xlsx, .html, .png or .svg; may be repeated")
SHOWING = (LIMIT, JSON, SAVE)

SEED = option("--seed", "S", "the seed of all random numbers (default 1)", WHOLE)
RUNNING = (
    option("--runs", "N", "the number of runs", WHOLE),
    SEED,
    option("--workers", "N", "threads or processes to use (default: all cores)", WHOLE),
    option("--scheduler", "ADDRESS", "run on the Dask cluster at this address"),
    option("--checkpoint", "FILE", "save progress in this file, and resume from it", PATH),
    option("--time-limit", "SECONDS", "stop working after this long: 30, 30s, 5min"),
)

CONFIDENCE = option("--confidence", "C", "of each interval (default 95%)", NUMBER)
ENGINE = option(
    "--engine", "NAME", "compiled or simpy", shell_complete=offering(["compiled", "simpy"])
)
TOP = option("--top", "N", "how many rows to list", WHOLE)
JUNIT = option("--junit", "FILE", "also write the verdicts as JUnit XML", PATH)
APPLY = option("--apply", "FILE", "write the scenario with the advice applied (.yaml)", PATH)
RANGE = option(
    "--range",
    "NAME=FROM:TO",
    "a parameter's range, instead of those in the file",
    ASSIGNMENT,
    multiple=True,
)
JUDGING = (
    flag(
        "--strict",
        "exit with 1 if a row disagrees or a target is missed, and with 3 if a row is inconclusive "
        "or has no second opinion, or a target is undecided; and with 2 if an entry matches no row "
        "of its table",
    ),
    option("--tolerance", "P", "how tight an interval must be to agree (default 5%)", NUMBER),
    option(
        "--false-alarm",
        "P",
        "the chance that any right row is said to disagree (default 0.001)",
        NUMBER,
    ),
    Option(
        ["--no-neighbours", "neighbours"],
        flag_value=False,
        default=True,
        help="save the time for the nearest solvable plant of rows without an exact value",
    ),
)


def table_reading(kinds: str) -> list[Option]:
    """How to read a table that has these `kinds` of column, among others."""
    which = f"which column is the {kinds}, ..."
    return [
        option("--sheet", "NAME", "the workbook's sheet"),
        option("--encoding", "NAME", "of a CSV file that is not UTF-8, such as cp1250"),
        option("--decimal", "MARK", "the decimal mark: . or ,", click.Choice([".", ","])),
        option("--column", "KIND=HEADING", which, ASSIGNMENT, multiple=True),
        option("--unit", "KIND=UNIT", "that column's unit", ASSIGNMENT, multiple=True),
        option("--ignore", "HEADING", "a column not to use or warn about", multiple=True),
    ]


def vary(required: bool) -> Option:
    """--vary, for a sweep."""
    meaning = "FROM:TO:COUNT, FROM:TO:COUNT:log, or a list A,B,C"
    return option("--vary", "NAME=VALUES", meaning, ASSIGNMENT, multiple=True, required=required)
