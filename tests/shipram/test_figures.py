"""Figures say what is so: their bars, axes and legends."""

import pytest
from support.building import ask, unit

import shipram
from shipmodel.derived.copies import copies_in


def labels(ticks):
    return [tick.get_text() for tick in ticks]


def legend_of(ax):
    return labels(ax.get_legend().get_texts())


@pytest.fixture(scope="module")
def plant():
    parts = {"port_pump": unit(0.01, 0.1), "stbd_pump": unit(0.01, 0.1), "valve": unit(0.002, 0.1)}
    return shipram.build(
        horizon=1000,
        parameters={"rate": {"value": 0.003, "range": [0.001, 0.01]}},
        components=parts | {"lamp": unit("$rate", 0.1), "idler": unit(0.05, 0.1)},
        functions={"flow": {"all": list(parts)}, "other": {"all": ["idler", "lamp"]}},
        measures=ask(["flow", "other"], "mean_availability"),
    )


def test_copies_have_the_same_data_and_names_that_differ_only_by_place():
    same, other = unit(0.01, 0.1), unit(0.02, 0.1)
    names = ["dg1_engine", "dg2_engine", "port_fan_a", "stbd_fan_b", "cooler", "e1", "e2"]
    scenario = shipram.build(components=dict.fromkeys(names, same) | {"dg3_engine": other})
    assert copies_in(scenario) == {
        "dg*_engine": ("dg1_engine", "dg2_engine"),
        "*_fan_*": ("port_fan_a", "stbd_fan_b"),
    }


def test_declared_copies_and_tags_are_copies_however_short_their_names():
    same = unit(0.01, 0.1)
    names = ["P101A", "P101B", "P102A", "shaft_p", "shaft_s"]
    scenario = shipram.build(components=dict.fromkeys(names, same) | {"e": same | {"copies": 2}})
    assert copies_in(scenario) == {
        "P101*": ("P101A", "P101B"),
        "shaft_*": ("shaft_p", "shaft_s"),
        "e*": ("e1", "e2"),
    }


def test_like_rows_of_two_sides_are_copies(write):
    write("parts.csv", "System,Part,MTBF,MTTR\nShaft P,VFD,900,9\nShaft S,VFD,900,9\n")
    scenario = shipram.load(write("plant.yaml", "format: 1\nfmea: {table: parts.csv}\n"))
    assert copies_in(scenario) == {"shaft_*.vfd": ("shaft_p.vfd", "shaft_s.vfd")}


def test_the_hours_of_copies_add_up_in_one_bar_also_from_a_saved_result(plant, tmp_path):
    found = shipram.downtime(plant, runs=500)
    found.save(tmp_path / "a.json")
    ax = shipram.load_results(tmp_path / "a.json").plot()
    assert labels(ax.get_yticklabels()) == ["*_pump (2 units)", "valve"]
    pumps = sum(row["hours"] for row in found if "pump" in row["component"])
    assert ax.patches[0].get_width() == pytest.approx(pumps)


def test_the_importance_of_copies_is_not_added_up(plant):
    found = shipram.rank(plant)
    ax = found.plot()
    assert labels(ax.get_yticklabels()) == ["*_pump (each of 2)", "valve"]
    assert ax.patches[0].get_width() == pytest.approx(found[0]["criticality"])


@pytest.mark.parametrize(
    ("horizon", "unit_name", "hours"), [(100, "h", 1), (8760, "days", 24), (262800, "years", 8760)]
)
def test_a_long_axis_is_in_days_or_years_and_its_data_in_hours(horizon, unit_name, hours):
    asked = ask("a", "reliability", at=[0, horizon / 2, horizon])
    ax = shipram.solve(shipram.build(components={"a": unit(1 / horizon)}, measures=asked)).plot()
    assert ax.get_xlabel() == f"time ({unit_name})"
    assert ax.lines[0].get_xdata()[-1] == horizon
    shown = [float(text.replace(",", "")) for text in labels(ax.get_xticklabels())]
    assert [hours * each for each in shown] == pytest.approx(list(ax.get_xticks()))


def test_a_timeline_has_the_system_on_top_and_only_what_took_it_down():
    def fixed(life, repair):
        return {"failure": {"fixed": life}, "repair": {"fixed": repair}}

    scenario = shipram.build(
        horizon=30,
        components={"a": fixed(10, 10), "b": fixed(15, 2), "c": fixed(14, 10), "d": {}},
        functions={
            "ab": {"any": ["a", "b"]},
            "cd": {"any": ["c", "d"]},
            "top": {"all": ["ab", "cd"]},
        },
    )
    run = shipram.trace(scenario)
    ax = run.plot()
    assert sorted(run.about["mattered"]) == ["a", "b"]
    assert labels(ax.get_yticklabels())[0] == "top" and "c" not in labels(ax.get_yticklabels())
    (outage,) = ax.collections[0].get_paths()
    assert (outage.get_extents().x0, outage.get_extents().x1) == (15, 17)


PICTURES = {
    "simulate": lambda plant: shipram.simulate(plant, runs=50),
    "curve": lambda plant: shipram.simulate(
        plant.with_measures(ask("flow", "availability", at=[1, 10, 100])), runs=50
    ),
    "validate": lambda plant: shipram.validate(plant, runs=20),
    "trace": shipram.trace,
    "downtime": lambda plant: shipram.downtime(plant, runs=50),
    "tornado": lambda plant: shipram.tornado(plant.with_measures(ask("other", "mttf"))),
    "improve": lambda plant: shipram.improve(plant, budget=1),
    "optimise": lambda _: shipram.optimise(shipram.example("drive_belt"), {"age": (100, 2000)}),
}


@pytest.mark.parametrize("name", PICTURES)
def test_every_line_marker_and_band_is_in_the_legend(plant, name):
    ax = PICTURES[name](plant).plot()
    drawn = [each for each in (*ax.lines, *ax.collections) if each.get_label()]
    unlisted = [each for each in drawn if each.get_label() not in legend_of(ax)]
    # The rule under a timeline's system is no datum.
    assert drawn and len(unlisted) == (name == "trace")
