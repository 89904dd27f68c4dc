"""The only ways in which a user's code runs: `register`, a plug-in file, or an installed entry point."""

from __future__ import annotations

import sys
import traceback
from functools import cache
from pathlib import Path
from types import ModuleType

from ..study.errors import InputError
from ..study.limits import STUDY_BYTES
from ..study.text import first_bytes
from . import builtin  # noqa: F401  (declares the built-in metrics)
from .metric import Function, Metric, Registry, declare, registered

ENTRY_POINTS = "nvpopt.plugins"


def register(function: Function, *metrics: Metric) -> None:
    """Add metrics that work as objectives and constraints.

    `function` takes a `Batch` and returns one value for each design: an array, or a `Chance` for a probability.
    If it computes several metrics, it returns a mapping from their names to such values.
    """
    declare("plug-in", function, *metrics)


def blame(error: BaseException, file: str) -> str:
    """An exception in a user's file, as one line with its position."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    line = lines[-1] if lines else getattr(error, "lineno", None)
    return f"{file}{f':{line}' if line else ''}: {type(error).__name__}: {error}"


def load_plugin(file: str | Path) -> None:
    """Run a Python file that calls `register`."""
    path = Path(file)
    first_bytes(path, STUDY_BYTES)
    module, before = ModuleType(f"nvpopt_plugin_{path.stem}"), registered()
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look for it there
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), module.__dict__)
    except Exception as error:
        raise InputError(f"{blame(error, str(path))} (while loading this plug-in)") from error
    finally:
        del sys.modules[module.__name__]  # so that its functions travel to workers by value
    if registered() == before:
        raise InputError(f"{path}: this plug-in adds no metric. Call nvpopt.register(function, Metric(...)) in it.")


@cache
def _load_installed() -> None:
    from importlib.metadata import entry_points

    for point in entry_points(group=ENTRY_POINTS):
        try:
            if callable(loaded := point.load()):
                loaded()
        except Exception as error:
            raise InputError(
                f"the installed plug-in '{point.name}' failed: {type(error).__name__}: {error}. Mend or uninstall it."
            ) from error


def all_metrics() -> Registry:
    """The built-in, installed and registered metrics."""
    _load_installed()
    return registered()
