"""What the environments share: a simulation that is stepped a fixed number of times."""

import math
import warnings
from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import NDArray

from .._errors import InputError, RunError, SimulationWarning
from .._scenario import Scenario
from .._stepping import Simulation
from .._values import whole

Step = dict[str, NDArray[np.int64]]
Changes = dict[str, dict[str, Any]]


class Episodes:
    """A copy replays the episode so far, since a simulation follows from its seed and its changes alone."""

    def __init__(self, scenario: Scenario, step_s: float, max_steps: int) -> None:
        if not 0 < step_s < math.inf:
            raise InputError(f"step_s={step_s!r}: expected a number of seconds above 0")
        self.scenario, self.step_s, self.max_steps = scenario, step_s, whole("max_steps", max_steps, 1)
        # This one checks the scenario, and gives its warnings once for all episodes.
        self.live = Simulation(scenario)
        self._seed: int | None = None
        # The changes before each step of the episode.
        self._history: list[Changes] = []
        self._can_replay = True

    def begin(self, random: np.random.Generator) -> None:
        self._start(int(random.integers(2**63)))

    def _start(self, seed: int | None) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SimulationWarning)
            self.live = Simulation(self.scenario) if seed is None else Simulation(self.scenario, seed)
        self._seed, self._history, self._can_replay = seed, [], True

    def step(self, changes: Changes) -> tuple[Step, bool]:
        """Changes some nodes, and returns what all have then done, and whether the episode's time is up."""
        if self._seed is None:
            raise ResetNeeded("call reset() before step()")
        could_replay, self._can_replay = self._can_replay, False
        for node, change in changes.items():
            self.live.set(node, **change)
        step = self.live.step(self.step_s)
        self._history.append(changes)
        self._can_replay = could_replay
        return step, len(self._history) >= self.max_steps

    def __getstate__(self) -> dict[str, Any]:
        if not self._can_replay:
            raise RunError("a step of this episode has not ended well, so it cannot be copied; call reset() first")
        return {name: value for name, value in vars(self).items() if name != "live"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start(state["_seed"])
        for changes in state["_history"]:
            self.step(changes)

    def mbps(self, bits: float) -> float:
        return float(bits) / self.step_s / 1e6


def share(part: float, total: float) -> float:
    """From 0 to 1. An exchange counts whole in the step in which it ends, so its airtime can exceed the step."""
    return min(float(part) / float(total), 1.0) if total else 0.0


def ignore_render_mode(render_mode: str | None) -> None:
    """Training libraries ask for a mode by default, so one is no error."""
    if render_mode is not None:
        warnings.warn(f"render_mode={render_mode!r} is ignored, as this environment draws nothing", stacklevel=3)
