"""A digest of all that can change a figure, so that a run resumes exactly when its finished points still hold.

For a plug-in that is its code, the values that it reads, and the files that it imports, however indirectly.

The digest is taken of the text of what `_Tracer` returns. Even a list in place of a tuple there changes it, and then no
unfinished run can resume.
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
"""Values that are nested more deeply are left out, well before Python's limit on recursion."""

_LIBRARY_PATHS = ("stdlib", "platstdlib", "purelib", "platlib")
_ADDRESS = re.compile(r" at 0x\w+")
"""A default repr holds the object's address, which differs from run to run."""


@cache
def _is_installed(file: str) -> bool:
    """It belongs to Python, to a package that was installed, or to nvpopt."""
    path = Path(file).resolve()
    if "site-packages" in path.parts:
        return True
    homes = [Path(sysconfig.get_path(name)) for name in _LIBRARY_PATHS]
    homes.append(Path(__file__).parents[1])
    return any(path.is_relative_to(home.resolve()) for home in homes)


def _is_library(module_name: str | None) -> bool:
    """The module is none of the user's own."""
    module = sys.modules.get(module_name or "")
    if module is None:
        return False
    file = getattr(module, "__file__", None)
    if file:
        return _is_installed(file)
    return module_name != "__main__"  # the others with no file are built into Python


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
    """The full name of all that a file of this package imports, which may be modules or things in them."""
    with suppress(SyntaxError, ValueError, ImportError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and (package or not node.level):
                as_written = "." * node.level + (node.module or "")
                home = importlib.util.resolve_name(as_written, package)
                yield from (f"{home}.{alias.name}" for alias in node.names)


class _Tracer:
    """Turns values into plain data whose text is the same in every process, and notes the files that they come from."""

    def __init__(self) -> None:
        self.files: dict[str, str] = {}
        """The digest of each file."""
        self._enclosing: list[int] = []
        """The ids of the values that are being traced, by which a value that holds itself is noticed."""

    def trace(self, value: Any) -> Any:
        if isinstance(value, str | bytes | int | float | Decimal | None):
            return value
        if id(value) in self._enclosing or len(self._enclosing) > _DEEPEST:
            return "…"
        self._enclosing.append(id(value))
        try:
            return self._contents(value)
        finally:
            self._enclosing.pop()

    def _contents(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return [self.trace(item) for item in value.items()]
        if isinstance(value, list | tuple):
            return [self.trace(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(self.trace(item)) for item in value)
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, MethodType):
            return self.trace([value.__func__, value.__self__])
        if isinstance(value, partial):
            return self.trace([value.func, value.args, value.keywords])
        if isinstance(value, ModuleType):
            self._note_module(value.__name__)
            return value.__name__
        if isinstance(value, type):
            return self._class(value)
        return self._instance(value)

    def _array(self, array: np.ndarray) -> Any:
        if array.dtype == object:  # its bytes are addresses
            return self.trace(array.tolist())
        return array.shape, str(array.dtype), hashlib.sha256(array.tobytes()).hexdigest()

    def _class(self, kind: type) -> tuple[str, Any]:
        members = {}
        if not _is_library(kind.__module__):
            members = {name: member for name, member in vars(kind).items() if name[0] != "_" or callable(member)}
        return kind.__qualname__, self.trace(members)

    def _instance(self, value: Any) -> Any:
        if hasattr(value, "to_numpy") and hasattr(value, "axes"):  # of pandas
            return self.trace([value.to_numpy(), *map(list, value.axes)])
        if hasattr(value, "__wrapped__"):
            return self.trace(value.__wrapped__)
        if hasattr(value, "dist") and hasattr(value, "kwds"):  # a distribution of SciPy, which holds a random state too
            return self.trace([type(value.dist), value.args, value.kwds])
        if hasattr(value, "__dict__") and not isinstance(value, logging.Logger):
            further_columns = getattr(value, "model_extra", None)  # pydantic keeps these apart
            return self.trace([type(value), vars(value), further_columns])
        return _ADDRESS.sub("", repr(value))

    def _function(self, function: FunctionType) -> list[Any]:
        closure = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not filled yet
                closure.append(cell.cell_contents)
        bound_values = self.trace([closure, function.__defaults__, function.__kwdefaults__])

        file = function.__code__.co_filename
        self._note_file(file, function.__globals__.get("__package__") or "")
        is_of_library = file.startswith("<frozen") or (os.path.isfile(file) and _is_installed(file))
        if is_of_library:
            return [function.__qualname__, bound_values]
        return [self._code(function.__code__, function.__globals__), bound_values]

    def _code(self, code: CodeType, scope: dict[str, Any]) -> list[Any]:
        for instruction in dis.get_instructions(code):
            if instruction.opname == "IMPORT_NAME":
                self._note_module(instruction.argval)

        constants = []
        for constant in code.co_consts:
            if isinstance(constant, CodeType):  # a nested function
                constants.append(self._code(constant, scope))
            else:
                constants.append(self.trace(constant))

        values_read = self._values_named(code, scope)
        # Of the user's own modules the values count too, since one may have read them from a file.
        for name in code.co_names:
            module = scope.get(name)
            if isinstance(module, ModuleType) and not _is_library(module.__name__):
                values_read += self._values_named(code, vars(module))
        return [code.co_code, code.co_names, constants, values_read]

    def _values_named(self, code: CodeType, scope: dict[str, Any]) -> list[Any]:
        return [self.trace(scope[name]) for name in code.co_names if name in scope]

    def _note_file(self, file: str, package: str) -> None:
        path = os.path.abspath(file)
        if path in self.files or not os.path.isfile(file):
            return
        source = Path(file).read_bytes()
        self.files[path] = hashlib.sha256(source).hexdigest()
        if not _is_installed(file):
            for name in _imported(source, package):
                self._note_module(name)

    def _note_module(self, name: str) -> None:
        loaded = sys.modules.get(name)
        if loaded:
            file = getattr(loaded, "__file__", None)
            self._note_file(file or "", loaded.__package__ or "")
        for spec in _specs(name):
            self._note_file(spec.origin or "", spec.parent or "")


def fingerprint(*values: Any) -> str:
    tracer = _Tracer()
    traced = tracer.trace(values)
    file_digests = sorted(tracer.files.values())
    return hashlib.sha256(repr([traced, file_digests]).encode()).hexdigest()


def study_fingerprint(study: CheckedStudy) -> str:
    """Of recorded outcomes and of a structure only the contents count, and not the files that they came from."""
    settings = [(key, value) for key, value in study.spec if key != "outcomes"]
    outcomes = study.spec.outcomes
    recorded = outcomes and (outcomes.versions, outcomes.failed, outcomes.counts, outcomes.answers)
    structure = study.structure and (study.structure.gates, study.structure.links)
    return fingerprint(settings, recorded, repr(structure))
