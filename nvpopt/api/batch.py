"""The public `Batch`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..evaluators.base import Array
from ..problems.metrics import batch as inner
from .face import Face, face_on


class Batch(Face[inner.Batch]):
    """Designs of one module. For a `joint` metric it may be a system, whose `modules` are such batches.

    A plug-in's function is handed a batch, and returns a value for each design in it.

    Examples
    --------
    >>> import nvpopt
    >>> def power(batch):
    ...     return batch.versions @ batch.column("versions.watts")
    >>> _ = nvpopt.register(power, nvpopt.Metric("power", "what the versions draw", needs=("versions.watts",)))
    >>> study = nvpopt.Study(versions=[{"name": "a", "watts": 5, "reliability": 0.9, "max_count": 3}])
    >>> nvpopt.evaluate(study, {"versions": {"a": 3}})["power"].tolist()
    [15.0]
    """

    def __len__(self) -> int:
        return len(self._core)

    @cached_property
    def modules(self) -> list[Batch]:
        """The same designs, module by module."""
        return [self if module is self._core else face_on(Batch, module) for module in self._core.modules]

    @property
    def versions(self) -> Array:
        """Designs × rows of the versions table: how many are used."""
        return self._core.columns.versions.astype(np.int64)

    @property
    def maintenance(self) -> Array:
        """Designs × rows of the versions table: k_i, or 0 for an unused row."""
        return self._core.columns.maintenance.astype(np.int64)

    @property
    def hardware(self) -> Array:
        """Designs × rows of the hardware table: how many are used."""
        return self._core.columns.hardware.astype(np.int64)

    @property
    def votes(self) -> Array:
        """m, for each design."""
        return self._core.columns.votes.astype(np.int64)

    @property
    def members(self) -> Array:
        """Slots × designs: the row of each version in use, and then −1."""
        return self._core.members

    def shapes(self) -> Iterator[tuple[Array, Array, int]]:
        """The designs in groups of equal n and m: their positions, their n × designs `members`, and m."""
        return self._core.shapes()

    def column(self, path: str) -> Array:
        """A column such as `hardware.power`: one number for each row of its table."""
        table, _, name = path.partition(".")
        if table not in ("versions", "hardware"):
            raise ValueError(f"'{path}' is no column. Write versions.NAME or hardware.NAME")

        # A table states one of these two, and a plug-in may read either.
        if path == "versions.reliability":
            return self._core.subsystem.versions.good.copy()
        if path == "versions.failure_probability":
            return self._core.subsystem.versions.bad.copy()
        return self._core.subsystem.column(table, name)

    def setting(self, path: str) -> Any:
        """A value of the study, such as `horizon`."""
        return self._core.system.study.value(path)

    def metric(self, name: str) -> Array:
        """Another metric of the same designs."""
        return self._core.metric(name)
