"""Policies and rules in Python do what the built-in ones do."""

import math
from collections import Counter, deque
from functools import partial

import numpy as np
import pytest

import conpa_sim as cs

CROWD = cs.Scenario({"standard": "802.11a", "clique": {"bss": 10}})
PAIR = cs.Scenario({"clique": {"bss": 2}})


class Doubling(cs.Policy):
    def backoff(self, node: cs.Node) -> int:
        return node.draw(min(1024, 16 << min(node.retries, 6)))


class Fixed(cs.Policy):
    def __init__(self, window: int = 16) -> None:
        self.window = window

    def backoff(self, node: cs.Node) -> int:
        return node.draw(self.window)


class Conpa(cs.Policy):
    def __init__(self, c_db: float = -65) -> None:
        self.c_db = c_db
        self.history: deque[tuple[int, float]] = deque(maxlen=8)

    def start(self, node: cs.Node) -> None:
        node.set_thresholds(-82, math.inf)

    def sensed(self, node: cs.Node, interference_dbm: float) -> None:
        self.history.append((node.now_ns, 10 ** (interference_dbm / 10)))

    def transmit(self, node: cs.Node, transmission: cs.Transmission) -> None:
        if young := [mw for time_ns, mw in self.history if node.now_ns - time_ns <= 11_000_000]:
            transmission.power_dbm = max(1, self.c_db - 10 * math.log10(sum(young) / len(young)))


class ConpaRule(cs.Rule):
    def defers_from(self) -> float:
        return math.inf

    def power(self, interference_dbm: float) -> float:
        return max(1, -65 - interference_dbm)


def within_noise(one: cs.Results, other: cs.Results, metric: str) -> bool:
    """Twice the 95% interval of the difference is over four standard errors, for each BSS."""
    noise = 2 * np.hypot(one.ci95(metric), other.ci95(metric))
    return bool(np.all(np.abs(one.mean(metric) - other.mean(metric)) <= noise))


@pytest.mark.parametrize("metric", ["throughput_mbps", "failure_probability"])
def test_exponential_backoff_matches_the_built_in_one(metric: str) -> None:
    run = partial(cs.run, CROWD, duration_s=4, replications=16)
    assert within_noise(run(policy=Doubling), run(), metric)


def test_another_backoff_does_not_match() -> None:
    run = partial(cs.run, CROWD, duration_s=2)
    assert not within_noise(run(policy=Fixed), run(), "failure_probability")


@pytest.mark.parametrize("name", ["two-bss", "cubicles-4"])
def test_conpa_matches_the_built_in_one(name: str) -> None:
    run, scenario = partial(cs.run, duration_s=5, replications=32), cs.Scenario.load(name)
    built_in, ours = run(scenario.with_mechanism("conpa")), run(scenario.with_mechanism("dcf"), policy=Conpa)
    for metric in ("throughput_mbps", "mean_tx_power_dbm", "airtime_pct"):
        assert within_noise(ours, built_in, metric), metric
    quieter = run(scenario.with_mechanism("dcf"), policy=partial(Conpa, -85))
    assert not within_noise(quieter, built_in, "mean_tx_power_dbm")


def test_a_rule_gets_the_chain_and_the_verdict() -> None:
    built_in = cs.Scenario.load("cubicles-4").with_mechanism("conpa").set({"conpa.sensing": "transmitters"})
    ours = cs.solve(built_in.with_mechanism("dcf"), policy=ConpaRule)
    for metric in ("throughput_mbps", "mean_tx_power_dbm"):
        np.testing.assert_allclose(ours.mean(metric), cs.solve(built_in).mean(metric), rtol=1e-6)
    assert cs.validate("two-bss", policy=ConpaRule()).verdict == "agree"


