"""Runs the benchmarks that are named, or all."""

import argparse
from pathlib import Path

from benchmarks import (
    capacity,
    exact,
    growth,
    plant,
    precision,
    records,
    simulation,
    startup,
    trees,
    uncertainty,
)

BENCHMARKS = {
    each.__name__: each
    for each in (
        startup.startup,
        simulation.engines,
        precision.precision,
        simulation.studies,
        simulation.plant_profile,
        simulation.scaling,
        simulation.rare,
        exact.million,
        exact.chains,
        exact.general,
        exact.patrol,
        exact.survival,
        growth.growth,
        growth.refusals,
        growth.exact_points,
        capacity.capacity,
        uncertainty.uncertain_plant,
        records.records,
        plant.plant,
        plant.rare_in_plant,
    )
}
WITH_MODELS = {
    "aralia": trees.aralia,
    "shuffled": trees.shuffled,
    "galileo": trees.galileo,
    "uncertain_tree": uncertainty.uncertain_tree,
}

parser = argparse.ArgumentParser(
    prog="python -m benchmarks", description="Time shipram beside its peers."
)
parser.add_argument(
    "names", nargs="*", help=f"default: all of {', '.join([*BENCHMARKS, *WITH_MODELS])}"
)
parser.add_argument(
    "--models", type=Path, help="a folder with Aralia/*.xml, BSCU.xml and *.dft below it"
)
options = parser.parse_args()
names = options.names or [*BENCHMARKS, *(WITH_MODELS if options.models else ())]
# cimba cannot compile its model once our engine has run in this process, so its users go first.
for name in sorted(names, key=lambda name: name not in ("engines", "precision")):
    if name in BENCHMARKS:
        BENCHMARKS[name]()
    elif name in WITH_MODELS and options.models:
        WITH_MODELS[name](options.models)
    else:
        parser.error(f"'{name}' is unknown, or needs --models")
