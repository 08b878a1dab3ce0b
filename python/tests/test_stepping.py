"""Stepping a simulation, and the environments that are built on that."""

import copy
import math
import pickle
import runpy
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import gymnasium
import numpy as np
import pytest
from conftest import ROOT
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

import conpa_sim as cs
from conpa_sim.envs import ContentionWindowEnv, parallel_env

PAIR = cs.Scenario({"clique": {"bss": 2}})


class Wide(cs.Policy):
    def backoff(self, node: cs.Node) -> int:
        return node.draw(2 * node.window)


@pytest.mark.parametrize("policy", [None, Wide])
def test_the_size_of_the_steps_changes_no_result(policy: type[Wide] | None) -> None:
    def totals(steps: int) -> dict[str, list[int]]:
        live = cs.Simulation(cs.Scenario.load("cubicles-4").set({"traffic.load_mbps": 90}), seed=3, policy=policy)
        each = [live.step(3 / steps) for _ in range(steps)]
        assert live.time_s == pytest.approx(3)
        sums = {name: np.sum([step[name] for step in each], axis=0).tolist() for name in each[0]}
        return sums | {"queued_packets": each[-1]["queued_packets"].tolist()}

    whole = totals(1)
    assert whole == totals(7) == totals(3000)
    assert min(whole["attempts"][::2]) > 0


def test_a_step_counts_what_a_run_does() -> None:
    step = cs.Simulation(PAIR, seed=5).step(10)
    results = cs.run(PAIR, seed=5, replications=1, warmup_s=0)
    np.testing.assert_allclose(step["delivered_bits"][::2] / 10e6, results.mean("throughput_mbps"), rtol=0.005)
    np.testing.assert_allclose(step["airtime_ns"][::2] / 1e8, results.mean("airtime_pct"), rtol=0.005)


@pytest.mark.parametrize(
    ("change", "least", "most"),
    [({"cw_min": 512, "cw_max": 512}, 0, 0.2), ({"cca_dbm": -30}, 1.5, math.inf), ({"tx_power_dbm": -40}, 0, 0.01)],
)
def test_a_change_takes_effect(change: dict[str, Any], least: float, most: float) -> None:
    live = cs.Simulation(cs.Scenario.load("two-bss").with_mechanism("dcf"))
    assert (live.nodes, live.senders) == (["A", "A.1", "B", "B.1"], ["A", "B"])
    before = live.step(2)["delivered_bits"][0]
    live.set("A", **change)
    assert least <= live.step(2)["delivered_bits"][0] / before <= most


def test_bad_steps_and_changes_are_refused_and_harm_nothing() -> None:
    live = cs.Simulation(PAIR)
    for seconds in (-1, math.nan, math.inf, 1e9):
        with pytest.raises(cs.InputError, match="a step of"):
            live.step(seconds)
    changes: list[dict[str, Any]] = [{"cw_min": -1}, {"cw_max": 1.5}, {"tx_power_dbm": math.nan}, {"cca_dbm": 900}]
    for change in changes:
        with pytest.raises(cs.InputError, match=next(iter(change))):
            live.set("A", **change)
    with pytest.raises(cs.InputError, match="no node `Z`"):
        live.set("Z", cw_min=8)
    np.testing.assert_equal(live.step(1), cs.Simulation(PAIR).step(1))


@pytest.mark.parametrize("in_thread", [False, True])
def test_a_simulation_in_a_step_refuses_hooks_and_other_threads(in_thread: bool) -> None:
    def use() -> None:
        for call in (lambda: live.set("A", cw_min=8), lambda: live.step(1), lambda: live.time_s):
            with pytest.raises(cs.RunError, match="in the middle of a step"):
                call()
        seen.append(repr(live))

    class Meddler(cs.Policy):
        def transmit(self, node: cs.Node, transmission: cs.Transmission) -> None:
            pool.submit(use).result() if in_thread else use()

    seen: list[str] = []
    with ThreadPoolExecutor(1) as pool:
        live = cs.Simulation(PAIR, policy=Meddler)
        live.step(0.01)
    assert set(seen) == {"<Simulation of 4 nodes in a step>"}
    assert live.time_s == 0.01


