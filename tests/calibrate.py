"""Measure the harness itself, and print the tables as Markdown.

python tests/calibrate.py [PART ...], where the parts are listed at the end of this file
"""

import math
import sys
import tempfile
from collections import defaultdict
from functools import partial
from itertools import product
from pathlib import Path
from statistics import mean, median

from loky import get_reusable_executor
from support import coverage, faults, fleets, long_outages, small_groups, uncertain_coverage

import shipram
from shipram.examples import example_files
from simulator.running.runner import Runner
from validation import harness

LEVELS, SEEDS = (1e-1, 1e-2, 1e-4, 1e-6), range(1000)
# The long outages that are expected in all runs together. Other seeds were used in development.
LONG_OUTAGES, LONG_OUTAGE_SEEDS = (0.5, 3), range(1000, 1400)
REMARKS = {
    "skewed": " (long-tailed repair)",
    "hidden": " (hidden failures)",
    "lopsided": " (a rare, large loss)",
    "bridged": " (half of it unprobed)",
}


def _coverage(model, level, mode):
    make = (coverage.MODELS | coverage.PROBED_MODELS)[model]
    return coverage.intervals(make(level), mode, SEEDS)


def _width(width):
    if width == math.inf:
        return "none"
    return f"{100 * width:.0f} %" if width < 1 else f"{float(f'{width:.1e}'):,g} x"


def measure_coverage(pool, models=coverage.MODELS, modes=coverage.MODES):
    cases = list(product(models, LEVELS, modes))
    table = defaultdict(lambda: defaultdict(dict))
    for (model, level, mode), found in zip(
        cases, pool.map(_coverage, *zip(*cases, strict=True)), strict=True
    ):
        for measure, each in found.items():
            table[measure + REMARKS.get(model, "")][mode][level] = each
    print(f"| Measure | {' | '.join(f'{mode} | 1e-2 | 1e-6' for mode in modes)} |")
    print("|---" * (1 + 3 * len(modes)) + "|")
    lowest = []
    for measure, row in table.items():
        cells = []
        for mode in modes:
            if mode in row:
                lowest.append(min(each.coverage for each in row[mode].values()))
                cells += [
                    f"{100 * lowest[-1]:.1f}",
                    _width(row[mode][1e-2].width),
                    _width(row[mode][1e-6].width),
                ]
            else:
                cells += [""] * 3
        print(f"| {measure} | {' | '.join(cells)} |")
    return min(lowest) >= 0.935


def _long_outages(model, mode, expected):
    scenario = long_outages.MODELS[model](expected / coverage.LONG_OUTAGE_RUNS)
    if mode == "--rare" and scenario.stores:  # it gives no interval where a store seldom runs out
        return {}
    if mode == "--rare" and any(rule.factor > 1 for rule in scenario.ageing_rules):
        return {}  # its branches hold thousands of failures, which takes too long
    return coverage.intervals(scenario, mode, LONG_OUTAGE_SEEDS)


def _long_outage_studies(expected):
    chance, seeds = expected / coverage.LONG_OUTAGE_RUNS, LONG_OUTAGE_SEEDS
    found = {
        f"`downtime`, {model}: {figure}": each
        for model in ("a store that runs out", "an undetected failure")
        for figure, each in coverage.repair_work(long_outages.MODELS[model](chance), seeds).items()
    }
    designs = long_outages.stockout(chance), long_outages.stockout(chance, stock=2)
    return found | {"`compare`, one more spare part": coverage.difference(*designs, seeds)}


def _lowest_and_widths(found):
    widths = ", ".join(_width(each.width) for each in found)
    return f"{100 * min(each.coverage for each in found):.1f} | {widths}" if found else " | "


