import base64
import dataclasses
import hashlib
import html
import os
import re
import shutil
import subprocess
import typing
from itertools import repeat

import openpyxl
import pytest
from matplotlib.figure import Figure
from support.building import ask, unit
from support.every_key import FAMILIES, documents

import shipram
from shipmodel.model import laws
from shipmodel.model.uncertainty import InputLaw
from shipram.presentation.page import Page
from shipram.presentation.report.laws import law_in_words
from shipram.presentation.views import View

NAMES = ["<script>alert(1)</script>", r"$\frac{a$ & [bold]b", "=SUM(A1)", "_泵 насос"]


@pytest.fixture(scope="module")
def awkward():
    return shipram.build(
        name="<b>Plant</b>",
        horizon=100,
        parameters={"x": {"value": 0.05, "range": [0.01, 0.1]}},
        components=dict.fromkeys(NAMES, unit("$x", 0.2)),
        functions={"top": {"at_least": 3, "of": NAMES}},
        measures=ask(["top", *NAMES[1:]], "availability", "mttf"),
    )


@pytest.fixture(scope="module")
def page(awkward, tmp_path_factory):
    file = tmp_path_factory.mktemp("report") / "report.html"
    assert shipram.report(
        awkward,
        file,
        vary={"x": [0.02, 0.04]},
        figures=file.parent / "figures",
        figure_format="svg",
    ).passed()
    return file