@pytest.mark.parametrize("steps", [None, 0, 3])
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
@pytest.mark.parametrize("is_parallel", [False, True])
def test_a_copied_environment_goes_on_alike(
    is_parallel: bool, duplicate: Callable[[Any], Any], steps: int | None
) -> None:
    def act(env: Any, step: int) -> Any:
        action = np.array([20 - 3 * step, -80 + 2 * step], dtype=np.float32)
        return env.step(dict.fromkeys(env.agents[: step + 1], action) if is_parallel else step)

    def go_on(env: Any) -> list[Any]:
        if steps is None:
            env.reset(seed=2)
        return [act(env, 4), act(env, 5), env.reset(), act(env, 1)]

    window = gymnasium.make("conpa_sim/ContentionWindow-v0", stations=5, max_steps=5)
    env: Any = parallel_env("cubicles-4", max_steps=5) if is_parallel else window
    if steps is not None:
        env.reset(seed=1)
        for step in range(steps):
            act(env, step)
    twin = duplicate(duplicate(env))
    np.testing.assert_equal(go_on(twin), go_on(env))


def test_an_episode_with_a_failed_step_is_not_copied() -> None:
    env = ContentionWindowEnv(stations=2, step_s=1e9)
    env.reset(seed=1)
    with pytest.raises(cs.InputError):
        env.step(0)
    with pytest.raises(cs.RunError, match="call reset"):
        copy.deepcopy(env)
    env.reset()
    copy.deepcopy(env)


@pytest.mark.parametrize("make", [ContentionWindowEnv, parallel_env])
def test_a_render_mode_is_ignored_with_a_warning(make: Callable[..., Any]) -> None:
    with pytest.warns(UserWarning, match="render_mode='human' is ignored"):
        env = make(render_mode="human")
    assert (env.render_mode, env.render()) == (None, None)


def test_the_contention_window_passes_gymnasiums_checker() -> None:
    check_env(gymnasium.make("conpa_sim/ContentionWindow-v0").unwrapped)


def test_a_wider_window_fails_less_and_episodes_end() -> None:
    env = gymnasium.make("conpa_sim/ContentionWindow-v0", max_steps=2)
    env.reset(seed=1)
    narrow, wide = env.step(0), env.step(5)
    assert narrow[0][0] > 0.8 > 0.3 > wide[0][0]
    assert float(wide[1]) > float(narrow[1])
    assert (narrow[3], wide[3]) == (False, True)


@pytest.mark.parametrize("name", ["two-bss", "cubicles-4"])
def test_spatial_reuse_passes_pettingzoos_checkers(name: str) -> None:
    parallel_api_test(parallel_env(name, max_steps=20), num_cycles=50)
    parallel_seed_test(lambda: parallel_env(name, max_steps=20))


def test_agents_gain_by_ignoring_a_distant_neighbour() -> None:
    def rewards(obss_pd_dbm: float) -> float:
        env = parallel_env("two-bss", step_s=2)
        env.reset(seed=1)
        return sum(env.step(dict.fromkeys(env.agents, np.array([20, obss_pd_dbm], dtype=np.float32)))[1].values())

    assert max(rewards(dbm) for dbm in range(-80, -61, 2)) > 1.1 * rewards(-82)


def test_the_example_learns_a_window_that_beats_the_standard() -> None:
    start = time.process_time()
    window, scenario = runpy.run_path(str(ROOT / "python/examples/learn_window.py"))["learn"]()
    assert time.process_time() - start < 60
    learnt = cs.run(scenario.set({"mac.cw_min": window, "mac.cw_max": window}))
    assert learnt.total_throughput_mbps > 1.05 * cs.run(scenario).total_throughput_mbps
