"""A digest of all that can change a figure, so that a run resumes exactly when its finished points still hold.

For a plug-in that is its code, the values that it reads, and the files that it imports, however indirectly.
"""

from __future__ import annotations

import ast
import dis
import hashlib
import importlib.util
import logging
import os
import re
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cache, partial
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from ..study.study import CheckedStudy

_DEEPEST = 40


@cache
def _is_installed(file: str) -> bool:
    """It belongs to Python, to a package that was installed, or to nvpopt."""
    homes = [*map(sysconfig.get_path, ("stdlib", "platstdlib", "purelib", "platlib")), str(Path(__file__).parents[1])]
    path = Path(file).resolve()
    return "site-packages" in path.parts or any(path.is_relative_to(Path(home).resolve()) for home in homes)


def _specs(name: str) -> Iterator[ModuleSpec]:
    """Where a module and the packages above it are. None of them is run."""
    top, *inner = name.split(".")
    with suppress(ImportError, ValueError):
        spec = importlib.util.find_spec(top)
        while spec is not None:
            yield spec
            if not inner or not spec.submodule_search_locations:
                return
            spec = PathFinder.find_spec(f"{spec.name}.{inner.pop(0)}", list(spec.submodule_search_locations))


def _imported(source: bytes, package: str) -> Iterator[str]:
    with suppress(SyntaxError, ValueError, ImportError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and (package or not node.level):
                home = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{home}.{alias.name}" for alias in node.names)


class _Tracer:
    """Turns values into plain data whose text is the same in every process."""

    def __init__(self) -> None:
        self.files: dict[str, str] = {}
        self._open: list[int] = []

    def note_file(self, file: str, package: str = "") -> None:
        if (key := os.path.abspath(file)) in self.files or not os.path.isfile(file):
            return
        source = Path(file).read_bytes()
        self.files[key] = hashlib.sha256(source).hexdigest()
        if not _is_installed(file):
            for name in _imported(source, package):
                self.note_module(name)

    def note_module(self, name: str) -> None:
        if loaded := sys.modules.get(name):
            self.note_file(getattr(loaded, "__file__", None) or "", loaded.__package__ or "")
        for spec in _specs(name):
            self.note_file(spec.origin or "", spec.parent or "")

    def _code(self, code: CodeType, scope: dict[str, Any]) -> list[Any]:
        for step in dis.get_instructions(code):
            if step.opname == "IMPORT_NAME":
                self.note_module(step.argval)
        constants = [self._code(c, scope) if isinstance(c, CodeType) else self.trace(c) for c in code.co_consts]
        read = [self.trace(scope[name]) for name in code.co_names if name in scope]
        # Of the user's own modules the values count too, since one may have read them from a file.
        for name in code.co_names:
            if isinstance(module := scope.get(name), ModuleType) and not self._is_library(module.__name__):
                read += [self.trace(vars(module)[other]) for other in code.co_names if other in vars(module)]
        return [code.co_code, code.co_names, constants, read]

    def _is_library(self, name: str | None) -> bool:
        module = sys.modules.get(name or "")
        file = getattr(module, "__file__", None)
        return _is_installed(file) if file else module is not None and name != "__main__"

    def _function(self, function: FunctionType) -> list[Any]:
        cells = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not filled yet
                cells.append(cell.cell_contents)
        bound = self.trace([cells, function.__defaults__, function.__kwdefaults__])
        self.note_file(file := function.__code__.co_filename, function.__globals__.get("__package__") or "")
        if file.startswith("<frozen") or (os.path.isfile(file) and _is_installed(file)):
            return [function.__qualname__, bound]
        return [self._code(function.__code__, function.__globals__), bound]

    def _inside(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return [self.trace(item) for item in value.items()]
        if isinstance(value, list | tuple | set | frozenset):
            items = [*map(self.trace, value)]
            return sorted(map(repr, items)) if isinstance(value, set | frozenset) else items
        if isinstance(value, np.ndarray):
            if value.dtype == object:
                return self.trace(value.tolist())
            return value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, MethodType):
            return self.trace([value.__func__, value.__self__])
        if isinstance(value, partial):
            return self.trace([value.func, value.args, value.keywords])
        if isinstance(value, ModuleType):
            self.note_module(value.__name__)
            return value.__name__
        if isinstance(value, type):
            own = {} if self._is_library(value.__module__) else vars(value)
            return value.__qualname__, self.trace({k: v for k, v in own.items() if k[0] != "_" or callable(v)})
        if hasattr(value, "to_numpy") and hasattr(value, "axes"):  # pandas
            return self.trace([value.to_numpy(), *map(list, value.axes)])
        if hasattr(value, "__wrapped__"):
            return self.trace(value.__wrapped__)
        if hasattr(value, "dist") and hasattr(value, "kwds"):  # SciPy's holds a random state too
            return self.trace([type(value.dist), value.args, value.kwds])
        if hasattr(value, "__dict__") and not isinstance(value, logging.Logger):
            return self.trace([type(value), vars(value), getattr(value, "model_extra", None)])
        return re.sub(r" at 0x\w+", "", repr(value))

    def trace(self, value: Any) -> Any:
        if isinstance(value, str | bytes | int | float | Decimal | None):
            return value
        if id(value) in self._open or len(self._open) > _DEEPEST:
            return "…"
        self._open.append(id(value))
        try:
            return self._inside(value)
        finally:
            self._open.pop()


def fingerprint(*values: Any) -> str:
    tracer = _Tracer()
    traced = tracer.trace(values)
    return hashlib.sha256(repr([traced, sorted(tracer.files.values())]).encode()).hexdigest()


def study_fingerprint(study: CheckedStudy) -> str:
    outcomes = study.spec.outcomes
    recorded = outcomes and (outcomes.versions, outcomes.failed, outcomes.counts, outcomes.answers)
    return fingerprint(
        [item for item in study.spec if item[0] != "outcomes"],
        recorded,
        repr(study.structure and (study.structure.gates, study.structure.links)),
    )
