"""The states of a module's survivors in a mission, and the failures that lead from one to another.

A *kind* is a group of like parts: the copies of a version, the units of a row, or one fixed part. Designs whose kinds
have the same sizes share a chain. Kind i fails singly at rate number 2i, and all at once at rate number 2i + 1.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, partial

from ...evaluators.survivors import Chain, Move

State = tuple[int, ...]
UP, DOWN, RETIRED = 1, 0, -1


def _replaced(state: State, place: int, value: int) -> State:
    return (*state[:place], value, *state[place + 1 :])


def _pool_moves(versions: int, units: int, m: int, mortal: tuple[bool, ...], state: State) -> Iterator[Move]:
    for kind, alive in enumerate(state):
        for left, rate, times in ((alive - 1, 2 * kind, alive), (0, 2 * kind + 1, 1)) if alive and mortal[kind] else ():
            after = _replaced(state, kind, left)
            enough = sum(after[:versions]) >= m and (not units or any(after[versions : versions + units]))
            yield after if enough else None, rate, times


@lru_cache(maxsize=256)
def pool_chain(sizes: State, versions: int, units: int, m: int, mortal: tuple[bool, ...]) -> Chain:
    """A state holds how many of each kind are alive: the first are versions, the next units, and the rest fixed
    parts."""
    return Chain(sizes, partial(_pool_moves, versions, units, m, mortal))


def _lane_moves(rows: State, mortal: bool, state: State) -> Iterator[Move]:
    n = len(rows)

    def checked(after: State) -> State | None:
        return after if 2 * after[:n].count(UP) > n - after[:n].count(RETIRED) else None

    in_use = [lane for lane in range(n) if state[lane] != RETIRED]
    for lane in in_use:
        if mortal and state[lane] == UP:
            yield checked(_replaced(state, lane, DOWN)), 2 * rows[lane], 1
        after, left = _replaced(state, lane, RETIRED), [other for other in in_use if other != lane]
        yield checked(_replaced(after, left[-1], RETIRED) if left and len(left) % 2 == 0 else after), 2 * n, 1
    for row in {rows[lane] for lane in in_use if mortal and state[lane] == UP}:
        struck = tuple(min(state[lane], DOWN) if rows[lane] == row else state[lane] for lane in range(n))
        yield checked(struck + state[n:]), 2 * row + 1, 1
    yield None, 2 * n + 1, len(in_use)
    yield None, 2 * n + 2, 1
    for part in (part for part in range(n, len(state)) if state[part]):
        yield _replaced(state, part, 0), n + 3 + part, 1


@lru_cache(maxsize=256)
def lane_chain(rows: State, fixed_parts: int, mortal: bool) -> Chain:
    """A state says of each lane, from the most reliable, whether its version is up, down, or retired with its unit.

    `rows` gives each lane the first lane with the same version, which numbers its rates. After those 2n come the rates
    of a covered and an uncovered fault of one unit, of all units at once, and of each fixed part.
    """
    return Chain((UP,) * (len(rows) + fixed_parts), partial(_lane_moves, rows, mortal))
