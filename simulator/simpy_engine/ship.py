"""What a user's own SimPy process sees of a run."""

from collections.abc import Callable, Generator
from typing import Any

import numpy as np
import simpy

from shipmodel.errors import InputError, unknown
from simulator.simpy_engine.plant import Disturbance
from simulator.simpy_engine.run import Run


class Ship:
    """Handed to each process in `simulate(..., processes=[...])`, once per run.

    Attributes
    ----------
    env : simpy.Environment
        The run's environment. Its time is in hours.
    random : numpy.random.Generator
        The process's own random numbers, fixed by the seed and the run.

    Examples
    --------
    >>> def blackout(ship):
    ...     yield ship.env.timeout(100)
    ...     ship.fail("dg")
    >>> at_100 = [{"measure": "availability", "of": "cooling", "at": 100}]
    >>> plant = shipram.example("cooling").with_measures(at_100)
    >>> shipram.simulate(plant, processes=[blackout], runs=20)[0].value
    0.0
    """

    def __init__(self, run: Run, position: int) -> None:
        self._run = run
        self._plant = run.plant
        self.env: simpy.Environment = run.plant.env
        self.random = np.random.default_rng([run.plant.variates.seed, run.plant.run, position])

    def is_up(self, name: str) -> bool:
        """Whether the component or function `name` is up now. An unknown name is an InputError."""
        if name not in self._plant.up:
            raise unknown("component or function", name, self._plant.up)
        return self._plant.up[name]

    def fail(self, *names: str) -> None:
        """Fail those of these components that are intact, as one event. Repairs follow as usual.

        On return, standby units have been called and dependents have failed. An unknown name is
        an InputError.
        """
        for name in names:
            if name not in self._run.units:
                raise unknown("component", name, self._run.units)
        for _ in self._run.reactions.failures_from(Disturbance(names)):
            pass  # the units order their repairs as soon as the calling process waits

    def halt_repairs(self) -> None:
        """Stop all repair work until a matching `resume_repairs`. Calls may be nested."""
        self._change_halts(1)

    def resume_repairs(self) -> None:
        """Undo one `halt_repairs`. Without one, it is an InputError."""
        if not self._plant.halts:
            raise InputError("resume_repairs() was called without halt_repairs()")
        self._change_halts(-1)

    def _change_halts(self, change: int) -> None:
        self._plant.halts += change
        for unit in self._run.units.values():
            unit.check_repair_pace()


UserProcess = Callable[[Ship], Generator[simpy.Event, Any, Any]]
