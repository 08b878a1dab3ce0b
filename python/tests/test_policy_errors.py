"""A faulty policy ends the run with an error that leads to the fault."""

import math
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

import conpa_sim as cs

PAIR = cs.Scenario({"clique": {"bss": 2}})
HOOKS = ["__init__", "start", "backoff", "transmit", "outcome", "overheard", "interrupted", "sensed"]


def policy_with(**members: object) -> Any:
    return type("Mine", (cs.Policy,), members)


@pytest.mark.parametrize("hook", HOOKS)
@pytest.mark.parametrize("entry", ["run", "study", "step"])
def test_its_own_exception_keeps_its_type_and_traceback(hook: str, entry: str, tmp_path: Path) -> None:
    def faulty(*_: object) -> None:
        raise LookupError("my own")

    policy = {"B": policy_with(**{hook: faulty})}
    calls: dict[str, Callable[[], object]] = {
        "run": lambda: cs.run(PAIR, policy=policy),
        "study": lambda: cs.run_study({"scenario": PAIR}, tmp_path, policy=policy),
        "step": lambda: cs.Simulation(PAIR, policy=policy).step(1),
    }
    with pytest.raises(LookupError, match="my own") as caught:
        calls[entry]()
    assert traceback.extract_tb(caught.tb)[-1].name == "faulty"
    if sys.version_info >= (3, 11):
        assert caught.value.__notes__[0].endswith("at node B")


def setting(field: str, value: object) -> dict[str, object]:
    return {"transmit": lambda _, node, transmission: setattr(transmission, field, value)}


@pytest.mark.parametrize(
    "members",
    [
        *({"backoff": lambda *_, answer=answer: answer} for answer in (-1, math.nan, None, 3.0, "3", True, 2**40)),
        *({"backoff": lambda _, node, count=count: node.draw(count)} for count in (0, -1, 7.5)),
        *(setting("power_dbm", value) for value in (math.nan, None, -math.inf, -51, "3")),
        *(setting("mcs", value) for value in (-1, 99, 1.5)),
        setting("rts", "no"),
        setting("declined", None),
        {"transmit": lambda *_: 10},
        {"start": lambda _, node: node.set_thresholds(-82, math.nan)},
    ],
)
def test_an_impossible_answer_names_the_policy_and_the_node(members: dict[str, object]) -> None:
    with pytest.raises(cs.PolicyError, match=r"^policy Mine at node B: "):
        cs.run(PAIR, policy={"B": policy_with(**members)})


@pytest.mark.parametrize(
    "members",
    [
        {"back_off": lambda self, n: 0},
        {"Backoff": lambda self, n: 0},
        {"on_outcome": lambda self, n, o: None},
        {"on_success": lambda self, node: None},
        {"tranmsit": staticmethod(lambda n, t: None)},
    ],
)
def test_a_misspelt_hook_is_refused(members: dict[str, object]) -> None:
    with pytest.raises(cs.PolicyError, match=f"`{next(iter(members))}` is no hook"):
        cs.run(PAIR, policy=policy_with(**members))


def test_helpers_are_not_taken_for_hooks() -> None:
    helped = policy_with(backoff=lambda self, node: self.pick(node), pick=lambda _, node: 3, summary=lambda _: "")
    assert cs.run(PAIR, policy=helped, duration_s=0.1).to_dict()["attempts"] > 0


def test_a_misspelt_field_is_refused() -> None:
    with pytest.raises(AttributeError, match="power"):
        cs.run(PAIR, policy=policy_with(**setting("power", 3)))


def rule_with(power: Callable[[float], object]) -> Any:
    return type("Mine", (cs.Rule,), {"defers_from": lambda _: -82, "power": staticmethod(power)})


@pytest.mark.parametrize(
    ("message", "policy"),
    [
        ("pass the class", cs.Policy()),
        ("expected a subclass", "conpa"),
        ("which is no Policy", dict),
        ("no BSS or station `Z`", {"Z": cs.Policy}),
        ("`start` is a hook", policy_with(start=3)),
        (r"power\(-inf\) returned nan", rule_with(lambda dbm: dbm - dbm)),
        ("returned None", rule_with(lambda _: None)),
        ("no state", rule_with(lambda _: time.perf_counter_ns())),
    ],
)
def test_what_is_no_policy_is_refused(message: str, policy: Any) -> None:
    with pytest.raises(cs.InputError, match=message):
        cs.run(PAIR, policy=policy)


@pytest.mark.parametrize("call", [cs.solve, cs.validate, lambda *a, **k: cs.run(*a, fidelity="slotted", **k)])
def test_a_policy_is_refused_where_only_a_rule_can_run(call: Callable[..., object]) -> None:
    with pytest.raises(cs.InputError, match="Mine"):
        call(PAIR, policy=policy_with())


def test_a_kept_node_is_current_in_its_own_hooks_and_raises_elsewhere() -> None:
    kept: dict[str, cs.Node] = {}
    lasting = {"id", "name", "category", "draw", "random"}
    arguments = {"set_thresholds": (-82, -62), "restart_backoff": ()}

    def assert_closed(node: cs.Node) -> None:
        assert repr(node) == f"<Node {node.name} be>"
        for member in {name for name in dir(node) if not name.startswith("_")} - lasting:
            with pytest.raises(cs.PolicyError, match=f"at node {node.name}: `{member}` was used outside"):
                getattr(node, member)(*arguments[member])

    class Peeking(cs.Policy):
        def start(self, node: cs.Node) -> None:
            kept[node.name] = node

        def transmit(self, node: cs.Node, transmission: cs.Transmission) -> None:
            assert kept[node.name].now_ns == node.now_ns > 0
            assert_closed(kept["B" if node.name == "A" else "A"])

    assert cs.Simulation(PAIR, policy=Peeking).step(0.02)["attempts"].sum() > 0
    assert_closed(kept["A"])
