"""Measure the harness itself: python tests/calibrate.py [coverage] [power] [false-alarms]. Prints Markdown."""

import sys
from collections import defaultdict
from itertools import product

from loky import get_reusable_executor
from support import coverage, faults

import shipram
from shipram.examples import example_files
from simulator.runner import Runner
from validation import harness

LEVELS, SEEDS = (1e-1, 1e-2, 1e-4, 1e-6), range(1000)


def _coverage(model, level, mode):
    return coverage.covered(coverage.MODELS[model](level), mode, SEEDS)


def measure_coverage(pool):
    cases, lowest = list(product(coverage.MODELS, LEVELS, coverage.MODES)), defaultdict(dict)
    for (model, _, mode), shares in zip(cases, pool.map(_coverage, *zip(*cases, strict=True)), strict=True):
        for measure, share in shares.items():
            row = lowest[measure + " (long-tailed repair)" * (model == "skewed")]
            row[mode] = min(share, row.get(mode, 1))
    print(f"| Measure | {' | '.join(coverage.MODES)} |\n|---|{'---|' * len(coverage.MODES)}")
    for measure, row in lowest.items():
        print(
            f"| {measure} | {' | '.join(f'{100 * row[mode]:.1f}' if mode in row else '' for mode in coverage.MODES)} |"
        )
    return min(share for row in lowest.values() for share in row.values()) >= 0.935


def _caught(name):
    right, wrong = faults.planted(name)
    return sum(faults.is_caught(right, wrong, seed, workers=1) for seed in range(100))


def measure_power(pool):
    counts = dict(zip(faults.FAULTS, pool.map(_caught, faults.FAULTS), strict=True))
    print(
        "| Planted fault | Caught, of 100 |\n|---|---|", *(f"| {name} | {n} |" for name, n in counts.items()), sep="\n"
    )
    return min(counts.values()) >= 95


def _alarms(name, standard, seeds):
    scenario = shipram.example(name)
    exact = shipram.solve(scenario).rows
    tables = (
        harness.verdicts(scenario, exact, harness.simulate_twice(scenario, standard, Runner(s, 1)), standard)
        for s in seeds
    )
    return [any(row.verdict == "disagrees" for row in table) for table in tables]


def measure_false_alarms(pool, stated=0.2, seeds=range(30)):
    """A rate of 0.001 would take many thousands of validations to see, so the stated rate is raised."""
    names = [name for name in example_files() if not shipram.example(name).no_exact]
    standard = harness.Standard(
        false_alarm=stated, rows=sum(len(shipram.example(name).measures) for name in names), runs=200
    )
    alarms = sum(map(any, zip(*pool.map(_alarms, names, [standard] * len(names), [seeds] * len(names)), strict=True)))
    print(
        f"{alarms} of {len(seeds)} validations of {standard.rows} rows raised an alarm, at a stated rate of {stated}."
    )
    return alarms <= stated * len(seeds)


if __name__ == "__main__":
    parts = {"coverage": measure_coverage, "power": measure_power, "false-alarms": measure_false_alarms}
    results = [parts[name](get_reusable_executor()) for name in sys.argv[1:] or parts]
    sys.exit(not all(results))
