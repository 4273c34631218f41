"""Small scenarios of several kinds, and their reports."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import MagicMock

import pytest
import yaml
from support.report_pages import ReportPage

import shipram
from shipram.presentation.page import Page
from shipram.presentation.report import causes, closing, remedies, studies, topics, writing
from shipram.presentation.report.review import Review

SCENARIOS = {
    "common cause": """
horizon: 1 y
components: {pump: {copies: 2, failure: {mean: 2000}, repair: {mean: 20}}}
common_cause: {cc: {members: [pump1, pump2], beta: 0.1}}
functions: {cooling: {any: [pump1, pump2]}}
measures: [{measure: mean_availability, of: cooling}]
""",
    "phases": """
horizon: 5 y
voyage: {phases: [{name: sea, duration: 60 d}, {name: port, duration: 13 d, port: true}]}
components:
  cooler: {failure: {mean: 990}, repair: {mean: 10}}
  crane: {failure: {mean: 2000}, repair: {mean: 10}}
functions: {ship: {by_phase: {sea: cooler, port: crane}}}
measures:
  - {measure: [downtime, failures], of: ship, during: sea}
  - {measure: mean_unavailability, of: crane}
targets:
  - {measure: downtime, of: ship, during: sea, at_most: 200 h}
  - {measure: mean_unavailability, of: crane, at_most: 2 %}
""",
    "store": """
horizon: 1 y
voyage: {phases: [{name: depart, duration: 1 h}, {name: rest, duration: 729 h}]}
stores: {kits: {stock: 99, lead_time: {fixed: 60 d}}}
components: {vfd: {failure: {mean: 2182}, repair: {mean: 8}, store: kits}}
measures: [{measure: mean_unavailability, of: vfd, during: depart}]
""",
    "simulated": """
horizon: 2 y
parameters: {life: {value: 2000, range: [2000, 4000]}}
crews: {team: 1}
stores: {kits: {stock: 1, lead_time: {fixed: 30 d}}}
components:
  dg:
    copies: 3
    capacity: 2 MW
    failure: {weibull: {shape: 2, scale: $life}}
    repair: {mean: 40}
    crew: team
    store: kits
    maintenance: {every: 1500, duration: 8, crew: team}
capacities: {power: {sum: [dg1, dg2, dg3], demand: 4 MW}}
tasks: {sail: {levels: [{when: power, degree: 1}], cost_per_hour: 1000, cost_per_loss: 5000}}
measures:
  - {measure: [shortfall, downtime, failures], of: power}
  - {measure: loss, of: sail}
targets: [{measure: shortfall, of: power, at_most: 5000}]
""",
    "uncertain": """
horizon: 1000
components: {seal: {failure: {mean: 100000}, error_factor: 3}}
measures: [{measure: unreliability, of: seal}]
targets: [{measure: unreliability, of: seal, at_most: 2 %}]
""",
    "long run": """
crews: {team: 1}
components:
  supply: {failure: {mean: 990}, repair: {mean: 10}, delay: {mean: 30}}
  pump: {failure: {mean: 990}, repair: {mean: 10}}
  valve: {failure: {mean: 1000}, repair: {mean: 1}, crew: team}
functions: {flow: {all: [valve, pump, supply]}}
measures: [{measure: steady_availability, of: flow}]
targets: [{measure: steady_availability, of: flow, at_least: 95.06 %}]
""",
}


class Report(NamedTuple):
    scenario: shipram.Scenario
    markup: str
    page: ReportPage
    sheets: dict
    validation: shipram.Validation
    review: Review


def reported(scenario, **options):
    """The report without its pictures, which take most of the time; and its sheets as records."""
    sheets = {}

    def keep(tables):
        sheets.update(tables)
        return b""

    painters = ("picture_of", "bars_picture", "layout_picture", "new_axes", "paint")
    with TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patches:
        for module in (causes, closing, remedies, studies, topics, writing):
            for name in (name for name in painters if hasattr(module, name)):
                patches.setattr(module, name, MagicMock())
        patches.setattr(causes, "add_over_time", lambda page, review: None)
        patches.setattr(writing, "_add_sheets", lambda *_: None)
        patches.setattr(Page, "figure", lambda *_: None)
        patches.setattr("shipram.api.report.workbook", keep)
        writer = MagicMock(wraps=writing.report_page)
        patches.setattr("shipram.api.report.report_page", writer)
        file = Path(folder, "report.html")
        options = {"runs": 200, "neighbours": False, "workers": 1} | options
        validation = shipram.report(scenario, file, tables=file.with_suffix(".xlsx"), **options)
        markup = file.read_text(encoding="utf-8")
    return Report(
        scenario, markup, ReportPage(markup), sheets, validation, writer.call_args.args[0]
    )


def built(name, **changes):
    return shipram.build(yaml.safe_load(SCENARIOS[name]) | changes)


@cache
def report_on(name):
    """Of one of the `SCENARIOS`, or of a shipped one. It is shared, so do not change it."""
    return reported(built(name) if name in SCENARIOS else shipram.example(name))
