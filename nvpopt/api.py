"""The public functions. docs/python.md describes them, and the keyword arguments that they share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .analysis import prices, ranges, solving
from .analysis.answer import Answer, answer_of, described
from .analysis.curves import curves_of
from .analysis.runner import Runner
from .analysis.solving import Designs
from .evaluators.base import Chance as Chance
from .evaluators.base import OutOfReach as OutOfReach
from .problems.batch import Batch as Batch
from .problems.metric import Metric as Metric
from .problems.model import metric_table, unknown_metrics
from .problems.plugins import load_plugin as load_plugin
from .problems.plugins import register as register
from .problems.problem import Problem as Problem
from .report import folder
from .session import RunOptions, Session, problem_of
from .solvers.result import Result as Result
from .solvers.result import ScoredDesign as ScoredDesign
from .solvers.run import with_objective
from .study.errors import InputError as InputError
from .study.study import Settings, read_study
from .study.study import Study as Study

if TYPE_CHECKING:
    from pandas import DataFrame


def load(path: str | Path, settings: Settings = ()) -> Study:
    """Read and check a study file. `settings` maps paths to values, as `--set` does."""
    study = read_study(Path(path), settings, "--set", unknown_metrics)
    Problem(study)
    return study


def solve(study: Study, *, model: Any = None, folds: int = solving.FOLDS, **options: Unpack[RunOptions]) -> Result:
    """The best design with its runners-up, the Pareto front, or the robust design.

    `model` is one from `pyomo_model` with constraints of your own. `folds` is for a choice made on recorded tests.
    """
    session, problem = Session(**options), problem_of(study)
    with session.running(study, "solve", model) as runner:
        result = solving.solve(problem, runner, folds=folds)
    if session.out is not None:
        session.keep(solving.solved(result, prices.NINES, runner), runner.journal)
    return result


def evaluate(study: Study, designs: Designs = None) -> DataFrame:
    """Every available metric, with a row for each design.

    `designs` is a design, a name from the study, a list of either, or a mapping from names to designs.
    By default it is the study's own.
    """
    answer, scores = solving.evaluate(problem_of(study), designs)
    return answer.tie(scores.to_frame())


def nines(result: Result, steps: int = prices.NINES, time_limit: float | None = None) -> DataFrame:
    """The best design at each further nine of each requirement."""
    import pandas as pd

    rows = solving.nines_of(result, steps, Runner().inner(time_limit and time_limit + result.seconds))
    columns = ["metric", "operator", "limit", "step", "status", "objective", "value", "change", "design"]
    return pd.DataFrame([*map(described, rows)], columns=columns)


def curves(study: Study, designs: Designs = None, times: ArrayLike | None = None) -> DataFrame:
    """A(t), the execution-time distribution, mission reliability and Q(t), as far as the study has them.

    Without `times`, the execution time has a row for each value that it can take, with the probability of a right
    answer by then. With them, it is that of one strictly before each time.
    """
    import pandas as pd

    problem, at = problem_of(study), None if times is None else np.ravel(np.asarray(times, dtype=float))
    if at is not None and not (np.isfinite(at) & (at >= 0)).all():
        raise InputError("times must be finite, and 0 or more.")
    frames = [pd.DataFrame(curve) for curve in curves_of(problem, *solving.named(problem, designs), at)]
    columns = ["name", "curve", "module", "time", "value", "complement"]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=columns)


def metrics() -> DataFrame:
    """The declaration of every metric, plug-ins included."""
    import pandas as pd

    return pd.DataFrame(metric_table()).set_index("name")


def pyomo_model(study: Study) -> Any:
    """A Pyomo model to add constraints to, on its `versions`, `maintenance` and `hardware`. Pass it to `solve`."""
    from .solvers.milp import open_model

    return open_model(with_objective(problem_of(study)))


def _asked(study: Study, designs: Designs) -> object:
    return None if designs is None else solving.named(problem_of(study), designs)[0].tolist()


def simulate(
    study: Study, designs: Designs = None, *, samples: int = 200_000, **options: Unpack[RunOptions]
) -> DataFrame:
    """Monte Carlo estimates beside the analytic values: of `designs`, or the study's own, or else the optimum."""
    from .analysis.simulation.compare import simulate as run

    question = "simulate", _asked(study, designs), samples
    return (
        Session(**options)
        .answer(study, question, lambda problem, runner: run(problem, designs, samples, runner))
        .frame()
    )


