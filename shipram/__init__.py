"""Availability of ship systems: solved exactly, simulated twice, with a verdict.

Names are imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from shipram.shadowing import PACKAGES, refuse_hidden
from shipram.version import VERSION

__version__ = VERSION

_HOMES = {
    "shipmodel.source": ("load", "build"),
    "shipram.examples": ("example",),
    "shipmodel.model.scenario": ("Scenario",),
    "shipmodel.errors": ("ShipramError", "InputError", "NotComputable"),
    "shipmodel.limits": ("Limits",),
    "shipmodel.results": ("Row",),
    "validation.verdicts": ("Comparison",),
    "shipram.studies.estimate": ("Estimate",),
    "simulator.simpy_engine.ship": ("Ship",),
    "analytic.dtmc.hit_chain": ("HitChain",),
    "shipram.results": ("Results", "Validation", "StudyResult", "Sheet", "load_results"),
    "shipram.api.solving": ("solve",),
    "shipram.api.simulating": ("simulate",),
    "shipram.api.validating": ("validate", "assert_agrees"),
    "shipram.api.tracing": ("trace",),
    "shipram.api.outages": ("downtime", "costs", "supply"),
    "shipram.api.weak_points": ("redundancy", "rank", "cutsets"),
    "shipram.api.capacity": ("capacity",),
    "shipram.api.remedies": ("improve", "spares", "compare"),
    "shipram.api.optimising": ("optimise",),
    "shipram.api.sensitivity": ("sweep", "tornado", "sobol"),
    "shipram.api.uncertain": ("fit", "uncertainty"),
    "shipram.api.hits": ("vulnerability", "reroute"),
    "shipram.api.exchange": ("apply", "convert", "export"),
    "shipram.api.drawing": ("draw",),
    "shipram.api.report": ("report",),
}

if TYPE_CHECKING:
    from analytic.dtmc.hit_chain import HitChain
    from shipmodel.errors import InputError, NotComputable, ShipramError
    from shipmodel.limits import Limits
    from shipmodel.model.scenario import Scenario
    from shipmodel.results import Row
    from shipmodel.source import build, load
    from shipram.api.capacity import capacity
    from shipram.api.drawing import draw
    from shipram.api.exchange import apply, convert, export
    from shipram.api.hits import reroute, vulnerability
    from shipram.api.optimising import optimise
    from shipram.api.outages import costs, downtime, supply
    from shipram.api.remedies import compare, improve, spares
    from shipram.api.report import report
    from shipram.api.sensitivity import sobol, sweep, tornado
    from shipram.api.simulating import simulate
    from shipram.api.solving import solve
    from shipram.api.tracing import trace
    from shipram.api.uncertain import fit, uncertainty
    from shipram.api.validating import assert_agrees, validate
    from shipram.api.weak_points import cutsets, rank, redundancy
    from shipram.examples import example
    from shipram.results import Results, Sheet, StudyResult, Validation, load_results
    from shipram.studies.estimate import Estimate
    from simulator.simpy_engine.ship import Ship
    from validation.verdicts import Comparison

__all__ = [
    "load",
    "build",
    "example",
    "Scenario",
    "ShipramError",
    "InputError",
    "NotComputable",
    "Limits",
    "Row",
    "Comparison",
    "Estimate",
    "Ship",
    "HitChain",
    "Results",
    "Validation",
    "StudyResult",
    "Sheet",
    "load_results",
    "solve",
    "simulate",
    "validate",
    "assert_agrees",
    "trace",
    "downtime",
    "costs",
    "supply",
    "capacity",
    "redundancy",
    "rank",
    "cutsets",
    "improve",
    "spares",
    "optimise",
    "compare",
    "sweep",
    "tornado",
    "sobol",
    "fit",
    "uncertainty",
    "vulnerability",
    "reroute",
    "apply",
    "convert",
    "export",
    "draw",
    "report",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            package = module.partition(".")[0]
            refuse_hidden(
                PACKAGES if package in ("shipram", "validation") else (package, "shipmodel")
            )
            # So that it is looked for only once.
            globals()[name] = getattr(import_module(module), name)
            return globals()[name]
    raise AttributeError(f"module 'shipram' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted(__all__)
