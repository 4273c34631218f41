"""Plain runs of a plan on one of the engines."""

from collections.abc import Sequence

from shipmodel.digest import digest
from shipmodel.results import Row
from simulator.compiled.engine import CompiledEngine
from simulator.experiment import Experiment
from simulator.planning.plans import Plan
from simulator.simpy_engine.engine import SimpyEngine
from simulator.simpy_engine.ship import UserProcess
from simulator.statistics.estimators import Estimators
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
    """Runs of a plan, without bias."""

    def __init__(self, plan: Plan, engine: str, processes: Sequence[UserProcess] = ()) -> None:
        self.plan = plan
        self.name = ENGINES[engine]
        self.engine = make_engine(engine, plan.experiment, processes)
        self.estimators = Estimators(plan.experiment, plan.queries)
        self.key = job_key(engine, plan)
        self.cost = plan.cost
        self.in_python = engine == "simpy"
        self.title = f"{self.name}, {plan.queries[0].measure}"

    def __call__(self, seed: int, runs: range) -> Tally:
        return self.estimators.tally(self.engine.observe(seed, runs))

    def rows(self, tally: Tally, alpha: float) -> list[Row]:
        """A row for each query, with an interval that misses at the rate `alpha`."""
        rows = self.estimators.rows(tally, alpha, self.name)
        return self.plan.as_asked(rows)
