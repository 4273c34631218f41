"""Runs the benchmarks that are named, or all."""

import argparse
from pathlib import Path

from benchmarks import capacity, exact, plant, simulation, startup, trees, uncertainty

BENCHMARKS = {
    each.__name__: each
    for each in (
        startup.startup,
        simulation.engines,
        simulation.studies,
        simulation.scaling,
        simulation.rare,
        exact.million,
        exact.chains,
        exact.general,
        exact.patrol,
        exact.survival,
        capacity.capacity,
        uncertainty.uncertain_plant,
        plant.plant,
        plant.rare_in_plant,
    )
}
WITH_MODELS = {
    "aralia": trees.aralia,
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
# cimba cannot compile its model once our engine has run in this process, so `engines` goes first.
for name in sorted(names, key=lambda name: name != "engines"):
    if name in BENCHMARKS:
        BENCHMARKS[name]()
    elif name in WITH_MODELS and options.models:
        WITH_MODELS[name](options.models)
    else:
        parser.error(f"'{name}' is unknown, or needs --models")
