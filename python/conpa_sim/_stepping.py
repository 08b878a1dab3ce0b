"""A simulation that its user advances, reads and changes."""

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._attach import Policies, attach
from ._errors import RunError, SimulationWarning, warn
from ._scenario import ScenarioLike, as_scenario
from ._values import whole

COUNTERS = ("delivered_bits", "attempts", "failures", "airtime_ns", "queued_packets")


class Simulation:
    """One replication at the `protocol` fidelity, with no warm-up and no end. The size of the steps changes no result.

    It has the stations and the random streams of the first replication of a `run` with this seed and policy.

    Attributes:
        nodes: The name of each node, BSS by BSS, each AP before its stations: `A`, `A.1`, `B`, `B.1`.
        senders: The names of those that have any flow to send.
        warnings: What there is to say of the scenario before it runs.
    """

    def __init__(self, scenario: ScenarioLike, seed: int = 1, *, policy: Policies = None) -> None:
        checked, _ = attach(as_scenario(scenario)._checked, policy)
        self._live = _native.Simulation(checked, whole("seed", seed))
        self.nodes = self._live.nodes()
        self.senders = self._live.senders()
        self.warnings = [SimulationWarning(*warning) for warning in self._live.warnings()]
        warn(self.warnings)

    @property
    def time_s(self) -> float:
        """The simulated time so far."""
        return self._live.time_s()

    def step(self, seconds: float) -> dict[str, NDArray[np.int64]]:
        """Goes on for some seconds, and returns what each of the `nodes` has sent in them.

        An exchange counts in the step in which it ends. The arrays are:

        - `delivered_bits`: the payload that the node's receivers have acknowledged.
        - `attempts`: its TXOPs.
        - `failures`: those whose first frame got no answer.
        - `airtime_ns`: their time, with the AIFS after each.
        - `queued_packets`: the packets in its queues at the end of the step.
        """
        rows = np.frombuffer(self._live.step(seconds), dtype=np.int64).reshape(len(COUNTERS), -1)
        return dict(zip(COUNTERS, rows, strict=True))

    def set(
        self,
        node: str,
        *,
        cw_min: int | None = None,
        cw_max: int | None = None,
        tx_power_dbm: float | None = None,
        cca_dbm: float | None = None,
        obss_pd_dbm: float | None = None,
    ) -> None:
        """Changes one node, as if the scenario had these keys for it. An exchange under way goes on as it began.

        A station that sends nothing follows its AP, in each setting that the scenario gives both alike.

        Args:
            node: Such as `A` for an AP, or `A.1` for its first station.
            cw_min: The first window of all its categories, from their next counters on. The other bound moves to fit.
            cw_max: The widest window, which takes effect as `cw_min` does.
            tx_power_dbm: The full power of its TXOPs and its answers.
            cca_dbm: Its carrier-sense threshold, from the next frame on.
            obss_pd_dbm: Makes it an SR node with this fixed threshold, and the cap on power that goes with that.
        """
        least = None if cw_min is None else whole("cw_min", cw_min, 1, 2**32 - 1)
        most = None if cw_max is None else whole("cw_max", cw_max, 1, 2**32 - 1)
        self._live.set(node, least, most, tx_power_dbm, cca_dbm, obss_pd_dbm)

    def __repr__(self) -> str:
        try:
            return f"<Simulation of {len(self.nodes)} nodes at {self.time_s} s>"
        except RunError:
            return f"<Simulation of {len(self.nodes)} nodes in a step>"
