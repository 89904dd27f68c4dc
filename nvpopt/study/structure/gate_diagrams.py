"""The decision diagram of gates in a given order of the blocks, built with oxidd."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...evaluators.base import Array
from ...evaluators.diagram import ALWAYS, FAILS, WORKS, Diagram
from .block_orders import Order
from .shapes import Gate, gate_inputs

_STACK_BYTES = 2**25
"""By default each of oxidd's threads reserves a gigabyte."""


class Builder:
    """Raises MemoryError when its room is used up. It sweeps by itself, so that the outcome is always the same."""

    def __init__(self, order: Order, room: int, sweeps: int, tick: Callable[[int, int], None]) -> None:
        """It may hold `room` nodes, and collect the garbage `sweeps` times.

        `tick` is told how many steps are done, and of how many. It may raise to stop the work.
        """
        os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))
        from oxidd.bdd import BDDManager

        # The spare half holds what one step makes before the nodes are counted again. The cache of results must
        # be as large as the room: with less, a single step on a large diagram can take a minute.
        self._manager = BDDManager(2 * room + len(order), room, 1)
        self._room = room
        self._tick = tick
        self._all_steps = 0
        self._most_sweeps = sweeps
        self._sweeps = 0
        variables = map(self._manager.var, self._manager.add_vars(len(order)))
        self._blocks: dict[str | int, Any] = dict(zip(order, variables, strict=True))
        self.steps = 0
        """How far it has come. All orders of the same gates take the same number of steps."""

    def _step(self, first: Any, second: Any, otherwise: Any) -> Any:
        """The first and the second work, or else the third does."""
        self._tick(self.steps, self._all_steps)
        joined = first & second | otherwise
        if self._manager.gc_count() > self._sweeps:  # oxidd has swept by itself, at a moment that may vary
            raise MemoryError
        if self._manager.approx_num_inner_nodes() > self._room:
            if self._sweeps == self._most_sweeps:
                raise MemoryError
            self._manager.gc()
            self._sweeps += 1
            if self._manager.num_inner_nodes() > self._room:
                raise MemoryError
        self.steps += 1
        return joined

    def _at_least(self, needed: int, inputs: list[Any]) -> Any:
        """Takes in one input after another. Entry k of the list says that at least k of those so far work."""
        at_least = [self._manager.true()] + [self._manager.false()] * needed
        # An input that lies above all before it is joined without a walk through them.
        lowest_first = sorted(inputs, key=lambda node: -(node.node_level() or 0))
        for seen, works in enumerate(lowest_first, 1):
            fewest_of_use = max(needed - (len(inputs) - seen), 1)
            for count in range(min(seen, needed), fewest_of_use - 1, -1):
                at_least[count] = self._step(works, at_least[count - 1], at_least[count])
        return at_least[needed]

    def root(self, gates: tuple[Gate, ...]) -> Any:
        """oxidd's node for the last gate."""
        self._all_steps = sum(gate.needed * (len(gate.inputs) - gate.needed + 1) for gate in gates)
        # Each step makes about a node or more, so a gate such as 5,000 of 10,000 need not be begun.
        if self._all_steps > self._room:
            raise MemoryError
        built: dict[str | int, Any] = dict(self._blocks)
        last_use = {inner: number for number in range(len(gates)) for inner in gate_inputs(gates, number)}
        for number, gate in enumerate(gates):
            built[number] = self._at_least(gate.needed, [built[item] for item in gate.inputs])
            for inner in set(gate_inputs(gates, number)):
                if last_use[inner] == number:
                    del built[inner]  # so that a sweep can free its nodes
        return built[len(gates) - 1]


def _exported(root: Any) -> tuple[Array, Array]:
    """Rows of (number, level, child if up, child if down), and the numbers of the two ends, failure first.

    oxidd hands over nodes one at a time, or all at once as a DDDMP file. The file is ten times as quick.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "diagram.dddmp")
        root.manager.export_dddmp(path, [root], ascii=True)
        with path.open() as file:
            header = {}
            for line in iter(file.readline, ".nodes\n"):
                key, *words = line.split()
                header[key] = words
            ends = {name: int(number) for number, name, *_ in (file.readline().split() for _ in range(2))}
            rows = np.loadtxt(file, dtype=np.int64, comments=".end", ndmin=2)
    # The file counts only the levels that occur.
    levels = np.array(header[".permids"], dtype=np.int64)
    rows[:, 1] = levels[rows[:, 1]]
    return rows, np.array([ends["F"], ends["T"]])


def as_diagram(root: Any) -> Diagram:
    """oxidd's diagram as arrays. Within a level the nodes go by their children, so that their order is unique.

    A system that no block bears on gives a diagram without levels, whether it works or fails.
    """
    if root.node_level() is None:
        return ALWAYS
    rows, ends = _exported(root)
    rows = rows[np.argsort(-rows[:, 1], kind="stable")]
    negated_levels, starts = np.unique(-rows[:, 1], return_index=True)

    size = len(ends) + len(rows)
    renumbered = np.zeros(size + 1, dtype=np.int64)
    renumbered[ends] = FAILS, WORKS
    if_up, if_down = np.arange(size), np.arange(size)
    start = len(ends)
    for level in np.split(rows, starts[1:]):
        up, down = renumbered[level[:, 2]], renumbered[level[:, 3]]
        order = np.argsort(up * size + down)
        nodes = np.arange(start, start + len(level))
        renumbered[level[order, 0]] = nodes
        if_up[nodes] = up[order]
        if_down[nodes] = down[order]
        start += len(level)
    return Diagram(-negated_levels, np.append(starts + len(ends), size), if_up, if_down)
