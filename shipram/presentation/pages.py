"""The page for one result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from shipram.presentation.figures.pictures import picture_of
from shipram.presentation.page import Page
from shipram.presentation.views import views
from shipram.result_table import ResultTable


def result_page(result: ResultTable) -> str:
    """The HTML of one result: its findings, its picture and all its tables."""
    about = result.about
    page = Page(about.get("title", about["scenario"]))
    if about.get("findings"):
        page.lead(about["findings"])
    with page.optional():
        page.figure(about["command"], picture_of(result), "")
    for view in views(with_fields(result, findings=[], title="", most_shown=None)):
        page.table(view)
    page.heading("Seed and versions")
    page.items(provenance_lines(about))
    return page.html()


def with_fields(result: ResultTable, **fields: Any) -> ResultTable:
    """The result with these in its `about`, so that it is shown differently."""
    return replace(result, about={**result.about, **fields})


def provenance_lines(about: Mapping[str, Any]) -> list[str]:
    """The scenario's hash, the seed and the versions."""
    lines = [f"Scenario: {about['scenario']} (hash {about['scenario_hash']})."]
    if about.get("runs"):
        lines.append(f"Seed {about['seed']}; up to {about['runs']:,} runs for a row.")
    versions = ", ".join(f"{name} {version}" for name, version in about["versions"].items())
    return [*lines, f"Versions: {versions}."]
