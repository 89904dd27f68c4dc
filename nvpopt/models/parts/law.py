"""How a part goes down and comes up over time, by one kind of failure."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ...evaluators.availability import Rates, version_availability, version_hazard
from ...evaluators.base import Array, Chance


class Law(ABC):
    """A process that begins up. Make each a frozen dataclass: parts with equal laws then share one curve."""

    @abstractmethod
    def up(self, times: Array, anchors: Array | None) -> Chance:
        """The chance to be up at each time.

        A curve jumps at a test. If there are `anchors`, each lies between the same two tests as its time, and so
        settles on which side of a jump that time is. Otherwise a time on a test is just before it.
        """

    @abstractmethod
    def hazard(self, times: Array) -> Array:
        """The rate at which the part fails at each time, given that it is up."""

    @abstractmethod
    def fastest_rate(self) -> float:
        """The grid of times starts finely enough for this rate."""

    def test_intervals(self) -> tuple[float, ...]:
        """The curve jumps, or has a kink, at the multiples of each."""
        return ()

    def rates_after_tests(self) -> tuple[float, ...]:
        """The rates at which the curve settles after a test. The grid is finer while it does."""
        return ()

    def rates_of_rough_start(self, horizon: float) -> tuple[float, ...]:
        """For a curve that begins as a power of the time, and does so again after each of its tests.

        Such a curve changes at every time scale. The grid follows it as it would follow all of these rates.
        """
        return ()


class Alternating(Law):
    """Up and in repair by turns, at exponential times. The curves of many such laws are computed together."""

    @abstractmethod
    def rates(self) -> Rates:
        """Those of failure and of repair."""

    def up(self, times: Array, anchors: Array | None) -> Chance:
        return version_availability(self.rates(), times)

    def hazard(self, times: Array) -> Array:
        return version_hazard(self.rates(), times)

    def fastest_rate(self) -> float:
        return float(np.max(self.rates(), initial=0.0))
