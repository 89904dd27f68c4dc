"""The setting of a run: its workers, its progress line, and the folder in which it keeps its points and results."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypedDict

from .analysis.answer import Answer
from .analysis.journal import Journal
from .analysis.runner import Runner
from .problems.problem import Problem
from .report import folder
from .report.progress import Progress
from .solvers.parallel import Workers
from .solvers.run import checked
from .solvers.search import Options
from .study.errors import InputError
from .study.study import Study


class RunOptions(TypedDict, total=False):
    """The keyword arguments that `solve` and the analyses share."""

    solver: str
    time_limit: float | None
    seed: int
    evaluations: int | None
    milp_solver: str | None
    jobs: int | None
    scheduler: str | None
    out: str | Path | None
    progress: bool


def problem_of(study: Study) -> Problem:
    if not isinstance(study, Study):
        raise InputError(
            f"this is a {type(study).__name__}, and no study. Pass nvpopt.load(FILE) or nvpopt.Study(...)."
        )
    return Problem(study)


@dataclass(frozen=True)
class Session:
    solver: str = "auto"
    time_limit: float | None = None
    seed: int = 0
    evaluations: int | None = None
    milp_solver: str | None = None
    jobs: int | None = None
    scheduler: str | None = None
    out: str | Path | None = None
    progress: bool = False

    @contextmanager
    def running(self, study: Study, question: object, model: Any = None) -> Iterator[Runner]:
        """The folder is checked first, so that a long run is not refused at its end."""
        options = Options(self.time_limit, self.seed, self.evaluations, model=model, milp_solver=self.milp_solver)
        checked(self.solver, options)
        out = None if self.out is None else Path(self.out)
        if out is not None:
            folder.claim(out)
        journal = Journal(out, study, [question, replace(self, jobs=None, scheduler=None, out=None, progress=False)])
        progress = Progress() if self.progress else None
        for notice in journal.notices if self.progress else ():
            print(notice, file=sys.stderr)
        try:
            with Workers(self.jobs, self.scheduler) as workers:
                yield Runner(self.solver, replace(options, workers=workers, progress=progress), journal)
        finally:
            if progress:
                progress.clear()

    def keep(self, answer: Answer, journal: Journal | None = None) -> None:
        """Write the result folder, if there is one. A run that was cut short keeps its points."""
        if self.out is not None:
            folder.save(answer, Path(self.out))
            if journal is not None and not answer.data.get("stopped"):
                journal.discard()

    def answer(self, study: Study, question: object, compute: Callable[[Problem, Runner], Answer]) -> Answer:
        problem = problem_of(study)
        with self.running(study, question) as runner:
            found = compute(problem, runner)
        self.keep(found, runner.journal)
        return found
