"""The setting of a run: its workers, its progress line, who hears its answer, and the folder that keeps it."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from .. import clock
from ..analysis.designs import still_allowed
from ..answers.commands import Solved
from ..answers.finding import Finding
from ..clock import Stopped
from ..evaluators.base import Array
from ..models.registry import problem_of
from ..problems.problem import Problem
from ..report.saving import folder
from ..running.journal import Journal
from ..running.options import Options
from ..running.progress import Progress
from ..running.runner import Runner
from ..running.workers import Workers
from ..solvers.run import check_options
from ..study.errors import InputError, few_suggestions
from ..study.structure import compiling
from ..study.study import CheckedStudy
from .logged import LOGGER, log_warnings
from .study import Study, checked

_MOST_RESUMED = 5000
"""How many designs of an unfinished search are read back. Each is checked on its own, which takes time."""


class RunOptions(TypedDict, total=False):
    """The fields of a `Session`, as the commands pass them on."""

    solver: str
    time_limit: float | None
    seed: int
    evaluations: int | None
    milp_solver: str | None
    jobs: int | None
    scheduler: str | None
    out: str | Path | None
    progress: bool


def _log(finding: Finding) -> None:
    log_warnings(finding.answer.warnings, finding.problem.study if finding.problem else None)


audience: ContextVar[Callable[[Finding], None]] = ContextVar("nvpopt audience", default=_log)
"""Is told each answer before anything is saved or drawn. The command prints it; from Python its warnings are logged."""


class OutOfTime(InputError):
    """The time was up before an analysis had anything to show."""

    status = "unknown"


_seconds_loading: ContextVar[float] = ContextVar("nvpopt loading", default=0.0)


@contextmanager
def loading(time_limit: float | None) -> Iterator[None]:
    """Load a study on the clock and with progress, since a structure may take long. The next run has that much less."""
    check_options("auto", Options(time_limit))
    progress, started = Progress(), time.monotonic()
    token = compiling.progress.set(progress)
    try:
        with clock.limit(time_limit):
            yield
    except Stopped:
        raise OutOfTime("the time was up while the structure was compiled. Raise the time limit.") from None
    finally:
        compiling.progress.reset(token)
        progress.clear()
    _seconds_loading.set(time.monotonic() - started)


@dataclass(frozen=True)
class Session:
    """The arguments that `solve` and the analyses share, in the order of their signatures."""

    solver: str = "auto"
    time_limit: float | None = None
    seed: int = 0
    evaluations: int | None = None
    milp_solver: str | None = None
    jobs: int | None = None
    scheduler: str | None = None
    out: str | Path | None = None
    progress: bool = False

    def _notify(self, notice: str) -> None:
        if self.progress:
            print(notice, file=sys.stderr)
        else:
            LOGGER.warning("%s", notice)

    def _time_left(self, is_for_whole: bool) -> float | None:
        """The time limit, less what loading has taken of it. A search keeps at least a moment."""
        spent = _seconds_loading.get()
        _seconds_loading.set(0.0)
        if self.time_limit is None or not is_for_whole:
            return self.time_limit
        return max(self.time_limit - spent, min(self.time_limit, clock.GRACE))

    @contextmanager
    def _running(self, study: CheckedStudy, question: object, model: Any, time_limit: float | None) -> Iterator[Runner]:
        """The options and the folder are checked first, so that a long run is not refused at its end."""
        options = Options(time_limit, self.seed, self.evaluations, model=model, milp_solver=self.milp_solver)
        check_options(self.solver, options)
        out = None if self.out is None else Path(self.out)
        if out is not None:
            folder.claim(out, study)

        # Where and on how many cores a run goes on does not change its results.
        deciding_options = replace(self, jobs=None, scheduler=None, out=None, progress=False)
        journal = Journal(out, study, [question, deciding_options])

        progress = None
        if self.progress:
            progress = Progress()
            for notice in journal.notices:
                self._notify(notice)
        try:
            with Workers(self.jobs, self.scheduler, self._notify) as workers:
                yield Runner(self.solver, replace(options, workers=workers, progress=progress), journal)
        finally:
            if progress:
                progress.clear()

    def run(
        self,
        study: Study,
        question: object,
        compute: Callable[[Problem, Runner], Finding],
        limited: bool = False,
        model: Any = None,
    ) -> Finding:
        """Compute an answer, tell it, and keep it.

        `question` is plain data that tells this run from others, so that it resumes only from its own journal.
        If `limited`, the time limit is for the whole analysis, and otherwise for each solve in it.
        """
        with few_suggestions():
            problem = problem_of(checked(study))
        is_solve = question == "solve"
        time_limit = self._time_left(is_for_whole=limited or is_solve)

        with self._running(problem.study, question, model, time_limit) as runner:
            if is_solve:
                runner.start = self._unfinished_designs(problem)
            end = time.monotonic() + (time_limit or np.inf)
            with clock.limit(time_limit if limited else None):
                try:
                    finding = compute(problem, runner)
                except Stopped:
                    if clock.was_interrupted():
                        raise KeyboardInterrupt from None
                    raise OutOfTime("the time was up before there was any result. Raise the time limit.") from None

        tell = audience.get()
        tell(finding)

        if self.out is not None:
            seconds_to_draw = None
            if limited or isinstance(finding.answer, Solved):
                seconds_to_draw = max(end - time.monotonic(), clock.GRACE)
            with clock.limit(seconds_to_draw):
                folder.save(finding, Path(self.out))
            if finding.details.get("curves_cut_short"):
                self._notify("The run was cut short, so the report may lack curves. 'nvpopt evaluate' draws them.")
            if not finding.stopped:  # a run that was cut short keeps its points
                runner.journal.discard()
        return finding

    def _unfinished_designs(self, problem: Problem) -> Array | None:
        """The best designs of a search in `out` that was cut short, if there is one."""
        if self.out is None:
            return None
        saved = folder.unfinished_designs(Path(self.out))
        designs = still_allowed(problem, saved[:_MOST_RESUMED])
        if designs is not None:
            self._notify(f"Going on from the best of the unfinished search in {self.out}.")
        return designs
