"""The searches beside the main one: further nines, folds, explanations, and the optima of samples.

Any of them may take exponential time, so each must end somewhere. Under a time limit they share what is left of it.
Without one, each may take a number of steps, so that a busy machine gives the same figures as a quiet one.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf

from ..clock import Stopped
from ..problems.problem import Problem
from ..running.options import OnProgress
from ..running.runner import Runner
from ..solvers.run import Attempt, attempt

# A step is one report of progress, such as a batch of nodes. Most searches take 100 to 500 in a second.
FEW_STEPS = 2_500
"""For what is added to an answer unasked."""
MANY_STEPS = 25_000
"""For a search that repeats the main one, and should get as far."""


@dataclass
class _StepCounter:
    """Passes on a search's reports of progress, and stops it once it has made too many."""

    steps_left: int
    progress: OnProgress | None

    def __call__(self, doing: str, done: float, total: float | None) -> None:
        self.steps_left -= 1
        if self.steps_left < 0:
            raise Stopped
        if self.progress:
            self.progress(doing, done, total)


def side_search(problem: Problem, runner: Runner, most_steps: int, aside: bool = False) -> Attempt:
    """`attempt`, with a number of steps in place of the seconds that `auto` would allow itself."""
    options = runner.options
    if options.time_limit is None and runner.solver == "auto":
        options = replace(options, time_limit=inf, progress=_StepCounter(most_steps, options.progress))
    return attempt(problem, runner.solver, options, aside=aside)