def sweep(study: Study, vary: Mapping[str, Any], **options: Unpack[RunOptions]) -> DataFrame:
    """Solve at every point of a grid. `vary` maps each path to its values, or to text such as `1e-6..1e-3:7:log`."""
    from .analysis import sweep as sweeps

    grid = sweeps.grid_of(problem_of(study)._model.study, vary)
    question = "sweep", sweeps.question(study, grid)
    return (
        Session(**options).answer(study, question, lambda problem, runner: sweeps.sweep(problem, grid, runner)).frame()
    )


def breakeven(
    study: Study, path: str, between: Sequence[float] | str, *, points: int = 17, **options: Unpack[RunOptions]
) -> DataFrame:
    """The values of one input, `between` two ends, at which the optimal design changes."""
    from .analysis.breakeven import breakeven as run

    asked = path, ranges.interval(problem_of(study)._model.study, path, between), points
    return (
        Session(**options)
        .answer(study, ("breakeven", asked), lambda problem, runner: run(problem, *asked, runner))
        .frame()
    )


def sensitivity(study: Study, design: Designs = None, **options: Unpack[RunOptions]) -> DataFrame:
    """Elasticities, Birnbaum importances and the prices of the requirements, told apart by the column `kind`."""
    from .analysis.sensitivity import sensitivity as run

    question = "sensitivity", _asked(study, design)
    return Session(**options).answer(study, question, lambda problem, runner: run(problem, design, runner)).frame()


def uncertainty(
    study: Study,
    designs: Designs = None,
    *,
    samples: int | None = None,
    method: str = "sobol",
    metrics: Sequence[str] = (),
    **options: Unpack[RunOptions],
) -> DataFrame:
    """How the leading designs, or `designs`, fare under the `uncertain` block: a row for each design and metric."""
    from .analysis.uncertainty import uncertainty as run

    asked = samples, method, [metrics] if isinstance(metrics, str) else list(metrics)
    question = "uncertainty", _asked(study, designs), asked
    return (
        Session(**options)
        .answer(study, question, lambda problem, runner: run(problem, designs, *asked, runner))
        .frame()
    )


def _fitted(answer: Answer) -> DataFrame:
    frame = answer.frame()
    frame.attrs |= {key: answer.data[key] for key in ("study", "independence", "correlations") if key in answer.data}
    return frame


def fit_failures(
    log: Any,
    *,
    failure_free: float | str = 0,
    faults: int | None = None,
    name: str = "version",
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> DataFrame:
    """Moranda's model for each version in a log. `attrs["study"]` holds the keys for a study."""
    from .analysis.fitting import failures

    return _fitted(failures.fit_failures(log, failure_free, faults, name, time_unit, sheet, encoding))


def fit_coincidences(
    log: Any,
    *,
    versions: int | None = None,
    failed: object = None,
    missing: str = "drop",
    sheet: str | None = None,
    encoding: str | None = None,
) -> DataFrame:
    """Independent, pair and all-version faults, from outcomes or from the counts of tests with 0, 1, … failures."""
    from .analysis.fitting import coincidences

    return _fitted(coincidences.fit_coincidences(log, versions, failed, missing, sheet, encoding))


def fit_profile(
    log: Any,
    *,
    deadline: float | str | None = None,
    distribution: str | None = None,
    failed: object = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> DataFrame:
    """The operational profile from a log of runs. Those that were cut off at the `deadline` are censored."""
    from .analysis.fitting import profile

    return _fitted(profile.fit_profile(log, deadline, distribution, failed, time_unit, sheet, encoding))


def _answer(result: Result | DataFrame) -> Answer:
    return solving.solved(result, prices.NINES, Runner()) if isinstance(result, Result) else answer_of(result)


def save(result: Result | DataFrame, path: str | Path) -> Path:
    """Write what `--out` writes, for the result of `solve`, `evaluate`, an analysis or a fit.

    Returns the report's path.
    """
    folder.claim(Path(path))
    return folder.save(_answer(result), Path(path))


def charts(result: Result | DataFrame) -> dict[str, Any]:
    """The report's Altair charts, by name. Each shows in a notebook, and `.save`s as SVG, PNG or PDF."""
    from .report.charts import charts_of

    answer = _answer(result)
    return charts_of(answer.data, answer.details)
