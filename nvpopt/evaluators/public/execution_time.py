"""The time that a task takes when its versions share a pool of hardware."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .. import ufunction
from ..arrays import Array
from ..chance import Chance
from ..copies import Copies
from ..execution_time import Timing, Work
from ..execution_time import execution_time as unchecked_execution_time
from ..execution_time import speed_pmf as unchecked_speed_pmf
from ..execution_time import time_pmf as unchecked_time_pmf
from ..execution_time import work_pmf as unchecked_work_pmf
from ..vote import INDEPENDENT, RelatedFaults
from . import checks
from .checks import ChanceLike
from .vote import check_related

_A_U_FUNCTION = "a UFunction(values, probabilities)"


class UFunction(ufunction.UFunction):
    """A discrete distribution as its universal generating function, u(z) = Σ probability·z^value.

    Parameters
    ----------
    values : array_like, shape (..., terms)
        What the variable can be. Axes before the last are a batch of distributions.
    probabilities : array_like, shape (..., terms)
        The probability of each value. Terms of probability 0 are padding. If they sum to less than 1, the rest is
        failure.

    References
    ----------
    (9) and (10) of Levitin, Xie and Zhang (2007).

    Examples
    --------
    >>> from nvpopt.evaluators import UFunction
    >>> coin = UFunction([0, 1], [0.5, 0.5])
    >>> heads = coin.compose(coin)
    >>> print(heads.values, heads.probabilities, heads.expect())
    [0. 1. 2.] [0.25 0.5  0.25] 1.0
    """

    def __init__(self, values: ArrayLike, probabilities: ArrayLike) -> None:
        terms = {
            "values": checks.floats("values", values),
            "probabilities": checks.probabilities("probabilities", probabilities),
        }
        values, probabilities = checks.broadcast(terms)
        checks.require("values", values, ~np.isnan(values) | (probabilities == 0), "it must be a number")
        super().__init__(values, probabilities)

    def compose(
        self, other: ufunction.UFunction, operator: Callable[[Array, Array], Array] = np.add
    ) -> ufunction.UFunction:
        """The distribution of `operator(X, Y)` for independent X and Y, with like terms collected."""
        checks.instance("other", other, ufunction.UFunction, _A_U_FUNCTION)
        return super().compose(other, operator)

    def split(self, members: ArrayLike, limits: ArrayLike) -> tuple[Array, Array]:
        """P(X ≤ limit) and P(X > limit), in the shape of `limits`. `members` numbers the distribution for each."""
        checks.shape("the u-function", self.values, self.values.ndim == 2, "a batch, (designs, terms)")
        arguments = {
            "members": checks.whole_numbers("members", members, most=len(self.values) - 1),
            "limits": checks.numbers("limits", limits, finite=False),
        }
        return super().split(*checks.broadcast(arguments))


def _public(pmf: ufunction.UFunction) -> UFunction:
    return UFunction(pmf.values, pmf.probabilities)


def work_pmf(
    versions: ChanceLike | Copies, complexity: ArrayLike, m: int, related: RelatedFaults = INDEPENDENT
) -> Work:
    """The distribution of the computation that a task takes until `m` versions have given the right answer.

    All versions start together and share the hardware equally, so they end in the order of their complexity.

    Parameters
    ----------
    versions : array_like or Chance, shape (n,) or (n, designs)
        The probability that each version is right.
    complexity : array_like, shape (n,) or (n, designs)
        The computation that each version needs.
    m : int
        How many right answers end the task, from 1 to n. With 1, this is a recovery block.
    related : RelatedFaults, optional
        Faults that versions share, and those of the voter.

    Returns
    -------
    Work
        `pmf` is a UFunction of shape ([designs,] n − m + 1), which sums to the probability of a right answer. `wrong`
        is the rest, and `least` and `most` are the ends of the pmf. These three have the shape ([designs]).

    References
    ----------
    (3) and (18) of Levitin, Xie and Zhang (2007).

    Examples
    --------
    >>> from nvpopt.evaluators import work_pmf
    >>> work = work_pmf([0.9, 0.8], [6, 10], 1)
    >>> print(work.pmf.values, work.pmf.probabilities)
    [12. 16.] [0.9  0.08]
    """
    check_related(related)
    complexity = checks.non_negative("complexity", complexity)
    if not isinstance(versions, Copies):
        good, bad = checks.chance("versions", versions)
        checks.shape("versions", good, good.ndim > 0, "(versions,) or (versions, designs)")
        checks.shape("complexity", complexity, complexity.shape[:1] == good.shape[:1], f"{len(good)} long, as versions")
        # Transposed, the versions lie last, so that one list of them serves every design.
        good, complexity = checks.broadcast({"versions (transposed)": good.T, "complexity (transposed)": complexity.T})
        versions = Chance(good.T, np.broadcast_to(bad.T, good.shape).T)
        complexity = complexity.T
    m = checks.whole_number("m", m, least=1, most=len(complexity))
    work = unchecked_work_pmf(versions, complexity, m, related)
    return work._replace(pmf=_public(work.pmf))


def _pool(
    counts: ArrayLike, speed: ArrayLike, units: ChanceLike, spared: ChanceLike | None
) -> tuple[Array, Array, Chance, Chance | None]:
    """The checked description of the hardware, with the counts as designs × unit types."""
    counts = checks.whole_numbers("counts", counts)
    checks.shape("counts", counts, counts.ndim in (1, 2), "(unit types,) or (designs, unit types)")
    types = counts.shape[-1]

    def for_each_type(name: str, values: Array) -> Array:
        checks.shape(name, values, values.shape == (types,), f"({types},), an entry for each unit type in counts")
        return values

    def chance_for_each_type(name: str, given: ChanceLike) -> Chance:
        good, bad = checks.chance(name, given)
        return Chance(for_each_type(name, good), bad)

    speed = for_each_type("speed", checks.non_negative("speed", speed))
    up = chance_for_each_type("units", units)
    if spared is None:
        return np.atleast_2d(counts), speed, up, None
    return np.atleast_2d(counts), speed, up, chance_for_each_type("spared", spared)


def speed_pmf(counts: ArrayLike, speed: ArrayLike, units: ChanceLike, spared: ChanceLike | None = None) -> UFunction:
    """The distribution of the summed speed of the units that are up.

    Parameters
    ----------
    counts : array_like, shape (unit types,) or (designs, unit types)
        How many units of each type the pool has.
    speed : array_like, shape (unit types,)
        The computation that one unit does in a unit of time.
    units : array_like or Chance, shape (unit types,)
        The probability that one unit is up, short of a common cause.
    spared : array_like or Chance, shape (unit types,), optional
        The probability that no common cause takes all units of a type down. By default none can.

    Returns
    -------
    UFunction, shape ([designs,] terms)
        Sorted by speed, and with the term for speed 0.

    References
    ----------
    (13) of Levitin, Xie and Zhang (2007).

    Examples
    --------
    >>> from nvpopt.evaluators import speed_pmf
    >>> pool = speed_pmf([1, 1], speed=[4, 6], units=[0.9, 0.8])
    >>> print(pool.values, pool.probabilities)
    [ 0.  4.  6. 10.] [0.02 0.18 0.08 0.72]
    """
    pmf = unchecked_speed_pmf(*_pool(counts, speed, units, spared))
    if np.ndim(counts) == 1:
        pmf = pmf.take(0)
    return _public(pmf)


def time_pmf(work: ufunction.UFunction, speed: ufunction.UFunction) -> UFunction:
    """The distribution of the execution time, which is the work divided by the speed.

    Parameters
    ----------
    work : UFunction, shape ([designs,] terms)
        The `pmf` of `work_pmf`.
    speed : UFunction, shape ([designs,] terms)
        From `speed_pmf`.

    Returns
    -------
    UFunction, shape ([designs,] terms)
        Sorted by time. It sums to R(∞), the probability that the task ever gets a right answer.

    References
    ----------
    (19) of Levitin, Xie and Zhang (2007).

    Examples
    --------
    >>> from nvpopt.evaluators import speed_pmf, time_pmf, work_pmf
    >>> times = time_pmf(work_pmf([0.9, 0.8], [6, 10], 1).pmf, speed_pmf([1], [4], [0.5]))
    >>> print(times.values, times.probabilities)
    [3. 4.] [0.45 0.04]
    """
    checks.instance("work", work, ufunction.UFunction, f"{_A_U_FUNCTION}, such as work_pmf(...).pmf")
    checks.instance("speed", speed, ufunction.UFunction, f"{_A_U_FUNCTION}, such as speed_pmf(...)")
    checks.broadcast({"the designs of work": work.values[..., 0], "the designs of speed": speed.values[..., 0]})
    return _public(unchecked_time_pmf(work, speed))


def execution_time(
    work: Work,
    counts: ArrayLike,
    speed: ArrayLike,
    units: ChanceLike,
    deadline: float = np.inf,
    spared: ChanceLike | None = None,
) -> Timing:
    """How likely a task gets a right answer in time, and how long it takes. This is faster than `time_pmf`.

    Parameters
    ----------
    work : Work
        From `work_pmf`, for one design or for as many as `counts` has.
    counts, speed, units, spared
        The hardware, as in `speed_pmf`.
    deadline : float, optional
        θ*. A task that ends just at the deadline is late.

    Returns
    -------
    Timing
        The Chances `on_time`, R(θ*), and `completes`, R(∞); and the `expected`, `least` and `most` time of a task that
        gets a right answer, which are NaN if none does. Each has the shape ([designs]).

    References
    ----------
    (7) and (8) of Levitin, Xie and Zhang (2007).

    Examples
    --------
    The first example of that paper:

    >>> from nvpopt.evaluators import execution_time, work_pmf
    >>> work = work_pmf([0.7, 0.6, 0.8, 0.6, 0.9], [6, 7, 10, 12, 13], 3)
    >>> timing = execution_time(work, [1, 1], speed=[4, 6], units=[0.9, 0.8], deadline=10)
    >>> print(f"{timing.completes.good:.3f} {timing.on_time.good:.3f} {timing.expected:.3f}")
    0.854 0.697 6.086
    """
    checks.instance("work", work, Work, "the result of work_pmf")
    deadline = checks.single("deadline", checks.non_negative("deadline", deadline, finite=False))
    is_one_design = np.ndim(counts) == 1 and np.ndim(work.wrong) == 0
    counts, speed, up, spared = _pool(counts, speed, units, spared)

    # One design of either the software or the hardware goes with every design of the other.
    wrong, _ = checks.broadcast({"the designs of work": work.wrong, "the designs of counts": counts[:, 0]})
    counts = np.broadcast_to(counts, (len(wrong), len(speed)))
    shape = (len(wrong), work.pmf.values.shape[-1])
    pmf = ufunction.UFunction(np.broadcast_to(work.pmf.values, shape), np.broadcast_to(work.pmf.probabilities, shape))

    timing = unchecked_execution_time(work._replace(pmf=pmf, wrong=wrong), counts, speed, up, deadline, spared)
    if is_one_design:
        on_time, completes, expected, least, most = timing
        return Timing(on_time.take(0), completes.take(0), expected[0], least[0], most[0])
    return timing
