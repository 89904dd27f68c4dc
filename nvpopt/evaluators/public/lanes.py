"""Versions on lanes of their own that fail for good."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .. import lanes
from ..chance import Chance
from ..vote import INDEPENDENT, RelatedFaults
from . import checks
from .checks import ChanceLike
from .vote import check_related


def acceptable_result(
    versions: ChanceLike,
    failure_rate: ArrayLike,
    transient_probability: ArrayLike,
    coverage: ChanceLike,
    times: ArrayLike,
    related: RelatedFaults = INDEPENDENT,
    related_in_simplex: bool = True,
) -> Chance:
    """The probability that a run at time t gives an acceptable result, when each version has a unit of its own.

    A version and its unit make a lane, and the lanes that are left take a majority vote. A covered permanent fault
    takes its lane away, and an uncovered one ends the system. If an even number is left, the worst lane goes too.

    Parameters
    ----------
    versions : array_like or Chance, shape (n,) or (n, designs)
        The probability that each version is right in one run.
    failure_rate : float or array_like, shape (designs,)
        λ, the rate of permanent faults of one unit.
    transient_probability : float or array_like, shape (designs,)
        P_H, the probability that a transient fault of a unit spoils one run.
    coverage : float or Chance
        c, the probability that a permanent fault is handled.
    times : float or array_like, shape (times,)
        When the run takes place.
    related : RelatedFaults, optional
        Faults that versions share, and those of the voter.
    related_in_simplex : bool, optional
        Whether the fault that is common to all versions also strikes the last lane.

    Returns
    -------
    Chance, shape (times,) or (times, designs)
        1 − Q(t) and Q(t).

    References
    ----------
    The Markov reward model of Dugan and Lyu (1993), for any n.

    Examples
    --------
    >>> from nvpopt.evaluators import acceptable_result
    >>> acceptable_result([0.9, 0.9, 0.9], 1e-3, 0.0, coverage=0.99, times=[0, 100]).good.round(4)
    array([0.972 , 0.9393])
    """
    check_related(related)
    right = checks.chance("versions", versions)
    batch = Chance(checks.slots_by_designs("versions", right.good), checks.slots_by_designs("versions", right.bad))
    designs = batch.good.shape[1]
    for_each_design = f"one number, or one for each design ({designs})"

    rates = checks.non_negative("failure_rate", failure_rate)
    checks.shape("failure_rate", rates, rates.shape in ((), (1,), (designs,)), for_each_design)
    transient = checks.probabilities("transient_probability", transient_probability)
    checks.shape("transient_probability", transient, transient.shape[-1:] in ((), (1,), (designs,)), for_each_design)
    covered = checks.chance("coverage", coverage)
    checks.single("coverage", covered.good)
    times = checks.vector("times", checks.non_negative("times", times))

    result = lanes.acceptable_result(batch, rates, transient, covered, times, related, related_in_simplex)
    if right.good.ndim == 1:
        return result.take((..., 0))
    return result
