"""The commands, each with its group, an example and its options.

The examples run on the files that `shipram example NAME` writes.
"""

from collections.abc import Iterable

import click
from click import Argument

from shipram.cli.grammar import Command, Commands
from shipram.cli.options import (
    APPLY,
    ASKING,
    ASSIGNMENT,
    AT,
    CONFIDENCE,
    DURING,
    ENGINE,
    HITS,
    JSON,
    JUDGING,
    JUNIT,
    LIMIT,
    NUMBER,
    OF,
    PATH,
    RANGE,
    READING,
    RUNNING,
    SAVE,
    SEED,
    SHOWING,
    TOP,
    WHOLE,
    flag,
    offering,
    option,
    output,
    table_reading,
    vary,
)
from shipram.version import VERSION

_START = "Get started"
_ANSWER = "Answer, and confirm"
_CAUSES = "Why is it down?"
_REMEDIES = "What should change?"
_SENSITIVITY = "How do parameters matter?"
_UNCERTAINTY = "How sure is the answer?"
_HITS = "Hits"
_EXCHANGE = "Other tools"


def _examples() -> Iterable[str]:
    from shipram.examples import example_files

    return example_files()


_COMMANDS = [
    Command(
        "example",
        "list the shipped scenarios, or write one out",
        _START,
        "shipram example cooling",
        [
            Argument(["name"], required=False, shell_complete=offering(_examples)),
            JSON,
            output("the folder to write to (default: here)"),
        ],
    ),
    Command(
        "import",
        "write a starter scenario for an FMEA table",
        _START,
        "shipram import opv_fmea.csv -o vessel.yaml",
        [
            Argument(["table"], type=PATH),
            *table_reading("part, mtbf, rate, mttr"),
            output("the scenario to write (default: beside the table)"),
        ],
    ),
    Command(
        "check",
        "read files or folders, and say what is wrong",
        _START,
        "shipram check cooling.yaml",
        [*READING, JSON],
    ),
    Command(
        "draw",
        "draw block diagrams, fault trees, networks or the layout",
        _START,
        "shipram draw cooling.yaml -o cooling.svg",
        [
            option(
                "--diagram",
                "NAME",
                "blocks, tree, supply or capacity (default: what suits the scenario)",
                shell_complete=offering(["blocks", "tree", "supply", "capacity"]),
            ),
            OF,
            *READING,
            output(".png or .svg", required=True),
        ],
    ),
    Command(
        "validate",
        "solve and simulate files or folders, and give a verdict",
        _ANSWER,
        "shipram validate three_by_three.yaml --strict --junit verdicts.xml",
        [*JUDGING, JUNIT, *ASKING, *RUNNING, *SHOWING],
    ),
    Command(
        "solve",
        "compute the measures exactly",
        _ANSWER,
        'shipram solve cooling.yaml --measure reliability --at "30 d"',
        [*ASKING, *SHOWING],
    ),
    Command(
        "simulate",
        "estimate the measures, with intervals",
        _ANSWER,
        "shipram simulate cooling.yaml --measure downtime --precision 1%",
        [
            ENGINE,
            option(
                "--precision", "P", "run until every interval is this tight, such as 1%", NUMBER
            ),
            CONFIDENCE,
            flag("--rare", "use importance sampling, for highly reliable repairable systems"),
            flag("--percentiles", "also give P10, P50 and P90 of single runs"),
            flag("--plain", "only count outages, without conditioning on hazard rates"),
            *ASKING,
            *RUNNING,
            *SHOWING,
        ],
    ),
    Command(
        "capacity",
        "give the time at each level of capacity",
        _ANSWER,
        "shipram capacity ieee_rts.yaml -o duration_curve.png",
        [
            OF,
            DURING,
            option("--bands", "N", "the most rows; more levels are grouped (default 40)", WHOLE),
            CONFIDENCE,
            *READING,
            *RUNNING,
            *SHOWING,
        ],
    ),
    Command(
        "report",
        "write one HTML page for a design review",
        _ANSWER,
        "shipram report three_by_three.yaml -o review.html",
        [
            output("the page (.html)", required=True),
            vary(required=False),
            option("--tables", "FILE", "also save all tables in this workbook (.xlsx)", PATH),
            option("--figures", "FOLDER", "also save the pictures in this folder", PATH),
            option(
                "--figure-format",
                "NAME",
                "png (default) or svg",
                shell_complete=offering(["png", "svg"]),
            ),
            *JUDGING,
            *ASKING,
            *RUNNING,
            LIMIT,
            JSON,
        ],
    ),
    Command(
        "downtime",
        "share out the hours by component, phase and wait",
        _CAUSES,
        "shipram downtime spare_parts.yaml --of cooling -o causes.csv",
        [OF, DURING, CONFIDENCE, *READING, *RUNNING, *SHOWING],
    ),
    Command(
        "redundancy",
        "find what each single loss takes down",
        _CAUSES,
        "shipram redundancy spare_parts.yaml --require cooling",
        [
            option("--require", "NAME", "exit with 1 if one loss takes this down", multiple=True),
            JUNIT,
            *READING,
            *SHOWING,
        ],
    ),
    Command(
        "rank",
        "list the weak points by importance",
        _CAUSES,
        "shipram rank cooling.yaml --by birnbaum",
        [
            OF,
            AT,
            DURING,
            option("--by", "NAME", "the column to sort by (default criticality), or shortfall"),
            TOP,
            *READING,
            *RUNNING,
            *SHOWING,
        ],
    ),
    Command(
        "cutsets",
        "count the minimal cut sets, and list the likeliest",
        _CAUSES,
        "shipram cutsets cooling.yaml --top 5",
        [OF, AT, DURING, TOP, *READING, *RUNNING, *SHOWING],
    ),
    Command(
        "supply",
        "give each node's time working, failed and unsupplied",
        _CAUSES,
        "shipram supply network_1.yaml",
        [*READING, *RUNNING, *SHOWING],
    ),
    Command(
        "costs",
        "break the loss down by task, phase and cause",
        _CAUSES,
        "shipram costs computer_a.yaml",
        [*READING, *RUNNING, *SHOWING],
    ),
    Command(
        "trace",
        "list the events of one run",
        _CAUSES,
        'shipram trace cooling.yaml --run 3 --until "90 d"',
        [
            SEED,
            option("--run", "K", "which run, counting from 0", WHOLE),
            option("--until", "T", "how far (default: the horizon)"),
            ENGINE,
            *READING,
            *SHOWING,
        ],
    ),
    Command(
        "improve",
        "find which components to duplicate",
        _REMEDIES,
        "shipram improve rankine_1.yaml --budget 1 --arrangement standby",
        [
            option("--target", "VALUE", "the value that the measure must reach"),
            option("--budget", "COST", "instead, the most that may be spent", NUMBER),
            option(
                "--arrangement",
                "NAME",
                "of added units: parallel (default), standby or shared",
                shell_complete=offering(["parallel", "standby", "shared"]),
            ),
            option("--most", "N", "the most units to add to a component (default 1)", WHOLE),
            APPLY,
            *ASKING,
            *RUNNING,
            *SHOWING,
        ],
    ),
    Command(
        "spares",
        "find the smallest or cheapest stocks that meet a target",
        _REMEDIES,
        "shipram spares spare_parts.yaml --target 90%",
        [
            option("--target", "VALUE", "the value that the measure must reach", required=True),
            option("--store", "NAME", "a store to size (default: all)", multiple=True),
            option("--most", "N", "the largest stock to try (default 50)", WHOLE),
            APPLY,
            *ASKING,
            *RUNNING,
            *SHOWING,
        ],
    ),
    Command(
        "optimise",
        "find the best interval, crew size or stock",
        _REMEDIES,
        "shipram optimise drive_belt.yaml --vary age=100:2000",
        [
            option(
                "--vary",
                "NAME=FROM:TO",
                "a parameter and its range",
                ASSIGNMENT,
                multiple=True,
                required=True,
            ),
            option("--require", "LIMIT", "such as 'downtime of power <= 10 h'", multiple=True),
            flag("--total", "make the sum of the file's upkeep, loss and holding least"),
            APPLY,
            *ASKING,
            *RUNNING,
            *SHOWING,
        ],
    ),
    Command(
        "compare",
        "set designs side by side, with paired differences",
        _REMEDIES,
        "shipram compare rankine_1.yaml rankine_2.yaml --measure mean_availability",
        [CONFIDENCE, *ASKING, *RUNNING, *SHOWING],
    ),
    Command(
        "sweep",
        "vary parameters over a grid",
        _SENSITIVITY,
        "shipram sweep network_1.yaml --of wps1 --vary failure_rate=1e-5:1e-3:3:log",
        [
            vary(required=True),
            flag("--exact-only", "do not simulate"),
            CONFIDENCE,
            *ASKING,
            *RUNNING,
            *SHOWING,
        ],
    ),
    Command(
        "tornado",
        "move each parameter to the ends of its range",
        _SENSITIVITY,
        "shipram tornado network_1.yaml -o tornado.png",
        [RANGE, *ASKING, *RUNNING, *SHOWING],
    ),
    Command(
        "sobol",
        "share out a measure's variance over the parameters",
        _SENSITIVITY,
        "shipram sobol network_1.yaml --samples 16",
        [
            RANGE,
            option("--samples", "N", "a power of 2 (default 128)", WHOLE),
            *ASKING,
            *RUNNING,
            *SHOWING,
        ],
    ),
    Command(
        "fit",
        "fit laws to failure records, with intervals",
        _UNCERTAINTY,
        "shipram fit pump_log.csv --law weibull -o plot.png",
        [
            Argument(["table"], type=PATH),
            option(
                "--law",
                "NAME",
                "exponential, weibull, lognormal, gamma or wear (default: rank them all)",
                shell_complete=offering(["exponential", "weibull", "lognormal", "gamma", "wear"]),
            ),
            option("--mode", "NAME", "only this failure mode"),
            option("--shape", "SHAPE", "hold the law's shape at this value", NUMBER),
            option("--interval", "T", "the age at renewal, for the wear law"),
            option(
                "--repairs",
                "MODEL",
                "what a repair does to the age: new, minimal, kijima1 or kijima2",
                click.Choice(["new", "minimal", "kijima1", "kijima2"]),
            ),
            CONFIDENCE,
            option("--part", "NAME", "only the rows of this part"),
            option(
                "--event",
                "WORD=KIND",
                "what a word means: failure, found_failed, renewal, suspension, removal, "
                "installation, entry or restored",
                ASSIGNMENT,
                multiple=True,
            ),
            option(
                "--start",
                "WHEN",
                "the date or reading at which the records begin; units without an age of their own "
                "are new then. With 'first', the records begin with each unit's first row or life",
            ),
            option("--end", "DATE", "until when units were watched (default: the last date)"),
            option("--dates", "ORDER", "dmy, mdy or ymd", click.Choice(["dmy", "mdy", "ymd"])),
            option("--per-hour", "N", "for ages in miles or cycles: so many in an hour", NUMBER),
            option("--population", "N", "the number of units, also those without a row", WHOLE),
            option(
                "--after-failure",
                "FATE",
                "a failed unit is repaired (the default in a log), replaced or scrapped",
                click.Choice(["repaired", "replaced", "scrapped"]),
            ),
            *table_reading("age, event, count, mode, unit, reading, date"),
            JSON,
            SAVE,
        ],
    ),
    Command(
        "uncertainty",
        "give each measure's spread over the uncertain inputs",
        _UNCERTAINTY,
        "shipram uncertainty cooling.yaml --error-factor 3 --measure mttf --samples 64",
        [
            option("--target", "VALUE", "give the chance that the first measure reaches it"),
            option(
                "--error-factor", "F", "of every life without an uncertainty of its own", NUMBER
            ),
            option(
                "--range",
                "NAME=FROM:TO",
                "draw this parameter uniformly",
                ASSIGNMENT,
                multiple=True,
            ),
            option("--samples", "N", "how many points to draw", WHOLE),
            CONFIDENCE,
            *ASKING,
            *RUNNING,
            *SHOWING,
        ],
    ),
    Command(
        "vulnerability",
        "find what hits take away, and where",
        _HITS,
        "shipram vulnerability layout_integrated.yaml --hits 2",
        [OF, HITS, flag("--terms", "also list the expansion in eigenvalues"), *READING, *SHOWING],
    ),
    Command(
        "reroute",
        "find the re-routes and relocations that help most",
        _HITS,
        "shipram reroute layout_integrated.yaml --reach 1 --top 3",
        [
            OF,
            HITS,
            option("--reach", "N", "how many compartments a unit may move (default 2)", WHOLE),
            option("--keep", "NAME", "a component that must stay as it is", multiple=True),
            TOP,
            APPLY,
            *READING,
            *SHOWING,
        ],
    ),
    Command(
        "export",
        "write the Markov chain for other tools",
        _EXCHANGE,
        "shipram export cooling.yaml -o states.csv -o rates.mtx",
        [
            option("--phase", "NAME", "the phase whose rates to export"),
            *READING,
            LIMIT,
            output(
                ".csv (states), .mtx or .npz (matrix), .prism, .png or .svg; may be repeated",
                required=True,
            ),
        ],
    ),
    Command(
        "convert",
        "write a model as YAML, JSON or Open-PSA",
        _EXCHANGE,
        "shipram convert cooling.yaml -o cooling.json",
        [*READING, output(".yaml, .json or .xml", required=True)],
    ),
    Command(
        "schema",
        "print the JSON Schema of scenario files, for editors",
        _EXCHANGE,
        "shipram schema -o shipram.schema.json",
        [output("the file to write instead")],
    ),
    Command(
        "completion",
        "print the script with which a shell completes commands",
        _EXCHANGE,
        "shipram completion bash -o shipram-completion.bash",
        [
            Argument(["shell"], type=click.Choice(["bash", "zsh", "fish"])),
            output("the file to write instead, for the shell's start-up file to source"),
        ],
    ),
]


@click.group(
    cls=Commands,
    commands=_COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 done; 1 disagreement, or a target or --require unmet; 2 bad input; "
    "3 no answer, or --strict unmet; 70 internal error; 130 interrupted.",
)
@click.version_option(VERSION, message="shipram %(version)s")
def shipram_command() -> None:
    """Availability of ship systems: solved exactly, simulated twice, with a verdict.

    A FILE is a scenario, a Galileo tree, or the files of an Open-PSA model. To begin, try
    `shipram example cooling` and then `shipram validate cooling.yaml`.
    """
