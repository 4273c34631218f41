import base64
import html
import os
import re
import shutil
import subprocess

import pytest
from matplotlib.figure import Figure
from support.building import ask, unit

import shipram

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


def test_the_page_opens_with_the_answer_and_stands_alone(page):
    text = page.read_text(encoding="utf-8")
    assert (
        text.index("The availability of top at 100 h is 0.8192")
        < text.index("Simulation confirms")
        < text.index("<table>")
    )
    for heading in (
        "Over time",
        "The system",
        "Weak points",
        "Cut sets",
        "Sweep",
        "One run",
        "Assumptions",
    ):
        assert f"<h2>{heading}" in text
    assert "Not shown" not in text and not re.search(r'(src|href)="(?!data:)', text)
    assert (page.parent / "figures" / "timeline.svg").exists()


def test_names_stay_text_in_pages_plots_and_csv(page, awkward, tmp_path):
    text = page.read_text(encoding="utf-8")
    pictures = "".join(
        base64.b64decode(data).decode() for data in re.findall(r"base64,([^\"]+)", text)
    )
    assert "<script" not in text + pictures and "<b>" not in text
    assert all(
        html.escape(name) in text and html.escape(name, quote=False) in pictures for name in NAMES
    )
    result = shipram.solve(awkward)
    result.save(tmp_path / "out.csv")
    assert ",'=SUM(A1)," in (tmp_path / "out.csv").read_text(encoding="utf-8")
    assert NAMES[1] in repr(result)


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_chromium_shows_every_picture(page, tmp_path):
    probe = (
        "<script>onload = () => document.title = 'broken ' + "
        "[...document.images].filter(i => !i.naturalWidth).length</script>"
    )
    (tmp_path / "probe.html").write_text(
        re.sub(r"<meta http-equiv[^>]*>", probe, page.read_text(encoding="utf-8")), encoding="utf-8"
    )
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
    assert "<title>broken 0</title>" in shown and shown.count("<img") >= 7


@pytest.mark.parametrize("name", ["layout_integrated", "degradation", "steering_tree"])
def test_other_kinds_of_scenario_get_their_report(tmp_path, name):
    shipram.report(shipram.example(name), tmp_path / "report.html", runs=200)
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<img") >= 3


def test_results_plot_onto_a_given_axis_and_become_arrays():
    result = shipram.solve(
        shipram.build(components={"a": unit(1)}, measures=ask("a", "reliability", at=[0, 1, 2]))
    )
    ax = Figure().subplots()
    assert result.plot(ax) is ax
    assert ax.lines[0].get_ydata() == pytest.approx(result.to_arrays()["value"])
