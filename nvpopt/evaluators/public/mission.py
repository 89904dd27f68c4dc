"""Runs against a deadline under an operational profile, and missions that are made of many runs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import distributions, run_time
from .. import mission as one_run
from ..arrays import Array
from ..chance import Chance
from ..distributions import Distribution
from ..long_missions import Renewals
from ..mission import Outcomes
from ..run_time import Moments
from ..vote import INDEPENDENT, RelatedFaults
from . import checks
from .checks import ChanceLike
from .vote import check_related


class Category(one_run.Category):
    """A kind of run in an operational profile: how often it occurs, and how a version behaves on it.

    Versions are independent within a category. They fail together because a hard category is hard for all of them.

    Parameters
    ----------
    probability : float
        The share of runs that are of this kind.
    time_to_failure, run_time : Exponential, Empirical or a frozen continuous distribution of `scipy.stats`
        How long a version runs before it goes wrong, and how long it needs to finish.

    References
    ----------
    Goševa-Popstojanova and Grnarov (1995).

    Examples
    --------
    >>> from nvpopt.evaluators import Category, Exponential
    >>> Category(0.001, time_to_failure=Exponential(1e-4), run_time=Exponential(0.2)).run_time
    Exponential(rate=0.2)
    """

    __slots__ = ()

    def __new__(cls, probability: float, time_to_failure: Distribution, run_time: Distribution) -> Category:
        probability = checks.single("probability", checks.probabilities("probability", probability))
        for name, distribution in (("time_to_failure", time_to_failure), ("run_time", run_time)):
            if not hasattr(distribution, "cdf") or not hasattr(distribution, "sf"):
                raise ValueError(f"{name} is {distribution!r}; it must be a distribution, such as Exponential(rate).")
        return super().__new__(cls, probability, time_to_failure, run_time)


def _designs(members: ArrayLike, m: int, kinds: int) -> tuple[Array, int]:
    """The checked members, as slots × designs, and the vote."""
    slots = checks.slots_by_designs("members", checks.whole_numbers("members", members, most=kinds - 1))
    return slots, checks.whole_number("m", m, least=1, most=len(slots))


class Mission(one_run.Mission):
    """How one run of n versions ends: in success, too late, with a wrong majority, or with no majority.

    Parameters
    ----------
    profile : list of Category
        The kinds of run, whose probabilities sum to 1.
    deadline : float
        τ, the time at which a run is given up.
    failure_scale, time_scale : float or array_like, shape (kinds,), optional
        The kinds of version that designs draw on. A kind goes wrong `failure_scale` times as soon as the profile says,
        and takes `time_scale` times as long. By default there is one kind, number 0.

    References
    ----------
    (8) to (25) of Goševa-Popstojanova and Grnarov (1995).

    Examples
    --------
    Three like versions under that paper's first profile:

    >>> from nvpopt.evaluators import Category, Exponential, Mission
    >>> easy = Category(0.999, Exponential(1e-8), Exponential(0.5))
    >>> hard = Category(0.001, Exponential(1e-4), Exponential(0.2))
    >>> print(f"{Mission([easy, hard], deadline=30).outcomes([0, 0, 0], 2).chance.bad:.3g}")
    2.64e-08
    """

    def __init__(
        self,
        profile: Sequence[one_run.Category],
        deadline: float,
        failure_scale: ArrayLike = 1.0,
        time_scale: ArrayLike = 1.0,
    ) -> None:
        if isinstance(profile, one_run.Category) or not len(profile):
            raise ValueError("profile must be a list of at least one Category.")
        for number, category in enumerate(profile):
            checks.instance(f"profile[{number}]", category, one_run.Category, "a Category")
        total = np.array(sum(category.probability for category in profile))
        checks.require("the profile's total probability", total, total <= 1 + checks.SUM_TOLERANCE, "it cannot pass 1")

        # A run time with a density is integrated up to the deadline. Samples are only summed.
        only_samples = all(isinstance(category.run_time, distributions.Empirical) for category in profile)
        deadline = checks.single("deadline", checks.non_negative("deadline", deadline, finite=not only_samples))
        scales = {
            "failure_scale": checks.vector("failure_scale", checks.non_negative("failure_scale", failure_scale)),
            "time_scale": checks.vector("time_scale", checks.positive("time_scale", time_scale)),
        }
        super().__init__(profile, deadline, *checks.broadcast(scales))

    def by_category(self, members: ArrayLike, m: int, related: RelatedFaults = INDEPENDENT) -> Outcomes:
        """As `outcomes`, for each category of the profile: ([designs,] categories)."""
        check_related(related)
        outcomes = super().by_category(*_designs(members, m, len(self.time_scale)), related)
        if np.ndim(members) == 1:
            return Outcomes(*(probabilities[0] for probabilities in outcomes))
        return outcomes

    def outcomes(self, members: ArrayLike, m: int, related: RelatedFaults = INDEPENDENT) -> Outcomes:
        """How a run on a random input ends, (22) to (24).

        Parameters
        ----------
        members : array_like, shape (n,) or (n, designs)
            The kind of each version, numbered from 0.
        m : int
            How many answers must agree. It must be a majority.
        related : RelatedFaults, optional
            Its `all` and `voter` turn a success into a functional failure. The profile takes the place of `pair`.

        Returns
        -------
        Outcomes
            The probabilities `success`, `timing`, `functional` and `no_majority`, each of shape ([designs]).
        """
        return super().outcomes(checks.floats("members", members), m, related)


class RunTime(run_time.RunTime):
    """How long a run takes, and whether a mission of back-to-back runs is survived.

    A run ends when m versions have finished, or at the deadline. The methods take `members`, of shape (n,), which is
    the kind of each version, and the vote `m`. Those that take times `t` return a figure for each. `moments` and
    `missions` also take a batch, with `members` of shape (n, designs).

    Parameters
    ----------
    mission : Mission
        The profile, the deadline and the kinds of version.

    References
    ----------
    (26) to (38) of Goševa-Popstojanova and Grnarov (1995), and (18) of their paper of 1997.

    Examples
    --------
    The second of three versions to finish takes 1/3 + 1/2 of the mean of one:

    >>> from nvpopt.evaluators import Category, Exponential, Mission, RunTime
    >>> runs = RunTime(Mission([Category(1, Exponential(0), Exponential(1))], deadline=100))
    >>> print(f"{runs.moments([0, 0, 0], 2).mean:.4f}")
    0.8333

    A lone version makes 1,000 runs in this time, of which each is right with probability 0.999:

    >>> runs.mission_reliability([0], 1, 0.999, [1000]).good.round(4)
    array([0.3679])
    """

    def __init__(self, mission: one_run.Mission) -> None:
        checks.instance("mission", mission, one_run.Mission, "a Mission(profile, deadline)")
        self._kinds = len(mission.time_scale)
        super().__init__(mission)

    def _one_design(self, members: ArrayLike, m: int) -> tuple[Array, int]:
        slots, m = _designs(members, m, self._kinds)
        checks.shape("members", slots, slots.shape[1] == 1, "(versions,), for one design")
        return slots[:, 0], m

    def moments(self, members: ArrayLike, m: int) -> Moments:
        """The `mean` and `variance` of the run time, cut at the deadline, (29). Each has the shape ([designs])."""
        moments = super().moments(*_designs(members, m, self._kinds))
        if np.ndim(members) == 1:
            return Moments(moments.mean[0], moments.variance[0])
        return moments

    def uncut(self, members: ArrayLike, m: int, t: ArrayLike) -> Chance:
        """F(t) of (28) and its complement: m versions have finished by t, if no deadline stops them."""
        return super().uncut(*self._one_design(members, m), checks.vector("t", checks.numbers("t", t, finite=False)))

    def renewal_function(self, members: ArrayLike, m: int, t: ArrayLike) -> Array:
        """M(t) of (30): the expected number of runs that have ended by each time."""
        return super().renewal_function(*self._one_design(members, m), _mission_times(t))

    def mission_reliability(self, members: ArrayLike, m: int, run: ChanceLike, t: ArrayLike) -> Chance:
        """No run that has ended by each time has failed. `run` is the probability that one run succeeds."""
        good, bad = checks.chance("run", run)
        checks.single("run", good)
        succeeds = Chance(good.reshape(()), bad.reshape(()))
        return super().mission_reliability(*self._one_design(members, m), succeeds, _mission_times(t))

    def no_timing_failure(self, members: ArrayLike, m: int, t: ArrayLike) -> Chance:
        """1 − V(t) and V(t) of (31): no run has overrun the deadline by each time."""
        return super().no_timing_failure(*self._one_design(members, m), _mission_times(t))

    def missions(self, members: ArrayLike, m: int, moments: Moments, run: ChanceLike, t: float) -> Renewals:
        """`mission_reliability` for a batch at one time, given its `moments` and each design's success in one run.

        Returns `runs`, the expected number that end by t up to the first failure, and the Chance `survives`. Both
        have the shape ([designs]).
        """
        slots, m = _designs(members, m, self._kinds)
        succeeds = checks.chance("run", run)
        mean, variance = checks.non_negative("moments", moments)
        for name, values in (("moments", mean), ("run", succeeds.good)):
            fits = values.shape in ((), slots.shape[1:])
            checks.shape(name, values, fits, f"one number, or one for each design ({slots.shape[1]})")
        mean, variance, good, bad, _ = np.broadcast_arrays(mean, variance, *succeeds, slots[0])
        t = checks.single("t", _mission_times(t))
        result = super().missions(slots, m, Moments(mean, variance), Chance(good, bad), t)
        if np.ndim(members) == 1:
            return Renewals(result.runs[0], result.survives.take(0))
        return result


def _mission_times(t: ArrayLike) -> Array:
    return checks.vector("t", checks.non_negative("t", t))