def measure_long_outages(pool):
    modes, everything = coverage.LONG_OUTAGE_MODES, []
    print(f"| Long outage | Measure | {' | '.join(f'{mode} | Width' for mode in modes)} |")
    print("|---" * (2 + 2 * len(modes)) + "|")
    for model in long_outages.MODELS:
        table = defaultdict(lambda: defaultdict(list))
        cases = list(product([model], modes, LONG_OUTAGES))
        results = pool.map(_long_outages, *zip(*cases, strict=True))
        for (_, mode, _), found in zip(cases, results, strict=True):
            everything += found.values()
            for measure, each in found.items():
                table[measure][mode].append(each)
        for measure, row in table.items():
            cells = " | ".join(_lowest_and_widths(row[mode]) for mode in modes)
            print(f"| {model} | {measure} | {cells} |", flush=True)
    print("\n| Study | Coverage | Width |\n|---|---|---|")
    studies = list(pool.map(_long_outage_studies, LONG_OUTAGES))
    for name in studies[0]:
        everything += (found[name] for found in studies)
        print(f"| {name} | {_lowest_and_widths([found[name] for found in studies])} |")
    return min(each.coverage for each in everything) >= 0.93


def measure_stiff(pool, seeds=range(200)):
    seen = defaultdict(list)
    for large in (False, True):
        for found in pool.map(coverage.stiff, seeds, [large] * len(seeds)):
            for measure, judgement in found.items():
                seen[f"{measure}, with the trains" if large else measure].append(judgement)
    print("| Measure | Models | Coverage | Median width |\n|---|---|---|---|")
    for measure, judgements in seen.items():
        found = coverage.summed_up(judgements)
        print(
            f"| {measure} | {len(judgements)} | {100 * found.coverage:.1f} | "
            f"{_width(found.width)} |"
        )
    return (
        coverage.summed_up([each for judgements in seen.values() for each in judgements]).coverage
        >= 0.935
    )


def _caught(name):
    right, wrong = faults.planted(name)
    return sum(faults.is_caught(right, wrong, seed, workers=1) for seed in range(100))


def measure_power(pool):
    counts = dict(zip(faults.FAULTS, pool.map(_caught, faults.FAULTS), strict=True))
    print(
        "| Planted fault | Caught, of 100 |\n|---|---|",
        *(f"| {name} | {n} |" for name, n in counts.items()),
        sep="\n",
    )
    return min(counts.values()) >= 95


def _alarms(name, standard, seeds):
    scenario = shipram.example(name)
    exact = shipram.solve(scenario).rows
    tables = (
        harness.verdicts(
            scenario, exact, harness.simulate_twice(scenario, standard, Runner(s, 1)), standard
        )
        for s in seeds
    )
    return [any(row.verdict == "disagrees" for row in table) for table in tables]


def measure_false_alarms(pool, stated=0.2, seeds=range(30)):
    """A rate of 0.001 would take many thousands of validations to see, so the stated rate is
    raised.
    """
    names = [name for name in example_files() if not shipram.example(name).no_exact]
    standard = harness.Standard(
        false_alarm=stated,
        rows=sum(len(shipram.example(name).measures) for name in names),
        runs=200,
    )
    alarms = sum(
        map(
            any,
            zip(
                *pool.map(_alarms, names, [standard] * len(names), [seeds] * len(names)),
                strict=True,
            ),
        )
    )
    print(
        f"{alarms} of {len(seeds)} validations of {standard.rows} rows raised an alarm, at a "
        f"stated rate of {stated}."
    )
    return alarms <= stated * len(seeds)


def _print_trials(label, trials):
    compared = [each for each in trials if each.simulated]
    solved = [each for each in trials if each.solved.value is not None]
    cells = (
        label,
        len(trials),
        sum(each.relative_error <= 0.01 for each in trials),
        f"{sum(each.is_honest for each in compared)} of {len(compared)}",
        f"{100 * median(each.relative_error for each in solved):.2g} %",
        f"{100 * median(each.sharpness for each in compared):.2g} %",
        f"{median(each.seconds for each in trials):.1f} s",
        f"{max(each.seconds for each in trials):.0f} s",
    )
    print(f"| {' | '.join(map(str, cells))} |")


