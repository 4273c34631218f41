"""The manual's examples run, its links lead somewhere, and its reference pages name everything."""

import re
from pathlib import Path

import pytest
from support.manual import follow

import shipram
from shipram.cli.commands import shipram_command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
OPTIONS = {
    name
    for each in shipram_command.commands.values()
    for option in each.params
    for name in option.opts
    if name[0] == "-"
}


# The DP2 guide takes two minutes, so CI follows it, from the wheel.
QUICK = [page for page in PAGES if page.name != "plant.md"]


@pytest.mark.parametrize("page", QUICK, ids=lambda page: page.name)
@pytest.mark.slow
def test_examples_run_and_print_what_is_shown(page, command):
    assert follow(page, command) == []


@pytest.mark.parametrize(
    ("shown", "complaint"),
    [("No mistakes.\n", "does not print"), ("No errors.\n$ echo $?\n1\n", "exits with 0")],
)
def test_a_page_that_shows_something_else_is_noticed(shown, complaint, command, write):
    commands = "$ shipram example cooling\n$ shipram check cooling.yaml\n"
    (wrong,) = follow(Path(write("page.md", f"```console\n{commands}{shown}```\n")), command)
    assert complaint in wrong


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_the_paths_that_guide_a_maintainer_exist(page):
    paths = re.findall(r"`(\w+/[\w/.]*)`", (ROOT / page).read_text(encoding="utf-8"))
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("commands.md", [*shipram_command.commands, *OPTIONS]),
        ("api.md", shipram.__all__),
    ],
)
def test_the_reference_is_complete(page, names):
    code = " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs" / page).read_text(encoding="utf-8")))
    assert [name for name in names if not re.search(rf"(?<![\w-]){name}(?![\w-])", code)] == []


def test_the_api_reference_has_every_public_name():
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^::: shipram\.(\w+)$", page, re.M)) == set(shipram.__all__) - {"Sheet"}
