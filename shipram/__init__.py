"""Availability of ship systems: solved exactly, simulated twice, with a verdict.

Names are imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from shipram.shadowing import PACKAGES, refuse_hidden

__version__ = "0.2.0"

_HOMES = {
    "shipmodel.source": ("load", "build"),
    "shipmodel.model.scenario": ("Scenario",),
    "shipmodel.errors": ("ShipramError", "InputError", "NotComputable"),
    "shipmodel.limits": ("Limits",),
    "shipmodel.results": ("Row",),
    "validation.verdicts": ("Comparison",),
    "simulator.simpy_engine.ship": ("Ship",),
    "analytic.dtmc.hit_chain": ("HitChain",),
    "shipram.results": ("Results", "Validation", "Sheet", "load_results"),
    "shipram.api": ("solve", "simulate", "validate", "assert_agrees", "trace"),
    "shipram.examples": ("example",),
    "shipram.studies.downtime": ("downtime",),
    "shipram.studies.rank": ("rank",),
    "shipram.studies.cutsets": ("cutsets",),
    "shipram.studies.redundancy": ("redundancy",),
    "shipram.studies.sweeps": ("sweep",),
    "shipram.studies.tornado": ("tornado",),
    "shipram.studies.sobol": ("sobol",),
    "shipram.studies.improve": ("improve",),
    "shipram.studies.designs": ("compare",),
    "shipram.studies.hits": ("vulnerability", "reroute"),
    "shipram.studies.network": ("supply",),
    "shipram.studies.costs": ("costs",),
    "shipram.studies.spares": ("spares",),
    "shipram.exchange": ("convert", "export"),
    "shipram.figures": ("draw",),
    "shipram.reports": ("report",),
}

if TYPE_CHECKING:
    from analytic.dtmc.hit_chain import HitChain
    from shipmodel.errors import InputError, NotComputable, ShipramError
    from shipmodel.limits import Limits
    from shipmodel.model.scenario import Scenario
    from shipmodel.results import Row
    from shipmodel.source import build, load
    from shipram.api import assert_agrees, simulate, solve, trace, validate
    from shipram.examples import example
    from shipram.exchange import convert, export
    from shipram.figures import draw
    from shipram.reports import report
    from shipram.results import Results, Sheet, Validation, load_results
    from shipram.studies.costs import costs
    from shipram.studies.cutsets import cutsets
    from shipram.studies.designs import compare
    from shipram.studies.downtime import downtime
    from shipram.studies.hits import reroute, vulnerability
    from shipram.studies.improve import improve
    from shipram.studies.network import supply
    from shipram.studies.rank import rank
    from shipram.studies.redundancy import redundancy
    from shipram.studies.sobol import sobol
    from shipram.studies.spares import spares
    from shipram.studies.sweeps import sweep
    from shipram.studies.tornado import tornado
    from simulator.simpy_engine.ship import Ship
    from validation.verdicts import Comparison

__all__ = [
    "load",
    "build",
    "Scenario",
    "ShipramError",
    "InputError",
    "NotComputable",
    "Limits",
    "Row",
    "Comparison",
    "Ship",
    "HitChain",
    "Results",
    "Validation",
    "Sheet",
    "load_results",
    "solve",
    "simulate",
    "validate",
    "assert_agrees",
    "trace",
    "example",
    "downtime",
    "redundancy",
    "rank",
    "cutsets",
    "sweep",
    "tornado",
    "sobol",
    "improve",
    "compare",
    "vulnerability",
    "reroute",
    "supply",
    "costs",
    "spares",
    "convert",
    "export",
    "draw",
    "report",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            package = module.partition(".")[0]
            refuse_hidden(PACKAGES if package in ("shipram", "validation") else (package, "shipmodel"))
            globals()[name] = getattr(import_module(module), name)  # so that it is looked for only once
            return globals()[name]
    raise AttributeError(f"module 'shipram' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted(__all__)