@pytest.mark.parametrize(("loss_db", "expected"), [(89.99, 5), (90.0, 5), (90.002, 5), (90.008, 20), (90.01, 20)])
def test_a_rule_with_a_jump_gives_only_its_own_powers(loss_db: float, expected: float) -> None:
    class Jump(ConpaRule):
        def power(self, interference_dbm: float) -> float:
            return 5 if interference_dbm >= -70 else 20

    links = [["A", "A.1", 50], ["B", "B.1", 50], ["A", "B", loss_db]]
    scenario = PAIR.set({"radio.path_loss": {"model": "matrix", "links": links}}).to_dict()
    del scenario["clique"]
    scenario["bss"] = [{"ap": [0, 0], "stations": [[1, 0]]}, {"ap": [9, 0], "stations": [[8, 0]]}]
    records = cs.trace(scenario, policy={"A": Jump}, fidelity="frames", duration_s=0.5).records
    powers = {round(one["tx_power_dbm"], 6) for one in records if one["event"] == "txop-start" and one["bss"] == "A"}
    assert powers - {20} == {expected} - {20}


def test_policies_go_by_name_and_by_seed() -> None:
    results = cs.run(PAIR, policy={"B": lambda: Fixed(256)}, duration_s=2)
    first, second = results.mean("throughput_mbps")
    assert first > 5 * second
    assert results.to_dict()["policies"] == ["Fixed at B"]
    assert results == cs.run(PAIR, policy={"B": partial(Fixed, 256)}, duration_s=2, threads=2)


def test_every_hook_is_told_what_has_happened() -> None:
    told: Counter[str] = Counter()

    class Listener(cs.Policy):
        def start(self, node: cs.Node) -> None:
            assert (node.id, node.name, node.category, node.now_ns) == (0, "A", "be", 0)
            assert (node.cw_min, node.window, node.queued_packets) == (16, 16, None)
            assert 0 <= node.random() < 1

        def transmit(self, node: cs.Node, transmission: cs.Transmission) -> None:
            assert (transmission.receiver, transmission.power_dbm) == (1, node.full_power_dbm)
            transmission.mcs, transmission.rts = 3, False

        def outcome(self, node: cs.Node, outcome: cs.Outcome) -> None:
            told.update(bits=outcome.delivered_bits, attempts=1, failures=not outcome.answered)

        def overheard(self, node: cs.Node, frame: cs.Overheard) -> None:
            assert not frame.is_own_bss
            told[f"{frame.kind} from {frame.sender}"] += 1

        def interrupted(self, node: cs.Node) -> None:
            told["interrupted"] += 1

    step = cs.Simulation(PAIR, policy={"A": Listener}).step(1)
    assert [told["bits"], told["attempts"], told["failures"]] == [
        step[counter][0] for counter in ("delivered_bits", "attempts", "failures")
    ]
    assert min(told["rts from 2"], told["block-ack from 3"], told["interrupted"]) > 10
    frames = [one for one in cs.trace(PAIR, policy={"A": Listener}, duration_s=0.1).records if one["event"] == "frame"]
    assert {(one["kind"], one.get("mcs")) for one in frames if one["bss"] == "A"} == {("data", 3), ("block-ack", None)}


def test_requests_reach_the_engine() -> None:
    class Silent(cs.Policy):
        def transmit(self, node: cs.Node, transmission: cs.Transmission) -> None:
            transmission.declined = True

    class Restarting(Fixed):
        def interrupted(self, node: cs.Node) -> None:
            node.restart_backoff()

    def attempts(policy: type[cs.Policy]) -> int:
        return int(cs.Simulation(CROWD, policy={"A": policy}).step(2)["attempts"][0])

    assert attempts(Silent) == 0 < attempts(Restarting) < 0.9 * attempts(Fixed)


class Onlooker(cs.Policy):
    def transmit(self, node: cs.Node, transmission: cs.Transmission) -> None:
        pass


class Deferring(cs.Policy):
    def backoff(self, node: cs.Node) -> int:
        return super().backoff(node)


@pytest.mark.parametrize("backoff", ["eca", "deterministic", "iyt"])
@pytest.mark.parametrize("policy", [Onlooker, Deferring])
def test_the_scenarios_backoff_holds_unless_a_policy_draws(backoff: str, policy: type[cs.Policy]) -> None:
    def failed(policy: type[cs.Policy] | None) -> float:
        live = cs.Simulation(CROWD.set({"clique.bss": 5, "mac.backoff": backoff}), policy=policy)
        live.step(1)
        step = live.step(1)
        return float(step["failures"].sum() / step["attempts"].sum())

    assert failed(policy) == pytest.approx(failed(None), abs=0.02)
    assert failed(Doubling) > failed(None) + 0.1
