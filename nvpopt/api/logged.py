"""Warnings go through `logging`, which shows them by default in scripts and notebooks."""

from __future__ import annotations

import logging
import weakref
from collections.abc import Iterable

from ..study.errors import writable
from ..study.study import CheckedStudy

LOGGER = logging.getLogger("nvpopt")
_logged: weakref.WeakKeyDictionary[CheckedStudy, set[str]] = weakref.WeakKeyDictionary()


def log_warnings(warnings: Iterable[str], study: CheckedStudy | None) -> None:
    """Each is logged once for a study, however often that is solved or evaluated."""
    seen = set() if study is None else _logged.setdefault(study, set())
    for warning in warnings:
        if warning not in seen:
            seen.add(warning)
            LOGGER.warning("%s", writable(warning))