def measure_numerical(pool, seeds=range(1000, 1210)):
    trials = list(pool.map(small_groups.trial, seeds))
    print(
        "| Components | Scenarios | Error within 1 % | Honest | Median error | Median arm of the "
        "simulation | Median time | Longest |",
        "|---" * 8 + "|",
        sep="\n",
    )
    for count in (2, 3, 4):
        _print_trials(count, [each for each in trials if each.components == count])
    _print_trials("all", trials)
    for each in trials:
        if each.relative_error > 0.01 or (each.simulated and not each.is_honest):
            print(f"Missed: {each}")
    honest = [each.is_honest for each in trials if each.simulated]
    within = [each.relative_error <= 0.01 for each in trials]
    return min(sum(honest) / len(honest), sum(within) / len(within)) >= 0.95


def measure_fits(pool, counts=(5, 20, 100)):
    laws, designs = uncertain_coverage.LAWS, uncertain_coverage.DESIGNS
    cases = list(product(laws, designs, counts))
    seeds = [range(200 if law == "wear" else 1000) for law, _, _ in cases]
    shares = pool.map(uncertain_coverage.fit_coverage, *zip(*cases, strict=True), seeds)
    found = dict(zip(cases, shares, strict=True))
    print(f"| Law | {' | '.join(designs)} |", "|---" * (1 + len(designs)) + "|", sep="\n")
    for law in laws:
        cells = (", ".join(f"{100 * found[law, d, n]:.1f}" for n in counts) for d in designs)
        print(f"| {law} | {' | '.join(cells)} |", flush=True)
    return min(found.values()) >= 0.93


def _records_coverage(name):
    if name in fleets.REPAIRS:
        return fleets.repair_coverage(name, SEEDS)
    with tempfile.TemporaryDirectory() as folder:
        return fleets.form_coverage(name, SEEDS, Path(folder))


def _trend_row(truth, designs=((1, 12), (3, 10), (30, 3))):
    """`truth` is a kind of lives without a trend, the shape of a power-law process, or kijima2."""
    has_trend = truth not in fleets.WITHOUT_TREND
    rates = partial(fleets.found_trends if has_trend else fleets.false_trends, truth)
    cells = ("{:.1%}, {:.1%}".format(*rates(*design, SEEDS)).replace("%", "") for design in designs)
    return f"| {truth} | {' | '.join(cells)} |"


def measure_records(pool):
    names = [*fleets.FORMS, *fleets.REPAIRS]
    shares = list(pool.map(_records_coverage, names))
    for name, each in zip(names, shares, strict=True):
        print(f"| {name} | {', '.join(f'{100 * share:.1f}' for share in each)} |")
    print(*pool.map(_trend_row, [*fleets.WITHOUT_TREND, 1.5, 2.2, 3, "kijima2"]), sep="\n")
    return min(map(min, shares)) >= 0.93


def _print_shares(label, trials):
    names = dict.fromkeys(name for trial in trials for name in trial)
    given = {name: [bool(trial[name]) for trial in trials if name in trial] for name in names}
    cells = (f"{name} {100 * mean(each):.1f} of {len(each)}" for name, each in given.items())
    print(f"{label}: {', '.join(cells)}", flush=True)
    return min(map(mean, given.values()))


def measure_spreads(pool, seeds=range(200)):
    lowest = []
    for expected, runs in ((1, 200), (1, 10), (0.01, 400)):
        trials = pool.map(partial(uncertain_coverage.spread_covers, expected, runs), seeds)
        lowest.append(_print_shares(f"{expected} a year, {runs} runs", list(trials)))
    for runs in (100, 10_000):
        trials = pool.map(partial(uncertain_coverage.percentiles_cover, runs), range(1000))
        lowest.append(_print_shares(f"percentiles of {runs} runs", list(trials)))
    return min(lowest) >= 0.935


if __name__ == "__main__":
    parts = {
        "coverage": measure_coverage,
        "probes": partial(measure_coverage, models=coverage.PROBED_MODELS, modes=coverage.PROBED),
        "long-outages": measure_long_outages,
        "stiff": measure_stiff,
        "power": measure_power,
        "false-alarms": measure_false_alarms,
        "numerical": measure_numerical,
        "fits": measure_fits,
        "records": measure_records,
        "spreads": measure_spreads,
    }
    results = [parts[name](get_reusable_executor()) for name in sys.argv[1:] or parts]
    sys.exit(not all(results))
