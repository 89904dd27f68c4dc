"""A cache of figures by rows of integers, which is asked for many rows at once and has a bounded size."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Hashable
from itertools import repeat
from threading import Lock

import numpy as np

from ...evaluators.base import Array

_MISSING = -1
_BYTES_BESIDE_A_KEY = 150
"""About what Python takes for a bytes object, an integer and their place in a dict."""
_BYTES_BESIDE_A_SHELF = 1000


class _Shelf:
    """The figures that one function has given."""

    def __init__(self, fields: int) -> None:
        self.places: dict[bytes, int] = {}
        self.figures = np.empty((fields, 0))
        """Fields × places. It has spare places at the end."""
        self.filled = 0
        self.key_bytes = 0

    @property
    def size(self) -> int:
        return _BYTES_BESIDE_A_SHELF + self.key_bytes + self.figures.nbytes

    def add(self, keys: list[bytes], figures: Array) -> None:
        """The keys are entered last, so that Ctrl-C cannot leave one without its figures."""
        start, stop = self.filled, self.filled + len(keys)
        if stop > self.figures.shape[1]:  # at least double it, so that it is seldom copied
            self.figures = np.hstack([self.figures, np.empty((len(figures), stop))])
        self.figures[:, start:stop] = figures
        self.filled = stop
        self.key_bytes += len(keys) * (len(keys[0]) + _BYTES_BESIDE_A_KEY)
        self.places.update(zip(keys, range(start, stop), strict=True))


class Cache:
    """Each function has a shelf. When they take too much memory, those that were used longest ago are dropped whole."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self.size = 0
        self._shelves: OrderedDict[Hashable, _Shelf] = OrderedDict()
        self._lock = Lock()

    def get(self, name: Hashable, rows: Array, compute: Callable[[Array], Array]) -> Array:
        """Fields × rows. `compute` takes the positions of the rows that are not kept, and gives their figures."""
        keys = _as_bytes(rows)
        with self._lock:
            shelf = self._shelves.get(name)
            if shelf is not None:
                self._shelves.move_to_end(name)
                places = np.fromiter(map(shelf.places.get, keys, repeat(_MISSING)), np.intp, len(keys))
                figures = shelf.figures[:, places]

        if shelf is None:
            figures = compute(np.arange(len(keys)))
            self._keep(name, keys, figures)
            return figures

        missing = np.flatnonzero(places == _MISSING)
        if len(missing):
            figures[:, missing] = compute(missing)
            self._keep(name, [keys[position] for position in missing.tolist()], figures[:, missing])
        return figures

    def _keep(self, name: Hashable, keys: list[bytes], figures: Array) -> None:
        if not keys:
            return
        with self._lock:
            shelf = self._shelves.pop(name, None)
            if shelf is None:
                shelf = _Shelf(len(figures))
            else:
                self.size -= shelf.size
            shelf.add(keys, figures)
            self._shelves[name] = shelf
            self.size += shelf.size
            while self._shelves and self.size > self.most_bytes:
                _, oldest = self._shelves.popitem(last=False)
                self.size -= oldest.size


def _as_bytes(rows: Array) -> list[bytes]:
    whole_row = np.dtype((np.void, rows.shape[1] * rows.itemsize))
    keys: Array = np.ascontiguousarray(rows).view(whole_row)
    return keys.ravel().tolist()
