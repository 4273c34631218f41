"""The commands and their options. An option has the same name as the Python argument that it sets."""

import argparse
from collections.abc import Callable
from typing import Any, NoReturn

import shipram
from shipmodel.errors import nearest


def _number(text: str) -> float:
    try:
        return float(text.rstrip("% ")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number such as 0.05 or 5%, not '{text}'") from None


def _whole(text: str) -> int:
    if not text.isdecimal() and not _number(text).is_integer():
        raise argparse.ArgumentTypeError(f"expected a whole number, not '{text}'")
    return int(text) if text.isdecimal() else int(_number(text))


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.strip() and equals and value.strip()):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not '{text}'")
    return name.strip(), value.strip()


def _option(
    text: str, kind: Callable[[str], Any] | None = None, metavar: str | None = None, **more: Any
) -> dict[str, Any]:
    return {"help": text, **({"type": kind, "metavar": metavar} if kind else {"action": "store_true"}), **more}


OPTIONS = {
    "set": _option("give a parameter another value", _pair, "NAME=VALUE", action="append"),
    "time": _option("the mission time of an Open-PSA or Galileo file", str, "T"),
    "measure": _option("use this measure instead of the file's", str, "NAME"),
    "of": _option("the component, function or other target", str, "NAME"),
    "at": _option("the time, in hours or with a unit", str, "T"),
    "hits": _option("the number of hits", _whole, "N"),
    "during": _option("count only this phase of the voyage; may be repeated", str, "PHASE", action="append"),
    "limit": _option("change a limit: states, nodes, events or points", _pair, "NAME=N", action="append"),
    "json": _option("print one JSON object instead of tables"),
    "output": _option("also save as .json, .csv, .html, .png or .svg; may be repeated", str, "FILE", action="append"),
    "seed": _option("the seed of all random numbers (default 1)", _whole, "S"),
    "workers": _option("threads or processes to use (default: all cores)", _whole, "N"),
    "scheduler": _option("run on the Dask cluster at this address", str, "ADDRESS"),
    "checkpoint": _option("save progress in this file, and resume from it", str, "FILE"),
    "time-limit": _option("stop working after this long: 30, 30s, 5min", str, "SECONDS"),
    "runs": _option("the number of runs", _whole, "N"),
    "confidence": _option("of each interval (default 95%%)", _number, "C"),
    "engine": _option("compiled or simpy", str, "NAME"),
    "precision": _option("run until every interval is this tight, such as 1%%", _number, "P"),
    "rare": _option("use importance sampling, for highly reliable repairable systems"),
    "tolerance": _option("how tight an interval must be to agree (default 5%%)", _number, "P"),
    "false-alarm": _option("the chance that any right row is said to disagree (default 0.001)", _number, "P"),
    "strict": _option("exit with 1 if a row disagrees, and 3 if one is inconclusive or has no second opinion"),
    "junit": _option("also write the verdicts as JUnit XML", str, "FILE"),
    "require": _option("exit with 1 if one loss takes this down; may be repeated", str, "NAME", action="append"),
    "run": _option("which run, counting from 0", _whole, "K"),
    "until": _option("how far (default: the horizon)", str, "T"),
    "by": _option("the column to sort by (default criticality)", str, "NAME"),
    "top": _option("how many rows to list", _whole, "N"),
    "vary": _option("FROM:TO:COUNT, FROM:TO:COUNT:log, or a list A,B,C", _pair, "NAME=VALUES", action="append"),
    "range": _option("a parameter's range, instead of those in the file", _pair, "NAME=FROM:TO", action="append"),
    "exact-only": _option("do not simulate"),
    "samples": _option("a power of 2 (default 128)", _whole, "N"),
    "target": _option("the value that the measure must reach", _number, "VALUE"),
    "budget": _option("the most that may be spent", _number, "COST"),
    "arrangement": _option("of added units: parallel (default), standby or shared", str, "NAME"),
    "most": _option("the most units to add to a component, or to stock", _whole, "N"),
    "terms": _option("also list the expansion in eigenvalues"),
    "reach": _option("how many compartments a unit may move (default 2)", _whole, "N"),
    "keep": _option("a component that must stay as it is; may be repeated", str, "NAME", action="append"),
    "store": _option("the store to size", str, "NAME"),
    "phase": _option("the phase whose rates to export", str, "NAME"),
    "figures": _option("also save the pictures in this folder", str, "FOLDER"),
    "figure-format": _option("png (default) or svg", str, "NAME"),
    "sheet": _option("the workbook's sheet", str, "NAME"),
    "encoding": _option("of a CSV file that is not UTF-8, such as cp1250", str, "NAME"),
    "decimal": _option("the decimal mark", str, "MARK", choices=(".", ",")),
}
_READ, _ASK, _SHOW = "set time", "set time measure of at hits during", "limit json output"
_RUN = f"runs seed workers scheduler checkpoint time-limit {_SHOW}"
# command -> what it does, and its options
COMMANDS = {
    "validate": (
        "compare exact values with both simulations, and give a verdict",
        f"strict junit tolerance false-alarm {_ASK} {_RUN}",
    ),
    "solve": ("compute the measures exactly", f"{_ASK} {_SHOW}"),
    "simulate": ("estimate the measures, with intervals", f"engine precision confidence rare {_ASK} {_RUN}"),
    "report": (
        "write one HTML page for a design review",
        f"strict vary figures figure-format tolerance false-alarm {_ASK} {_RUN}",
    ),
    "check": ("read files and say what they hold or what is wrong", f"{_READ} json"),
    "trace": ("list the events of one run", f"seed run until engine {_READ} {_SHOW}"),
    "example": ("list the shipped scenarios, or write one out", "json output"),
    "import": ("write a starter scenario for an FMEA table", "sheet encoding decimal output"),
    "downtime": ("say why it is down: by component, phase and wait", f"of during confidence {_READ} {_RUN}"),
    "redundancy": ("find what each single loss takes down", f"require junit {_READ} {_SHOW}"),
    "rank": ("list the weak points by importance", f"of at during by top {_READ} {_RUN}"),
    "cutsets": ("count the minimal cut sets, and list the likeliest", f"of at during top {_READ} {_RUN}"),
    "sweep": ("vary parameters over a grid", f"vary exact-only confidence {_ASK} {_RUN}"),
    "tornado": ("move each parameter to the ends of its range", f"range {_ASK} {_RUN}"),
    "sobol": ("share out a measure's variance over the parameters", f"range samples {_ASK} {_RUN}"),
    "improve": ("find which components to duplicate", f"target budget arrangement most {_ASK} {_RUN}"),
    "compare": ("set designs side by side, with paired differences", f"confidence {_ASK} {_RUN}"),
    "vulnerability": ("find what hits take away, and where", f"of hits terms {_READ} {_SHOW}"),
    "reroute": ("find the re-routes and relocations that help most", f"of hits reach keep top {_READ} {_SHOW}"),
    "supply": ("give each node's time working, failed and unsupplied", f"{_READ} {_RUN}"),
    "costs": ("break the loss down by task, phase and cause", f"{_READ} {_RUN}"),
    "spares": ("find the smallest stock that meets a target", f"target store most {_ASK} {_RUN}"),
    "draw": ("draw the system, its layout or its chain", f"{_READ} output"),
    "export": ("write the Markov chain for other tools", f"phase {_READ} limit output"),
    "convert": ("write a model as YAML, JSON or Open-PSA", f"{_READ} output"),
    "schema": ("print the JSON Schema of scenario files", "output"),
}
_OUTPUTS = {
    "report": "the page (.html)",
    "example": "the folder to write to (default: here)",
    "import": "the scenario to write (default: beside the table)",
    "draw": ".png or .svg",
    "export": ".csv (states), .mtx or .npz (matrix), .prism, .png or .svg; may be repeated",
    "convert": ".yaml, .json or .xml",
    "schema": "the file to write instead",
}
_REQUIRED = {
    ("report", "output"),
    ("draw", "output"),
    ("export", "output"),
    ("convert", "output"),
    ("sweep", "vary"),
    ("spares", "target"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if "COMMAND: invalid choice" in message:
            word = message.split("'")[1]
            message = f"unknown command '{word}'. {nearest(word, COMMANDS)}"
        elif message.startswith("unrecognized arguments: --"):
            word = message.split()[2].partition("=")[0].removeprefix("--")
            message += (
                ". This command does not take it."
                if word in OPTIONS
                else f". {nearest(f'--{word}', (f'--{o}' for o in OPTIONS))}"
            )
        self.exit(2, f"{self.prog}: {message}\nSee `{self.prog} --help`.\n")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="shipram",
        description="Availability of ship systems: solved exactly, simulated twice, with a verdict.",
        epilog="Exit status: 0 done; 1 disagreement, or --require unmet; 2 bad input; 3 no answer, or --strict unmet; "
        "70 internal error; 130 interrupted.",
        allow_abbrev=False,
        formatter_class=lambda prog: argparse.HelpFormatter(prog, max_help_position=20),
    )
    parser.add_argument("--version", action="version", version=f"shipram {shipram.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", title="commands")
    for name, (purpose, options) in COMMANDS.items():
        # Options that are not given stay absent, so the Python functions' defaults are the only ones.
        command = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            allow_abbrev=False,
            argument_default=argparse.SUPPRESS,
        )
        if name == "example":
            command.add_argument("name", nargs="?", default=None, metavar="NAME")
        elif name == "import":
            command.add_argument("table", metavar="TABLE", help="a CSV file or .xlsx workbook")
        elif name != "schema":
            several = {
                "validate": "scenario files or folders",
                "check": "scenario files or folders",
                "compare": "the designs",
            }
            command.add_argument(
                "files",
                nargs="+",
                metavar="FILE",
                help=several.get(name, "a scenario, a Galileo tree, or the files of an Open-PSA model"),
            )
        for option in options.split():
            settings = OPTIONS[option] | ({"help": _OUTPUTS[name]} if option == "output" and name in _OUTPUTS else {})
            command.add_argument(
                *["-o"] * (option == "output"), f"--{option}", required=(name, option) in _REQUIRED, **settings
            )
    return parser
