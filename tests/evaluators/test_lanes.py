from functools import cache

import brute_force
import numpy as np
from helpers import near
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

from nvpopt.evaluators import Chance, RelatedFaults, acceptable_result


def by_every_set_of_lanes(q, rate, transient, coverage, t, **related):
    """Q(t) from the chain whose states are the sets of lanes left. The empty set is failure."""
    sets, moves = [tuple(sorted(range(len(q)), key=q.__getitem__)), ()], []
    for lanes in sets:  # the list grows as new sets are reached
        for lost in lanes:
            rest = tuple(lane for lane in lanes if lane != lost)
            rest = rest if len(rest) % 2 else rest[:-1]
            sets += [rest] * (rest not in sets)
            moves += [(lanes, rest, rate * coverage), (lanes, (), rate * (1 - coverage)), (lanes, lanes, -rate)]
    generator = np.zeros((len(sets),) * 2)
    for source, target, value in moves:
        generator[sets.index(source), sets.index(target)] += value

    @cache
    def fails(lanes):
        wrong = [q[lane] + transient - q[lane] * transient for lane in lanes]
        return float(brute_force.vote_fails(wrong, len(lanes) // 2 + 1, **related)) if lanes else 1.0

    return linalg.expm(generator * t)[0] @ [*map(fails, sets)]


@given(st.lists(st.floats(1e-4, 0.3), min_size=1, max_size=6), st.sampled_from([0, 0.3, 2]), st.sampled_from([0.9, 1]))
def test_unlike_lanes_follow_the_chain_over_all_their_subsets(q, t, coverage):
    related = {"pair": 0.01 * (len(q) < 5), "all": 1e-3, "voter": 1e-4}
    found = acceptable_result(
        Chance.of_failure(np.array(q)[:, None]), 0.5, 1e-3, Chance.of_failure(1 - coverage), t, RelatedFaults(**related)
    )
    assert found.bad[0, 0] == near(by_every_set_of_lanes(q, 0.5, 1e-3, coverage, t, **related))
