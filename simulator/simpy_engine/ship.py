"""What a user's own SimPy process sees of a run."""

from collections.abc import Callable, Generator
from typing import Any

import numpy as np
import simpy

from shipmodel.errors import InputError, unknown
from simulator import events
from simulator.simpy_engine.run import Run


class Ship:
    """Handed to each process in `simulate(..., processes=[...])`, once per run.

    `env` is the SimPy environment, in hours. `random` is a numpy generator of the process's own, fixed by seed and run.
    """

    def __init__(self, run: Run, number: int) -> None:
        self._run = run
        self.env: simpy.Environment = run.env
        self.random = np.random.default_rng([run.variates.seed, run.number, number])

    def is_up(self, name: str) -> bool:
        """Whether a component or function is up now."""
        if name not in self._run.model.logic.nodes:
            raise unknown("component or function", name, self._run.model.logic.nodes)
        return self._run.is_up(name)

    def fail(self, *names: str) -> None:
        """Fail those of these components that are intact, as one event. Their repairs follow as usual."""
        for name in names:
            if name not in self._run.model.logic.components:
                raise unknown("component", name, self._run.model.logic.components)
        self._run.fail_all(names, events.FAILS)
        self._run.settle(True)

    def halt_repairs(self) -> None:
        """Stop all repair work until a matching `resume_repairs`."""
        self._run.allow_repairs(self._run.phase_repairs, self._run.halts + 1)

    def resume_repairs(self) -> None:
        if not self._run.halts:
            raise InputError("resume_repairs() was called without halt_repairs()")
        self._run.allow_repairs(self._run.phase_repairs, self._run.halts - 1)


UserProcess = Callable[[Ship], Generator[simpy.Event, Any, Any]]
