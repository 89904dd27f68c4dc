"""Finished points of a long run, kept on disk as lines of JSON so that the same command can resume."""

from __future__ import annotations

import json
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from .. import __version__
from ..models.registry import plug_ins
from ..study.errors import InputError
from ..study.study import CheckedStudy
from . import drives
from .fingerprint import fingerprint, study_fingerprint

PATTERN = "points-????????????????.jsonl"

_SECONDS_BETWEEN_SYNCS = 2
"""A sync may take longer than a point. So much work can be lost if the power fails."""


class Journal:
    """The file is named after the question, so points of another study or command are never read."""

    def __init__(self, folder: Path | None = None, study: CheckedStudy | None = None, question: object = None) -> None:
        self.path: Path | None = None
        self.known: dict[str, Any] = {}
        self.notices: list[str] = []
        self._synced = time.monotonic()
        self._ends_in_mid_line = False
        if folder is None or study is None:
            return

        plugins = [(plug_in.metric, plug_in.function) for plug_in in plug_ins().values()]
        digest = fingerprint(__version__, study_fingerprint(study), question, plugins)
        self.path = folder / f"points-{digest[:16]}.jsonl"
        if self.path.exists():
            self._read(self.path)
            self.notices.append(f"Resuming with {len(self.known):,} finished points from {self.path}.")
        elif others := sorted(folder.glob(PATTERN)):
            self.notices.append(
                f"{others[0]} holds points of a different study, plug-in or command. They are kept, and not used."
            )

    def _read(self, path: Path) -> None:
        with path.open("rb") as file:
            for line in file:
                self._ends_in_mid_line = not line.endswith(b"\n")
                with suppress(ValueError, LookupError, TypeError):  # the run was killed in mid-line
                    record = json.loads(line)
                    self.known[record["point"]] = record["result"]

    def _append(self, path: Path, line: str) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="ascii") as file:
            if self._ends_in_mid_line:
                file.write("\n")
            file.write(line + "\n")
            self._ends_in_mid_line = False
            if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
                drives.sync(file)
                self._synced = time.monotonic()

    def add(self, point: str, result: Any) -> Any:
        """Keep a result. It is returned as it would be read back, so that resuming changes nothing."""
        line = json.dumps({"point": point, "result": result})
        if self.path is not None:
            try:
                self._append(self.path, line)
            except OSError as error:
                raise InputError(
                    f"{self.path}: {error.strerror}. Mend that, and run the same command again: it will resume."
                ) from None
        return json.loads(line)["result"]

    def discard(self) -> None:
        """Call this once the results are safe on disk."""
        if self.path is not None:
            self.path.unlink(missing_ok=True)
