"""The per-run models by listing every combination of faults, in exact fractions."""

from collections import defaultdict
from fractions import Fraction
from itertools import combinations, product
from math import prod


def states(failure_probabilities):
    """Each combination of failed parts, with its probability."""
    chances = [Fraction(q) for q in failure_probabilities]
    for failed in product((False, True), repeat=len(chances)):
        yield failed, prod(q if lost else 1 - q for q, lost in zip(chances, failed, strict=True))


def right_versions(failure_probabilities, pair=0, all=0, voter=0):
    """The probability of each set of right versions. A voter's fault leaves none."""
    n = len(failure_probabilities)
    pairs = list(combinations(range(n), 2)) if pair else []
    spared = (1 - Fraction(all)) * (1 - Fraction(voter if n > 1 else 0))
    struck = defaultdict(Fraction)
    for active, p in states([pair] * len(pairs)):
        struck[frozenset(i for both, on in zip(pairs, active, strict=True) if on for i in both)] += p
    found = defaultdict(Fraction, {frozenset(): 1 - spared})
    for (failed, p), (hit, q) in product(states(failure_probabilities), struck.items()):
        found[frozenset(i for i in range(n) if not failed[i]) - hit] += p * q * spared
    return found


def vote_fails(failure_probabilities, m, **related):
    return sum(p for right, p in right_versions(failure_probabilities, **related).items() if len(right) < m)


def execution_times(versions, m, units, **related):
    """The probability of a right answer at each time, for (failure probability, complexity) and (down, speed)."""
    found = defaultdict(Fraction)
    work = [Fraction(str(c)) for _, c in versions]
    for right, p in right_versions([q for q, _ in versions], **related).items():
        for down, q in states([q for q, _ in units]):
            speed = sum(Fraction(str(x)) for (_, x), lost in zip(units, down, strict=True) if not lost)
            if len(right) >= m and speed and p * q:
                # With the speed shared equally, all that still run have done as much as the deciding version.
                deciding = sorted(work[i] for i in right)[m - 1]
                found[sum(min(c, deciding) for c in work) / speed] += p * q
    return found
