"""The manual's examples run, and its reference pages name everything.

In each page, in order and in one folder: a yaml or text block that starts with `# NAME.ext` is
saved under that name, python blocks are executed, and so are the `$ shipram` lines of console
blocks.
"""

import re
import shlex
from pathlib import Path

import pytest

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


def exact_part(line):
    """A line of output without its simulated values, which the seed decides. A verdict stays."""
    uncertain = r"\S+ (% )?\[[-\d.e+]+, [-\d.e+inf]+\]|\S+ ± \S+"
    return re.sub(uncertain, "simulated", " ".join(line.split()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, command, write):
    text, namespace = page.read_text(encoding="utf-8"), {}
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists(), target
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.S | re.M):
        if kind in ("yaml", "text") and (named := re.match(r"(?:#|//) (\w+\.\w+)\n", block)):
            write(named[1], block)
        elif kind == "python":
            exec(block, namespace)
        for line, shown in (
            re.findall(r"^\$ shipram (.*)\n((?:[^$].*\n|\n)*)", block, re.M)
            if kind == "console"
            else ()
        ):
            status, out, err = command(*shlex.split(line))
            assert status == (2 if shown.startswith("shipram:") else 0), (line, err)
            printed = {exact_part(each) for each in f"{out}\n{err}".splitlines()}
            assert {
                exact_part(each) for each in shown.splitlines() if each.strip("─ .")
            } <= printed, out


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
