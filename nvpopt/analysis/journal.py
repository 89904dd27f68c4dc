"""Finished points of a long run, kept on disk as lines of JSON so that the same command can resume."""

from __future__ import annotations

import hashlib
import json
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType
from typing import Any

from .. import __version__
from ..problems.metric import Function
from ..problems.plugins import all_metrics
from ..study.errors import InputError
from ..study.study import Study

PATTERN = "points-????????????????.jsonl"


def _instructions(code: CodeType) -> list[Any]:
    constants = [_instructions(item) if isinstance(item, CodeType) else item for item in code.co_consts]
    return [code.co_code, code.co_names, *constants]


def _traces(function: Function) -> Iterator[Any]:
    """What shows that a plug-in has changed: its file, its code, and the plain values that it reads."""
    yield getattr(function, "args", ()), getattr(function, "keywords", {})
    function = getattr(function, "func", function)
    if code := getattr(function, "__code__", None):
        yield _instructions(code)
        read = [function.__globals__.get(name) for name in code.co_names]
        read += [*(cell.cell_contents for cell in function.__closure__ or ()), *(function.__defaults__ or ())]
        yield [value for value in read if isinstance(value, int | float | str | tuple | list | dict)]
        with suppress(OSError):
            yield Path(code.co_filename).read_bytes()
    else:
        yield function


def identity(study: Study) -> str:
    """A digest of everything in a study that can change a figure."""
    digest = hashlib.sha256(repr([item for item in study._spec if item[0] != "outcomes"]).encode())
    if outcomes := study._spec.outcomes:
        digest.update(repr(outcomes.versions).encode() + outcomes.failed.tobytes() + outcomes.counts.tobytes())
    return digest.hexdigest()


class Journal:
    """The file is named after the question, so points of another study or command are never read."""

    def __init__(self, folder: Path | None = None, study: Study | None = None, question: object = None) -> None:
        self.path: Path | None = None
        self.known: dict[str, Any] = {}
        self.notices: list[str] = []
        self._synced = time.monotonic()
        self._torn = False
        if folder is None or study is None:
            return
        plugins = [(e.metric, *_traces(e.function)) for e in all_metrics().values() if e.group == "plug-in"]
        digest = hashlib.sha256(repr([__version__, identity(study), question, plugins]).encode()).hexdigest()
        self.path = folder / f"points-{digest[:16]}.jsonl"
        if self.path.exists():
            with self.path.open("rb") as file:
                for line in file:
                    self._torn = not line.endswith(b"\n")
                    with suppress(ValueError, LookupError, TypeError):  # the run was killed in mid-line
                        record = json.loads(line)
                        self.known[record["point"]] = record["result"]
            self.notices.append(f"Resuming with {len(self.known):,} finished points from {self.path}.")
        elif others := sorted(folder.glob(PATTERN)):
            self.notices.append(
                f"{others[0]} holds points of a different study, plug-in or command. They are kept, and not used."
            )

    def add(self, point: str, result: Any) -> Any:
        """Keep a result. It is returned as it would be read back, so that resuming changes nothing."""
        line = json.dumps({"point": point, "result": result})
        if self.path is not None:
            try:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                with self.path.open("a", encoding="ascii") as file:
                    file.write("\n" * self._torn + line + "\n")
                    self._torn = False
                    if time.monotonic() - self._synced > 2:
                        file.flush()
                        os.fsync(file.fileno())
                        self._synced = time.monotonic()
            except OSError as error:
                raise InputError(
                    f"{self.path}: {error.strerror}. Mend that, and run the same command again: it will resume."
                ) from None
        return json.loads(line)["result"]

    def discard(self) -> None:
        """Call this once the results are safe on disk."""
        if self.path is not None:
            self.path.unlink(missing_ok=True)
