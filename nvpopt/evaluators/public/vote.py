"""The vote: at least m of n versions are right."""

from __future__ import annotations

import numpy as np

from ..chance import Chance
from ..vote import INDEPENDENT
from ..vote import RelatedFaults as UncheckedRelatedFaults
from ..vote import at_least as unchecked_at_least
from ..vote import vote as unchecked_vote
from . import checks
from .checks import ChanceLike


class RelatedFaults(UncheckedRelatedFaults):
    """The probabilities, for one run, of faults that do not strike the versions independently.

    Parameters
    ----------
    pair : float
        P_RV. Each pair of versions shares a fault, which makes both wrong with this probability.
    all : float
        P_RALL. One fault makes all versions wrong, even a lone one.
    voter : float
        P_D. The voter fails. A lone version has none.

    References
    ----------
    Dugan and Lyu (1993).

    Examples
    --------
    Three versions with no faults of their own lose the vote if any of their three pairs fails.

    >>> from nvpopt.evaluators import RelatedFaults, vote
    >>> print(f"{vote([1, 1, 1], 2, RelatedFaults(pair=0.1)).good:.3f}")
    0.729
    """

    def __init__(self, pair: float = 0.0, all: float = 0.0, voter: float = 0.0) -> None:
        checks.probabilities("all", all)
        checks.probabilities("voter", voter)
        super().__init__(checks.single("pair", checks.probabilities("pair", pair)), all, voter)


def check_related(related: object) -> None:
    checks.instance("related", related, UncheckedRelatedFaults, "a RelatedFaults(pair, all, voter)")


def _along_axis_0(name: str, given: ChanceLike) -> Chance:
    events = checks.chance(name, given)
    checks.shape(name, events.good, events.good.ndim > 0, f"a list or an array, with the {name} along axis 0")
    return events


def at_least(k: int, events: ChanceLike) -> Chance:
    """The probability that at least `k` of n independent events turn out well: a k-out-of-n system of unlike parts.

    Only positive terms are added, so a result of 1e-40 is as accurate as one of 0.1.

    Parameters
    ----------
    k : int
        How many must turn out well. For 0 or less that is certain, and for more than n impossible.
    events : array_like or Chance, shape (n, ...)
        The probability that each turns out well. Further axes are a batch.

    Returns
    -------
    Chance, shape (...)
        At least `k` turn out well, and fewer do.

    References
    ----------
    The recursion for the tail of a Poisson binomial distribution; see Barlow and Heidtmann (1984).

    Examples
    --------
    >>> from nvpopt.evaluators import Chance, at_least
    >>> print(f"{at_least(2, [0.9, 0.8, 0.7]).good:.3f}")
    0.902
    >>> print(f"{at_least(2, Chance.of_failure([1e-20] * 3)).bad:.3g}")
    3e-40
    """
    return unchecked_at_least(checks.whole_number("k", k, least=-np.inf), _along_axis_0("events", events))


def vote(versions: ChanceLike, m: int, related: UncheckedRelatedFaults = INDEPENDENT) -> Chance:
    """The probability that one run gives a right answer: at least `m` of n versions are right, and the voter works.

    Parameters
    ----------
    versions : array_like or Chance, shape (n, ...)
        The probability that each version is free of its own, independent faults. Further axes are a batch of designs.
    m : int
        How many versions must be right. A majority is n // 2 + 1.
    related : RelatedFaults, optional
        Faults that versions share, and those of the voter. There are none by default.

    Returns
    -------
    Chance, shape (...)
        The reliability, and the failure probability.

    References
    ----------
    Dugan and Lyu (1993), extended from three like versions to n unlike ones.

    Examples
    --------
    >>> from nvpopt.evaluators import RelatedFaults, vote
    >>> print(f"{vote([0.999, 0.998, 0.995], 2).bad:.4g}")
    1.698e-05

    Two designs at once, one to a column, with a voter that fails once in 1,000 runs:

    >>> vote([[0.9, 0.5], [0.9, 0.5], [0.9, 0.5]], 2, RelatedFaults(voter=1e-3)).good.round(6)
    array([0.971028, 0.4995  ])
    """
    check_related(related)
    return unchecked_vote(_along_axis_0("versions", versions), checks.whole_number("m", m), related)
