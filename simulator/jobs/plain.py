"""Plain runs of a plan on one of the engines."""

from collections.abc import Sequence
from functools import cached_property

from shipmodel.digest import digest
from shipmodel.results import Row
from simulator.compiled.engine import CompiledEngine
from simulator.experiment import Experiment
from simulator.planning.plans import Plan
from simulator.simpy_engine.engine import SimpyEngine
from simulator.simpy_engine.ship import UserProcess
from simulator.statistics.estimators import Estimators
from simulator.statistics.percentiles import has_percentiles, with_histograms, with_percentiles
from simulator.statistics.tally import Tally

ENGINES = {"compiled": "compiled engine", "simpy": "SimPy engine"}
Engine = CompiledEngine | SimpyEngine


def make_engine(name: str, experiment: Experiment, processes: Sequence[UserProcess] = ()) -> Engine:
    """The engine of this name. Only the SimPy engine takes users' processes."""
    return SimpyEngine(experiment, processes) if name == "simpy" else CompiledEngine(experiment)


def job_key(kind: str, plan: Plan) -> str:
    """The name under which a checkpoint files this work."""
    return digest((kind, plan))


class PlainJob:
    """Runs of a plan, without bias. With `percentiles`, it also keeps how single runs spread."""

    def __init__(
        self,
        plan: Plan,
        engine: str,
        processes: Sequence[UserProcess] = (),
        percentiles: bool = False,
    ) -> None:
        self.plan = plan
        self.percentiles = percentiles and any(map(has_percentiles, plan.queries))
        self.name = ENGINES[engine]
        self.engine = make_engine(engine, plan.experiment, processes)
        self.estimators = Estimators(plan.experiment, plan.queries)
        self.kind = f"{engine} with percentiles" if self.percentiles else engine
        self.cost = plan.cost
        self.in_python = engine == "simpy"
        self.title = f"{self.name}, {plan.queries[0].measure}"

    @cached_property
    def key(self) -> str:
        """Its name in a checkpoint, which for a large plant takes a while to work out."""
        return job_key(self.kind, self.plan)

    def __call__(self, seed: int, runs: range) -> Tally:
        seen = self.engine.observe(seed, runs)
        tally = self.estimators.tally(seen)
        return with_histograms(tally, self.estimators, seen) if self.percentiles else tally

    def rows(self, tally: Tally, alpha: float) -> list[Row]:
        """A row for each query, with an interval that misses at the rate `alpha`."""
        rows = self.estimators.rows(tally, alpha, self.name)
        if self.percentiles:
            rows = with_percentiles(rows, self.estimators, tally, alpha)
        return self.plan.as_asked(rows)
