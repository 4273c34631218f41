import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from rich.progress import Progress

import shipram
from shipram.cli import progress as cli_progress
from shipram.cli.commands import shipram_command
from shipram.examples import example_files

FILES = example_files()
USES = {
    "solve": ["cooling"],
    "simulate": ["cooling", "--runs", "1e3", "--confidence", "99%"],
    "validate": ["rankine_1", "--runs", 2000],
    "trace": ["cooling", "--seed", 2, "--run", 5],
    "downtime": ["cooling", "--runs", 200],
    "redundancy": ["cooling"],
    "rank": ["rankine_2", "--top", 3, "--by", "reduction_worth"],
    "cutsets": ["rankine_2"],
    "sweep": [
        "network_1",
        "--vary",
        "failure_rate=1e-5:1e-3:3:log",
        "--vary",
        "repair_rate=0.01,0.1",
        "--of",
        "wps1",
        "--runs",
        20,
    ],
    "tornado": ["network_1"],
    "sobol": ["network_1", "--samples", 8, "--range", "failure_rate=1e-5:1e-4"],
    "improve": ["rankine_1", "--budget", 1],
    "compare": [
        "rankine_1",
        FILES["rankine_2"],
        "--measure",
        "availability",
        "--at",
        "1 y",
        "--runs",
        200,
    ],
    "vulnerability": ["three_by_three", "--terms"],
    "reroute": ["layout_integrated", "--reach", 1, "--top", 2],
    "supply": ["network_6"],
    "costs": ["computer_a"],
    "spares": ["spare_parts", "--target", "80%"],
}


@pytest.mark.parametrize("name", USES)
def test_every_result_prints_saves_and_loads(command, tmp_path, name):
    example, *options = USES[name]
    outputs = [f"out.{suffix}" for suffix in ("json", "csv", "html", "png")]
    status, printed, _ = command(
        name,
        FILES[example],
        *options,
        "--json",
        *(word for file in outputs for word in ("-o", file)),
    )
    assert status == 0
    assert printed["results"]
    assert printed["scenario_hash"]
    assert printed["versions"]["numba"]
    loaded = shipram.load_results("out.json")
    assert loaded.to_dict() == printed and len(loaded.to_frame()) == len(printed["results"])
    assert "─" in repr(loaded) and "<table>" in loaded._repr_html_()
    assert sorted(file.name for file in tmp_path.iterdir()) == sorted(outputs)


def test_json_spells_infinity_and_gives_reasons(command, write):
    text = (
        "format: 1\ncomponents: {a: {}}\nmeasures: [{measure: mttf, of: a}, {measure: "
        "mean_down_time, of: a}]"
    )
    infinite, undefined = command("solve", write("a.yaml", text), "--json")[1]["results"]
    assert infinite["value"] == "inf"
    assert undefined["value"] is None
    assert "never down" in undefined["reason"]
    assert command("solve", "a.yaml", "--measure", "mean_down_time")[0] == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solv"], "Did you mean 'solve'"),
        ([], "Why is it down?"),
        (["solve"], "Missing argument"),
        (["solve", FILES["cooling"], "--mesure", "mttf"], "--measure"),
        (["simulate", FILES["cooling"], "--runs", "2.5"], "expected a whole number"),
        (["solve", FILES["cooling"], "--set", "x"], "expected NAME=VALUE"),
        (["spares", FILES["spare_parts"]], "--target"),
        (["solve", "missing.yaml"], "no such file"),
        (["solve", "."], "cannot be read"),
        (["simulate", FILES["cooling"], "--run", "5"], "does not take it"),
        (["simulate", FILES["cooling"], "--runs", "0"], "runs must be"),
        (["simulate", FILES["cooling"], "--confidence", "95"], "between 0 and 1"),
        (["simulate", FILES["cooling"], "--engine", "simpi"], "Did you mean 'simpy'"),
        (["solve", FILES["cooling"], "--set", "x=1"], "unknown parameter"),
        (["solve", FILES["cooling"], "--limit", "state=1"], "Did you mean 'states'"),
        (["solve", FILES["cooling"], "-o", "no/such/out.json"], "cannot be written"),
        (["solve", FILES["cooling"], "--time", "3"], "fault-tree files"),
        (["sweep", FILES["network_1"], "--vary", "failure_rate=1:2"], "FROM:TO:COUNT"),
        (["convert", FILES["rankine_2"], "-o", "a.xml"], "cannot take"),
        (["example", "rankin_1"], "Did you mean 'rankine_1'"),
    ],
)
def test_bad_usage_exits_with_2_and_a_fix(command, words, message):
    status, out, err = command(*words)
    assert (status, out) == (2, "") and message in err