def words_of(file):
    """The page's text, without its markup."""
    body = file.read_text(encoding="utf-8").partition("<body>")[2].rpartition("<script>")[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", re.sub("</?data>", "", body))).split())


def test_the_sections_come_in_order_and_the_page_stands_alone(page):
    text = page.read_text(encoding="utf-8")
    sections = re.findall(r'<h2 id="([^"]+)">\d+\. ([^<]+)', text)
    assert [heading for _, heading in sections] == [
        "Causes",
        "Remedies",
        "Over time",
        "Redundancy",
        "Sensitivity",
        "All answers",
        "The system",
        "Input data",
        "Verification",
        "Assumptions and methods",
    ]
    assert re.findall(r'<a href="#([^"]+)">([^<]+)', text) == sections
    assert "Not shown" not in text and not re.search(r'(src|href)="(?!data:|#)', text)
    assert (page.parent / "figures" / "timeline.svg").exists()


def test_the_first_screen_answers_the_owner(command, write):
    """A supply that is down for 1 % of the time, and two pumps that are down for 10 % each."""
    file = write(
        "plant.yaml",
        """\
format: 1
components:
  supply: {failure: {mean: 990}, repair: {mean: 10}}
  pump: {copies: 2, failure: {weibull: {shape: 1, mean: 90}}, repair: {mean: 10}}
functions: {pumps: {any: [pump1, pump2]}, flow: {all: [supply, pumps]}}
measures: [{measure: steady_availability, of: flow}]
targets: [{measure: steady_availability, of: flow, at_least: 99 %}]
""",
    )
    words = "report", file, "-o", "a.html", "--tables", "a.xlsx"
    assert command(*words)[0] == 0
    summary, _, rest = words_of(file.with_name("a.html")).partition("Contents")
    for expected in (
        "98.0 % Availability of flow",  # 0.99 * 0.99
        "174 h Hours down a year",
        "26.0 Outages a year",  # 8760 * 0.99 * (0.99 / 990 + 2 * 0.1 * 0.9 / 90)
        "missed Steady availability of flow must be at least 99 %, and is 98.0 %.",
        "flow is lost by one single failure: supply.",
        "Duplicate supply: saves 85.9 h a year",  # 8760 * 0.99 * (0.9999 - 0.99)
        "yes Simulation confirms the exact values",
    ):
        assert expected in summary
    assert "pump1, pump2 Weibull, shape 1, scale 90 h (mean 90 h) exponential, mean 10 h" in rest
    sheets = openpyxl.load_workbook("a.xlsx").sheetnames
    assert {"answers", "remedies", "downtime", "validate targets", "Components"} <= set(sheets)
    assert command(*words, "--strict", "--runs", 100)[0] == 1


def test_a_disagreement_is_on_the_first_screen(tmp_path):
    wrong = {"measure": "mttf", "of": "a", "printed": {"value": 12, "source": "illustrative"}}
    shipram.report(
        shipram.build(components={"a": unit(0.1)}, measures=[wrong]), tmp_path / "a.html", runs=200
    )
    assert "Do not rely on this report" in words_of(tmp_path / "a.html").partition("Contents")[0]


@pytest.mark.parametrize("law", [*typing.get_args(laws.Law), *typing.get_args(InputLaw)])
def test_every_law_can_be_said_with_all_its_numbers(law):
    samples = {float: iter([0.25, 0.5, 0.75, 0.125]), bool: repeat(False)}
    values = [
        next(samples[field.type])
        if field.type in samples
        else (0.375,)
        if field.name != "law"
        else laws.Fixed(7)
        for field in dataclasses.fields(law)
    ]
    said = law_in_words(law(*values))
    for i, value in enumerate(values):
        if isinstance(value, float):
            assert law_in_words(law(*values[:i], 0.9 * value, *values[i + 1 :])) != said


def test_names_stay_text_in_pages_plots_and_csv(page, awkward, tmp_path):
    text = page.read_text(encoding="utf-8")
    pictures = "".join(
        base64.b64decode(data).decode() for data in re.findall(r"base64,([^\"]+)", text)
    )
    assert (text + pictures).count("<script") == 1 and "<b>Plant" not in text
    assert all(
        html.escape(name) in text and html.escape(name, quote=False) in pictures for name in NAMES
    )
    result = shipram.solve(awkward)
    result.save(tmp_path / "out.csv")
    assert ",'=SUM(A1)," in (tmp_path / "out.csv").read_text(encoding="utf-8")
    assert NAMES[1] in repr(result)


PROBE = """<script>addEventListener("load", () => {
  const table = [...document.querySelectorAll("table")].at(-1);
  const shown = () => [...table.tBodies[0].rows].filter(row => row.offsetHeight);
  const seen = [[...document.images].filter(i => !i.naturalWidth).length, shown().length];
  table.parentNode.querySelector(".fold").click();
  seen.push(shown().length);
  for (let click = 0; click < 2; click++) {
    table.querySelector("th button").click();
    seen.push(shown()[0].cells[0].textContent);
  }
  document.title = seen.join(" | ");
})</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_chromium_shows_the_pictures_and_sorts_and_folds_tables(awkward, tmp_path):
    """Under the page's own policy, which is only widened by the probe."""
    page = Page("probe")
    page.figure("system", shipram.draw(awkward).figure, "names of all kinds")
    cells = [*(f"{i} [0, 99]" for i in range(10, 27)), "1,200", "3e-05", "9"]
    page.table(View("", {"hours": cells}))
    script = PROBE.removeprefix("<script>").removesuffix("</script>")
    signature = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    text = page.html().replace("script-src", f"script-src 'sha256-{signature}'") + PROBE
    (tmp_path / "probe.html").write_text(text, encoding="utf-8")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run "
        "--disable-background-networking --disable-component-update --disable-sync"
    )
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " --no-sandbox"  # Chromium does not start as root without it
    words = [
        "chromium",
        *flags.split(),
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
        (tmp_path / "probe.html").as_uri(),
    ]
    shown = subprocess.run(words, capture_output=True, text=True, timeout=120).stdout
    assert "<title>0 | 10 | 20 | 3e-05 | 1,200</title>" in shown


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("layout_integrated", "Survival of full after 1 hit"),
        ("degradation", "A chain of"),
        ("steering_tree", "basic events"),
    ],
)
@pytest.mark.slow
def test_other_kinds_of_scenario_get_their_report(tmp_path, name, expected):
    shipram.report(shipram.example(name), tmp_path / "report.html", runs=200)
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<img") >= 3
    assert expected in words_of(tmp_path / "report.html").partition("Contents")[0]


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_every_key_gets_into_a_report(tmp_path, family):
    limits = shipram.Limits(states=3000, events=50_000)
    for document in documents(tmp_path, [family], 2):
        files = {"path": tmp_path / "a.html", "tables": tmp_path / "a.xlsx"}
        shipram.report(shipram.build(document), **files, runs=40, neighbours=False, limits=limits)
        assert not re.search(r"\0|\bnan\b", words_of(files["path"]))


def test_results_plot_onto_a_given_axis_and_become_arrays():
    result = shipram.solve(
        shipram.build(components={"a": unit(1)}, measures=ask("a", "reliability", at=[0, 1, 2]))
    )
    ax = Figure().subplots()
    assert result.plot(ax) is ax
    assert ax.lines[0].get_ydata() == pytest.approx(result.to_arrays()["value"])
