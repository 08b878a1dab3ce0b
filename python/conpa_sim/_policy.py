"""The two ways to write a mechanism of your own."""

from abc import ABC, abstractmethod

from ._native import Node, Outcome, Overheard, Transmission


class Policy:
    """Decides for one backoff of one node in one replication, and may keep any state.

    Override the hooks that you need, and pass the class as `policy=`. The others are never called and cost nothing.
    A policy may draw the counters in place of `mac.backoff`, and has the last word on each transmission, after the
    scenario's `mechanism`. It runs at the `frames` and `protocol` fidelities.
    """

    def start(self, node: Node) -> None:
        """Called once, before the first counter is drawn."""

    def backoff(self, node: Node) -> int:
        """The next counter, in slots. The default is the scenario's `mac.backoff`."""
        slots = node._ruled_backoff()
        return node.draw(node.window) if slots is None else slots

    def transmit(self, node: Node, transmission: Transmission) -> None:
        """The counter has expired and there is something to send. Change `transmission`, or leave it as it is."""

    def outcome(self, node: Node, outcome: Outcome) -> None:
        """An exchange has ended, or a higher category of the same node has taken its slot."""

    def overheard(self, node: Node, frame: Overheard) -> None:
        """The node has decoded a frame of another node's TXOP, which ends now."""

    def interrupted(self, node: Node) -> None:
        """A busy medium has stopped the counter after its AIFS was over."""

    def sensed(self, node: Node, interference_dbm: float) -> None:
        """Another BSS's frame starts at the noise power or more while the node is in no TXOP of its own, or such a
        TXOP ends amid that much. `interference_dbm` is the power of all other BSSs together.
        """


class Rule(ABC):
    """A mechanism that is a pure function of the sensed power. It takes the place of the scenario's `mechanism`.

    In return for having no state, it gets the chain, every fidelity, the verdict and all threads. It is read once,
    in steps of 0.01 dB from -150 to 50 dBm, before anything runs.
    """

    @abstractmethod
    def defers_from(self) -> float:
        """The node defers to other BSSs while it senses this many dBm or more. With `math.inf` it never does."""

    @abstractmethod
    def power(self, interference_dbm: float) -> float:
        """The transmit power in dBm of a TXOP that starts amid this much from other BSSs, which is `-inf` in silence.

        It is kept between -50 dBm and the node's full power.
        """
