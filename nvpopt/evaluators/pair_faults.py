"""Faults that two versions share, P_RV of Dugan and Lyu (1993), for any number of versions.

Each pair of versions has such a fault, and each is active on its own with the same probability. So the active faults
are the edges of a random graph, and the versions that they strike are its vertices that are not isolated.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from .arrays import Array


@lru_cache(maxsize=512)
def struck_pmf(n: int, pair: float) -> Array:
    """P(pair faults make exactly s of n versions wrong), for s = 0..n.

    The versions join the graph one at a time. Inclusion and exclusion would be shorter, but subtracts.
    """
    pmf: Array = np.zeros(n + 1)
    pmf[0] = 1.0
    if pair == 0:
        return pmf

    # links[s, j]: a newcomer shares an active fault with exactly j of s given versions.
    links = np.zeros((n, n))
    links[0, 0] = 1.0
    for size in range(1, n):
        links[size] = links[size - 1] * (1.0 - pair)
        links[size, 1:] += links[size - 1, :-1] * pair
    no_link = links[:, 0]
    some_link = links[:, 1:].sum(axis=1)

    for size in range(n):
        counts = np.arange(size + 1)
        # joint[s, j]: s versions were struck before, and the newcomer strikes j of the size − s others.
        joint = pmf[: size + 1, None] * links[size::-1, : size + 1]
        # With j = 0, the newcomer is itself struck only if it has a link to one of the s.
        newcomer_escapes = joint[:, 0] * no_link[: size + 1]
        joint[:, 0] *= some_link[: size + 1]
        struck_now = counts[:, None] + counts + 1
        pmf[:] = np.bincount(struck_now.ravel(), joint.ravel(), n + 1)[: n + 1]
        pmf[: size + 1] += newcomer_escapes
    return pmf


@lru_cache(maxsize=512)
def survivors(n: int, pair: float) -> Array:
    """The matrix [i, a] of the probability that, of i given versions among n, exactly a escape the pair faults.

    Pair faults treat all versions alike, so it does not matter which i are given.
    """
    table = np.zeros((n + 1, n + 1))
    table[n] = struck_pmf(n, pair)[::-1]
    for given in range(n, 0, -1):
        # Forget one of the given versions, chosen at random.
        escaped = np.arange(given)
        it_was_struck = table[given, :given] * (given - escaped) / given
        it_escaped = table[given, 1 : given + 1] * (escaped + 1) / given
        table[given - 1, :given] = it_was_struck + it_escaped
    return table
