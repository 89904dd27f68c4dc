"""The availability of versions that fail, are repaired and improve, and its cost."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import curves as grids
from .. import repairable
from ..arrays import Array
from ..availability import Availability
from ..availability import Voter as UncheckedVoter
from ..availability import availability as unchecked_availability
from ..chance import CERTAIN, Chance
from ..repairable import Rates
from . import checks
from .checks import ChanceLike

RatesLike = tuple[ArrayLike, ArrayLike]


def _rates(name: str, given: RatesLike) -> Rates:
    try:
        failure_rates, repair_rates = given
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a pair: (failure rates, repair rates).") from error
    failure_rates = checks.non_negative(f"{name}[0]", failure_rates)
    repair_rates = checks.non_negative(f"{name}[1]", repair_rates)
    checks.vector(f"{name}[0]", failure_rates)
    has_same_shape = repair_rates.shape == failure_rates.shape
    checks.shape(f"{name}[1]", repair_rates, has_same_shape, f"{failure_rates.shape}, a repair rate for each fault")
    return failure_rates, repair_rates


def _times(times: ArrayLike) -> Array:
    return checks.vector("times", checks.non_negative("times", times))


def geometric_rates(
    hazard_rate: float,
    hazard_factor: float,
    repair_rate: float,
    repair_factor: float,
    faults: int,
    maintenance: float = 1,
) -> Rates:
    """The rates of a version whose every repair removes one fault, and changes both rates by a constant factor.

    Parameters
    ----------
    hazard_rate, hazard_factor : float
        D and k. After j repairs the version fails at the rate λ_j = D·k^j.
    repair_rate, repair_factor : float
        E₀ and r. It is then repaired at the rate μ_j = maintenance·E₀·r^j.
    faults : int
        How many faults it starts with. After the last, it never fails.
    maintenance : float, optional
        k_i, by which more staff multiplies the repair rate.

    Returns
    -------
    (failure rates, repair rates), each of shape (faults,)

    References
    ----------
    (6), (7) and (10) of Xie, Xiong and Ng (2014).

    Examples
    --------
    >>> from nvpopt.evaluators import geometric_rates
    >>> print(*geometric_rates(0.1, 0.5, 1.0, 0.9, faults=3, maintenance=2))
    [0.1   0.05  0.025] [2.   1.8  1.62]
    """
    checks.non_negative("hazard_rate", hazard_rate)
    checks.non_negative("hazard_factor", hazard_factor)
    checks.non_negative("repair_rate", repair_rate)
    checks.non_negative("repair_factor", repair_factor)
    checks.non_negative("maintenance", maintenance)
    faults = checks.whole_number("faults", faults)
    return repairable.geometric_rates(hazard_rate, hazard_factor, repair_rate, repair_factor, faults, maintenance)


def version_availability(rates: RatesLike, times: ArrayLike) -> Chance:
    """The probability that one version is up at each time. It starts up, and then alternately fails and is repaired.

    Parameters
    ----------
    rates : (failure rates, repair rates), each of shape (faults,)
        λ_j and μ_j for each fault in turn, as from `geometric_rates`. Two plain numbers are a version that fails and
        is repaired for ever.
    times : float or array_like, shape (times,)

    Returns
    -------
    Chance, shape (times,)
        Up, and down.

    References
    ----------
    The Markov chain of Xie, Xiong and Ng (2014), for any rates, equal ones included.

    Examples
    --------
    >>> from nvpopt.evaluators import version_availability
    >>> version_availability((1, 9), [0, 100]).good
    array([1. , 0.9])
    """
    return repairable.version_availability(_rates("rates", rates), _times(times))


class Curves(grids.Curves):
    """The availability over time of each version on offer, for `availability`. Each is computed once, when needed.

    The methods take `members`, an array of any shape that numbers versions from 0, and add time as a last axis.

    Parameters
    ----------
    versions : list of (failure rates, repair rates)
        The rates of each version, as in `version_availability`.
    horizon : float
        L, the end of the operating cycle, which starts at 0.

    Examples
    --------
    >>> from nvpopt.evaluators import Curves
    >>> Curves([(1, 9), (1, 3)], horizon=100).sampled([0, 1], [100]).good
    array([[0.9 ],
           [0.75]])
    """

    def __init__(self, versions: Sequence[RatesLike], horizon: float) -> None:
        rates = [_rates(f"versions[{number}]", pair) for number, pair in enumerate(versions)]
        super().__init__(rates, checks.single("horizon", checks.non_negative("horizon", horizon)))

    def _members(self, members: ArrayLike) -> Array:
        return checks.whole_numbers("members", members, most=len(self.versions) - 1)

    def at(self, members: ArrayLike, level: int) -> Chance:
        """The versions are up at `times(level)`."""
        return super().at(self._members(members), checks.whole_number("level", level))

    def hazards(self, members: ArrayLike, level: int) -> Array:
        """The rate at which a version that is up fails, at `times(level)`."""
        return super().hazards(self._members(members), checks.whole_number("level", level))

    def sampled(self, members: ArrayLike, times: ArrayLike) -> Chance:
        """The versions are up at any `times`."""
        return super().sampled(self._members(members), _times(times))


class Voter(UncheckedVoter):
    """One module of each design, for `availability`. It is up while enough of its versions are.

    Parameters
    ----------
    members : array_like, shape (slots,) or (slots, designs)
        The number in `Curves` of the version in each slot. A design with fewer versions ends in −1.
    votes : int or array_like, shape (designs,)
        m, how many versions must be up.
    hardware : float, array_like or Chance, shape () or (designs,), optional
        The probability that the hardware which all versions share is up.
    lane : float, array_like or Chance, shape () or (designs,), optional
        The probability that a version's own unit is up.

    Examples
    --------
    A lone version beside two out of three:

    >>> from nvpopt.evaluators import Curves, Voter, availability
    >>> voter = Voter([[0, 0], [-1, 0], [-1, 0]], votes=[1, 2])
    >>> availability(Curves([(1, 9)], 100), [voter]).final.good
    array([0.9  , 0.972])
    """

    __slots__ = ()

    def __new__(
        cls, members: ArrayLike, votes: ArrayLike, hardware: ChanceLike = CERTAIN, lane: ChanceLike = CERTAIN
    ) -> Voter:
        members = checks.whole_numbers("members", members, least=-1)
        unused = checks.slots_by_designs("members", members) < 0
        if (unused[:-1] & ~unused[1:]).any():
            raise ValueError("members has a version after a −1; the unused slots of a design must come last.")
        designs = unused.shape[1]

        def for_each_design(name: str, values: Array) -> Array:
            expected = f"one number, or one for each design ({designs})"
            checks.shape(name, values, values.shape in ((), (1,), (designs,)), expected)
            return np.broadcast_to(values, designs)

        def chance_for_each_design(name: str, given: ChanceLike) -> Chance:
            if given is CERTAIN:
                return CERTAIN
            good, bad = checks.chance(name, given)
            return Chance(for_each_design(name, good), for_each_design(name, bad))

        votes = for_each_design("votes", checks.whole_numbers("votes", votes))
        hardware = chance_for_each_design("hardware", hardware)
        lane = chance_for_each_design("lane", lane)
        return super().__new__(cls, members, votes, hardware, lane)


def availability(curves: grids.Curves, modules: Sequence[UncheckedVoter], extremes: bool = True) -> Availability:
    """The least, the mean and the last value of the availability A(t) of modules in series.

    The minimum is that of the continuous curve, and not of a grid.

    Parameters
    ----------
    curves : Curves
        The versions on offer, and the horizon.
    modules : list of Voter
        The modules, all with the same number of designs.
    extremes : bool, optional
        False saves the search for the minimum, and leaves it and its time NaN.

    Returns
    -------
    Availability
        The Chances `minimum`, `mean` and `final`, and the `worst_time`. Each has the shape ([designs]).

    References
    ----------
    (1) and (2) of Xie, Xiong and Ng (2014).

    Examples
    --------
    A version with one fault, which fails at the rate 1 and is repaired at the rate 2, is worst at t = ln 2:

    >>> from nvpopt.evaluators import Curves, Voter, availability
    >>> result = availability(Curves([([1], [2])], horizon=50), [Voter([0], 1)])
    >>> print(f"{result.minimum.good:.2f} at {result.worst_time:.4f}, mean {result.mean.good:.2f}")
    0.75 at 0.6931, mean 0.99
    """
    checks.instance("curves", curves, grids.Curves, "a Curves(versions, horizon)")
    checks.positive("the horizon of curves", curves.horizon)
    if isinstance(modules, UncheckedVoter) or not len(modules):
        raise ValueError("modules must be a list of at least one Voter.")
    voters = []
    for number, module in enumerate(modules):
        name = f"modules[{number}]"
        checks.instance(name, module, UncheckedVoter, "a Voter(members, votes)")
        members, votes, hardware, lane = Voter(*module)  # `_replace` makes one without its checks
        checks.whole_numbers(f"{name}.members", members, least=-1, most=len(curves.versions) - 1)
        voters.append(UncheckedVoter(checks.slots_by_designs(name, members), votes, hardware, lane))
        designs = len(voters[0].votes)
        checks.shape(f"{name}.members", members, len(votes) == designs, f"(slots, {designs}), as in modules[0]")

    result = unchecked_availability(curves, voters, extremes)
    if all(np.ndim(module.members) == 1 for module in modules):
        return Availability(result.minimum.take(0), result.mean.take(0), result.final.take(0), result.worst_time[0])
    return result


def lifecycle_cost(
    build: ArrayLike, teams: ArrayLike, downtime: ArrayLike, horizon: float, operation: float, risk: float
) -> Array:
    """What it costs to build a system, run it, repair it and do without it: C_d + (c_o + teams)·L + c_r·downtime.

    Parameters
    ----------
    build : float or array_like, shape (designs,)
        C_d, the cost of developing the versions.
    teams : float or array_like, shape (designs,)
        What all repair teams cost for each unit of time, Σ k_i·φ_i·E_i0.
    downtime : float or array_like, shape (designs,)
        The expected time for which the system is down: the horizon times the mean unavailability.
    horizon : float
        L, the length of the operating cycle.
    operation, risk : float
        c_o and c_r, the cost of a unit of time in operation, and that of a unit of downtime.

    Returns
    -------
    array, shape ([designs])

    References
    ----------
    (13) of Xie, Xiong and Ng (2014).

    Examples
    --------
    >>> from nvpopt.evaluators import lifecycle_cost
    >>> lifecycle_cost([100, 300], teams=[10, 30], downtime=[8, 1], horizon=120, operation=1, risk=500)
    array([5420., 4520.])
    """
    arguments = {
        "build": checks.numbers("build", build),
        "teams": checks.non_negative("teams", teams),
        "downtime": checks.non_negative("downtime", downtime),
        "horizon": checks.non_negative("horizon", horizon),
        "operation": checks.non_negative("operation", operation),
        "risk": checks.non_negative("risk", risk),
    }
    build_cost, team_rate, time_down, length, operation_rate, risk_rate = checks.broadcast(arguments)
    return build_cost + (operation_rate + team_rate) * length + risk_rate * time_down
