"""One agent sets the contention window of every sender."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from .._errors import InputError
from .._scenario import ScenarioLike, as_scenario
from ._episode import Episodes, ignore_render_mode, share

Observation = NDArray[np.float32]


def crowd(stations: int) -> dict[str, Any]:
    """Saturated 802.11a stations that all hear each other, and send to one AP without RTS/CTS."""
    return {
        "name": "crowd",
        "standard": "802.11a",
        "mac": {"rts_cts": False},
        "traffic": {"direction": "uplink"},
        "clique": {"bss": 1, "stations_per_bss": stations},
    }


class ContentionWindowEnv(gymnasium.Env[Observation, np.int64]):
    """`conpa_sim/ContentionWindow-v0`.

    - Action: the index in `WINDOWS` of a window that every sender keeps for the step, with no doubling.
    - Observation: the share of the step's attempts that failed, and the action divided by the largest one.
    - Reward: the step's total throughput in Mb/s.

    Args:
        scenario: The default is a crowd of saturated 802.11a stations, which send to one AP without RTS/CTS.
        stations: The size of that crowd. The default is 30.
        step_s: The simulated time of a step.
        max_steps: The steps after which an episode is truncated.
        render_mode: Any but `None` is ignored with a warning.
    """

    WINDOWS = (16, 32, 64, 128, 256, 512, 1024)

    def __init__(
        self,
        scenario: ScenarioLike | None = None,
        *,
        stations: int | None = None,
        step_s: float = 0.1,
        max_steps: int = 200,
        render_mode: str | None = None,
    ) -> None:
        if scenario is not None and stations is not None:
            raise InputError("stations= sizes the default scenario; give either it or a scenario")
        self.scenario = as_scenario(crowd(30 if stations is None else stations) if scenario is None else scenario)
        self._episodes = Episodes(self.scenario, step_s, max_steps)
        ignore_render_mode(render_mode)
        self.action_space = spaces.Discrete(len(self.WINDOWS))
        self.observation_space = spaces.Box(0, 1, shape=(2,), dtype=np.float32)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Starts a new simulation, which has new positions if the scenario draws them."""
        super().reset(seed=seed)
        self._episodes.begin(self.np_random)
        return np.zeros(2, dtype=np.float32), {}

    def step(self, action: int | np.int64) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Sets the window and simulates one step. The info holds the arrays of `Simulation.step`."""
        if not self.action_space.contains(action):
            raise InputError(f"the action {action!r} is no whole number from 0 to {len(self.WINDOWS) - 1}")
        senders, window = self._episodes.live.senders, self.WINDOWS[action]
        step, is_over = self._episodes.step({node: {"cw_min": window, "cw_max": window} for node in senders})
        failed = share(step["failures"].sum(), step["attempts"].sum())
        observation = np.array([failed, action / (len(self.WINDOWS) - 1)], dtype=np.float32)
        return observation, self._episodes.mbps(step["delivered_bits"].sum()), False, is_over, step

    def render(self) -> None:
        """Draws nothing."""
