"""One agent for each AP sets its power and its OBSS/PD threshold."""

from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from .._errors import InputError
from .._scenario import ScenarioLike, as_scenario
from ._episode import Episodes, ignore_render_mode, share

Vector = NDArray[np.float32]

_POWER_RANGE_DB = 20
_LEAST_POWER_DBM = -50
_OBSS_PD_RANGE_DBM = (-82, -62)


class SpatialReuseEnv(ParallelEnv[str, Vector, Vector]):
    """A PettingZoo environment, in which every node runs 802.11ax spatial reuse and each AP that sends is an agent.

    - Action: the AP's power in dBm, from 20 dB under the scenario's up to it, and its OBSS/PD threshold, from -82 to
      -62 dBm. Values outside the box are clipped. The standard's cap holds while the AP ignores a neighbour.
    - Observation: the AP's share of the step's airtime, and the share of its attempts that failed.
    - Reward: the throughput of its BSS in the step, in Mb/s.
    """

    def __init__(
        self,
        scenario: ScenarioLike = "two-bss",
        *,
        step_s: float = 0.1,
        max_steps: int = 200,
        render_mode: str | None = None,
    ) -> None:
        self.metadata = {"name": "conpa_sim_spatial_reuse_v0", "render_modes": []}
        self.render_mode = None
        ignore_render_mode(render_mode)
        self.scenario = as_scenario(scenario).with_mechanism("sr")
        self._episodes = Episodes(self.scenario, step_s, max_steps)
        self._random = np.random.default_rng()
        self._nodes: dict[str, slice] = {}
        self.action_spaces, self.observation_spaces = {}, {}

        resolved, senders, first = self.scenario.resolved(), set(self._episodes.live.senders), 0
        for bss in resolved["bss"]:
            name, end = bss["name"], first + 1 + len(bss["stations"])
            if name in senders:
                full_dbm = bss.get("radio", {}).get("tx_power_dbm", resolved["radio"]["tx_power_dbm"])
                powers = (max(full_dbm - _POWER_RANGE_DB, _LEAST_POWER_DBM), full_dbm)
                low, high = np.array([powers, _OBSS_PD_RANGE_DBM], dtype=np.float32).T
                self._nodes[name] = slice(first, end)
                self.action_spaces[name] = spaces.Box(low, high)
                self.observation_spaces[name] = spaces.Box(0, 1, shape=(2,), dtype=np.float32)
            first = end
        if not self._nodes:
            raise InputError(f"{self.scenario.name}: no AP sends, so there is no agent; give it downlink traffic")
        self.possible_agents, self.agents = list(self._nodes), []

    def action_space(self, agent: str) -> spaces.Space[Vector]:
        """Its power and its threshold, in dBm."""
        return self.action_spaces[agent]

    def observation_space(self, agent: str) -> spaces.Space[Vector]:
        """Its airtime and its failures, as shares."""
        return self.observation_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Vector], dict[str, dict[str, Any]]]:
        """Starts a new simulation, which has new positions if the scenario draws them."""
        if seed is not None:
            self._random = np.random.default_rng(seed)
        self._episodes.begin(self._random)
        self.agents = list(self.possible_agents)
        return {agent: np.zeros(2, dtype=np.float32) for agent in self.agents}, {agent: {} for agent in self.agents}

    def step(
        self, actions: dict[str, Vector]
    ) -> tuple[dict[str, Vector], dict[str, float], dict[str, bool], dict[str, bool], dict[str, dict[str, Any]]]:
        """Simulates one step. An agent with no action keeps its settings. Its info holds its AP's counters."""
        step, is_over = self._episodes.step({agent: self._change(agent, action) for agent, action in actions.items()})
        agents, self.agents = self.agents, [] if is_over else self.agents
        observations, rewards, infos = {}, {}, {}
        for agent in agents:
            nodes = self._nodes[agent]
            infos[agent] = own = {counter: int(values[nodes.start]) for counter, values in step.items()}
            shares = share(own["airtime_ns"], self._episodes.step_s * 1e9), share(own["failures"], own["attempts"])
            observations[agent] = np.array(shares, dtype=np.float32)
            rewards[agent] = self._episodes.mbps(step["delivered_bits"][nodes].sum())
        return observations, rewards, dict.fromkeys(agents, False), dict.fromkeys(agents, is_over), infos

    def render(self) -> None:
        """Draws nothing."""

    def _change(self, agent: str, action: Vector) -> dict[str, float]:
        box = self.action_spaces.get(agent)
        if not isinstance(box, spaces.Box):
            raise InputError(f"there is no agent {agent!r}; the agents are the names of the BSSs whose AP sends")
        if np.shape(action) != (2,) or np.isnan(action).any():
            raise InputError(f"{agent}: the action {action!r} is no pair of a power and a threshold in dBm")
        power_dbm, obss_pd_dbm = np.clip(action, box.low, box.high).tolist()
        return {"tx_power_dbm": power_dbm, "obss_pd_dbm": obss_pd_dbm}


def parallel_env(
    scenario: ScenarioLike = "two-bss", *, step_s: float = 0.1, max_steps: int = 200, render_mode: str | None = None
) -> SpatialReuseEnv:
    """A `SpatialReuseEnv` whose steps last `step_s`, and whose episodes are truncated after `max_steps`."""
    return SpatialReuseEnv(scenario, step_s=step_s, max_steps=max_steps, render_mode=render_mode)