def test_examples_come_with_their_tables_and_overwrite_nothing(command, write):
    assert "rankine_4" in command("example")[1]
    assert command("example", "patrol_manned")[0] == 0 and "150" in command("check", ".")[1]
    write("opv_fmea.csv", "mine")
    assert command("example", "patrol_manned")[0] == 2


def test_check_lists_every_bad_file(command, write):
    write("good.yaml", "format: 1\ncomponents: {a: {}}")
    write("first.yaml", "format: 1\ncomponents: {a: {falure: 1}}")
    write("second.yaml", "format: 1\nhorizon: soon\ncomponents: {a: {}}")
    status, _, err = command("check", ".")
    assert status == 2
    assert "2 of 3 files" in err
    assert "first.yaml:2" in err
    assert "second.yaml:2" in err


def test_the_progress_bar_never_stands_full(monkeypatch):
    states = []
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True, raising=False)
    monkeypatch.setattr(Progress, "add_task", _spying(Progress.add_task, states))
    with cli_progress.progress_bar() as progress:
        progress("runs", 5, 10)
        assert states[0].percentage == 50
        progress("runs", 10, 10)
        assert states[0].total is None and not states[0].finished


def _spying(add_task, tasks):
    def spy(bar, *arguments):
        number = add_task(bar, *arguments)
        tasks.append(bar.tasks[number])
        return number

    return spy


def test_a_converted_scenario_still_finds_its_table(command):
    assert (
        command("convert", FILES["network_1"], "--set", "failure_rate=2e-4", "-o", "copy.yaml")[0]
        == 0
    )
    assert shipram.load("copy.yaml") == shipram.load(FILES["network_1"], {"failure_rate": 2e-4})


@pytest.mark.parametrize(
    ("name", "needless"),
    [
        ("check", {"scipy", "numba", "networkx", "simpy", "matplotlib"}),
        ("solve", {"networkx", "simpy", "matplotlib", "simulator.compiled"}),
    ],
)
def test_a_command_imports_only_what_it_needs(name, needless):
    script = (
        f"import sys, shipram.cli; shipram.cli.main([{name!r}, {str(FILES['cooling'])!r}]); "
        "print(*sys.modules, file=sys.stderr)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "shipmodel.source" in loaded.split() and not needless & set(loaded.split())


def test_help_imports_nothing_heavy():
    script = (
        "import sys, shipram.cli; shipram.cli.main(['--help']); "
        "print({'numpy', 'numba', 'rich'} & set(sys.modules), file=sys.stderr)"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
        == "set()\n"
    )


def test_the_help_lists_every_command_under_a_heading(command):
    status, out, _ = command("--help")
    assert status == 0 and command("-h")[1] == out and "  Why is it down?:\n    downtime " in out
    assert re.findall(r"^    ([a-z]+) ", out, re.MULTILINE) == list(shipram_command.commands)
    assert command("--version")[:2] == (0, f"shipram {shipram.__version__}\n")


@pytest.mark.parametrize("name", shipram_command.commands)
def test_the_example_in_each_help_runs(command, tmp_path, name):
    status, out, _ = command(name, "--help")
    program, *words = shlex.split(out.partition("Example:")[2])
    assert (status, program, words[0]) == (0, "shipram", name)
    comes_with = {"opv_fmea.csv": "patrol_manned", "pump_log.csv": "sea_water"}
    for word in words:
        if (example := comes_with.get(word, word.removesuffix(".yaml"))) in FILES:
            command("example", example)
    status, out, err = command(*words)
    assert status == 0 and out, err


@pytest.mark.parametrize("words", [["-o=out.json"], ["-oout.json"], ["--output=out.json"]])
def test_an_option_may_be_joined_to_its_value(command, tmp_path, words):
    assert command("solve", *words, FILES["three_by_three"])[0] == 0
    assert [file.name for file in tmp_path.iterdir()] == ["out.json"]


@pytest.mark.skipif(not shutil.which("bash") or os.name != "posix", reason="needs bash")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("sw", "sweep"),
        ("simulate x.yaml --prec", "--precision"),
        ("solve x.yaml --measure stockout", "stockout_probability"),
        ("example dp2_p", "dp2_plant"),
    ],
)
def test_bash_completes_commands_options_and_names(command, typed, offered):
    assert command("completion", "bash", "-o", "completion.bash")[0] == 0
    script = (
        f"source completion.bash; COMP_WORDS=(shipram {typed}); COMP_CWORD={len(typed.split())}; "
        "_shipram_completion shipram; echo ${COMPREPLY[@]}"
    )
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", script], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.stdout.split() == [offered], done.stderr


def test_the_shipped_schema_is_current(command):
    """If not: shipram schema -o shipram/scenario.schema.json"""
    assert (
        command("schema")[1] == (Path(shipram.__file__).parent / "scenario.schema.json").read_text()
    )
