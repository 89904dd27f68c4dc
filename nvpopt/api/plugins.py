"""Metrics of your own. This is the only way in which a user's code runs."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

from ..models.registry import plug_in, plugged_in, problem_of
from ..problems.metrics import batch as inner
from ..problems.metrics.definition import PLUG_IN, Definition
from ..problems.metrics.metric import Metric
from ..problems.system import System
from ..solvers.bounds import checking
from ..study.errors import InputError
from ..study.files.decode import first_bytes
from ..study.limits import STUDY_BYTES
from .batch import Batch
from .bound import Bound
from .face import core_of, face_on
from .study import Study, checked


@dataclass(frozen=True)
class _OnBatch:
    """A user's function, handed the public face of a batch."""

    __wrapped__: Callable[[Batch], Any]

    def __call__(self, batch: inner.Batch) -> Any:
        return self.__wrapped__(face_on(Batch, batch))

    __hash__ = object.__hash__


def register(function: Callable[[Batch], Any], *metrics: Metric) -> None:
    """Add metrics of your own, which then work as objectives and requirements.

    Parameters
    ----------
    function
        Takes a `Batch` and returns one value for each design: an array, or a `Chance` for a probability. If it
        computes several metrics, it returns a mapping from their names to such values.
    metrics
        The declaration of each.

    Returns
    -------
    None

    Examples
    --------
    >>> import nvpopt
    >>> nvpopt.register(lambda batch: batch.versions.sum(axis=1) - batch.votes, nvpopt.Metric("spares", "n − m"))
    >>> study = nvpopt.Study(versions=[{"name": "a", "cost": 1, "max_count": 9}], subject_to="spares >= 2")
    >>> nvpopt.solve(study).best.metrics["total_cost"]
    5.0
    """
    if not callable(function) or not metrics or not all(isinstance(metric, Metric) for metric in metrics):
        raise InputError("register takes a function and then one or more Metric declarations.")
    if not all(isinstance(metric.bound, Bound | None) for metric in metrics):
        raise InputError("a metric's bound is an nvpopt.Bound, such as nvpopt.Bound.monotone('worse').")
    on_batch = _OnBatch(function)
    plug_in([_definition(metric, on_batch) for metric in metrics])


def _definition(metric: Metric, function: _OnBatch) -> Definition:
    definition = Definition(metric, function, PLUG_IN)
    if metric.bound is None:
        return definition
    bound_for = core_of(metric.bound)

    def adapted(general: Definition, system: System, whole: bool) -> Definition:
        return replace(general, bound=bound_for(metric, whole))

    return replace(definition, bound=bound_for(metric, False), adapt=adapted)


def check_bound(study: Study, metric: str, designs: int = 100, seed: int = 0) -> None:
    """Try a metric's bound on random designs. If it fails on one, the `InputError` names that design.

    Parameters
    ----------
    study
        A study that has the metric's data.
    metric
        Its name.
    designs
        How many designs to try in each module.
    seed
        Draws them.

    Returns
    -------
    None

    Examples
    --------
    >>> import nvpopt
    >>> wrong = nvpopt.Metric("copies", "n", bound=nvpopt.Bound.monotone("better"))
    >>> nvpopt.register(lambda batch: batch.versions.sum(axis=1), wrong)
    >>> nvpopt.check_bound(nvpopt.Study(versions=[{"name": name} for name in "abc"]), "copies")
    Traceback (most recent call last):
    nvpopt.study.errors.InputError: the bound of copies is wrong: ...
    """
    problem = problem_of(checked(study))
    checking.check_bound(problem, problem.metrics.require(metric, "check_bound"), designs, seed)


def _blame(error: BaseException, file: str) -> str:
    """An exception in a user's file, as one line with its position."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    line = lines[-1] if lines else getattr(error, "lineno", None)
    position = f"{file}:{line}" if line else file
    return f"{position}: {type(error).__name__}: {error}"


def load_plugin(file: str | Path) -> None:
    """Run a Python file that calls `register`.

    Parameters
    ----------
    file
        Its path. The file is code, so load only what you trust.

    Returns
    -------
    None

    Examples
    --------
    >>> import pathlib, nvpopt
    >>> code = "import nvpopt; nvpopt.register(lambda batch: batch.votes, nvpopt.Metric('quorum', 'm'))"
    >>> _ = pathlib.Path("quorum.py").write_text(code)
    >>> nvpopt.load_plugin("quorum.py")
    >>> nvpopt.metrics().meaning["quorum"]
    'm'
    """
    path = Path(file)
    first_bytes(path, STUDY_BYTES)
    before = dict(plugged_in)
    module = ModuleType(f"nvpopt_plugin_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look for it there
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), module.__dict__)
    except Exception as error:
        raise InputError(f"{_blame(error, str(path))} (while loading this plug-in)") from error
    finally:
        del sys.modules[module.__name__]  # so that its functions travel to workers by value
    if plugged_in == before:
        raise InputError(f"{path}: this plug-in adds no metric. Call nvpopt.register(function, Metric(...)) in it.")
