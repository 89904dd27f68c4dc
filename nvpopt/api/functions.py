"""The public functions. docs/python.md describes them, and the keyword arguments that they share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from ..analysis import simulating
from ..analysis.designs import Designs, named
from ..analysis.diagnostics.curves import curves_of
from ..analysis.export import exporting
from ..analysis.parametric import breakeven as breakevens
from ..analysis.parametric import ranges
from ..analysis.parametric import sensitivity as sensitivities
from ..analysis.parametric import sweep as sweeps
from ..analysis.solve import prices, solving
from ..analysis.uncertainty import spread as uncertainties
from ..analysis.warnings.input_cautions import input_cautions
from ..answers.as_json import to_data
from ..answers.commands import Exported
from ..answers.finding import Finding, described
from ..fitting import coincidences, failures, profile
from ..fitting.logs import Source
from ..models.registry import metric_table, problem_of
from ..problems.problem import Problem
from ..report.saving import folder
from ..running.options import Options
from ..running.runner import Runner
from ..study.errors import InputError
from .face import core_of
from .logged import log_warnings
from .results import Result, result_of, with_nines
from .session import RunOptions, Session, audience
from .study import Study, checked
from .tables import finding_of, frame_of, rows_left, table_of, tied

if TYPE_CHECKING:
    from pandas import DataFrame


def solve(study: Study, *, model: Any = None, folds: int = solving.FOLDS, **options: Unpack[RunOptions]) -> Result:
    """The best design with its runners-up, the Pareto front, or the robust design.

    `model` is one from `pyomo_model` with constraints of your own. `folds` is for a choice made on recorded tests.
    """
    session, found = Session(**options), []

    def compute(problem: Problem, runner: Runner) -> Finding:
        found.append(solving.solve(problem, runner, folds=folds, defer_causes=session.out is None))
        return solving.solved(found[0], 0 if session.out is None else prices.NINES, runner)

    session.run(study, "solve", compute, model=model)
    return result_of(found[0], study)


def evaluate(study: Study, designs: Designs = None) -> DataFrame:
    """Every available metric, with a row for each design.

    `designs` is a design, a name from the study, a row of a table, several of those, or a mapping to them.
    By default it is the study's own.
    """
    finding = Session().run(study, None, lambda problem, _: solving.evaluate(problem, designs))
    return tied(table_of(finding).set_index("name"), lambda: finding)


def nines(result: Result, steps: int = prices.NINES, time_limit: float | None = None) -> DataFrame:
    """The best design at each further nine of each requirement."""
    scores = core_of(result).scores
    runner = Runner(options=Options(time_limit or None))
    found, warnings = solving.nines_of(core_of(result), steps, runner, time_limit or np.inf)
    log_warnings(warnings, scores.problem.study)
    columns = ["metric", "operator", "limit", "step", "status", "objective", "value", "change", "design"]
    return frame_of([described(nine, scores.naming) for nine in found], [*result.warnings, *warnings], columns)


def curves(study: Study, designs: Designs = None, times: ArrayLike | None = None) -> DataFrame:
    """A(t), the execution-time distribution, mission reliability and Q(t), as far as the study has them.

    Without `times`, the execution time has a row for each value that it can take, with the probability of a right
    answer by then. With them, it is that of one strictly before each time.
    """
    problem, at = problem_of(checked(study)), None if times is None else np.ravel(np.asarray(times, dtype=float))
    if at is not None and not (np.isfinite(at) & (at >= 0)).all():
        raise InputError("times must be finite, and 0 or more.")
    rows = [
        (curve["name"], curve["curve"], curve["module"], *point)
        for curve in curves_of(problem, *named(problem.study, designs), at)
        for point in zip(curve["time"], curve["value"], curve["complement"], strict=True)
    ]
    log_warnings(warnings := list(input_cautions(problem)), problem.study)
    return frame_of(rows, warnings, ["name", "curve", "module", "time", "value", "complement"])


def export(study: Study, design: Designs = None, metric: str | None = None, **options: Unpack[RunOptions]) -> str:
    """A design, by default the optimum, as the text of an Open-PSA fault tree whose top event is `metric`."""
    finding = Session(**options).run(
        study, "export", lambda problem, runner: exporting.export(problem, design, metric, runner)
    )
    return cast(Exported, finding.answer).tree


def metrics() -> DataFrame:
    """The declaration of every metric, plug-ins included."""
    return frame_of(metric_table(), []).set_index("name")


def pyomo_model(study: Study) -> Any:
    """A Pyomo model to add constraints to, on its `versions`, `maintenance` and `hardware`. Pass it to `solve`."""
    from ..solvers.milp import open_model  # Pyomo is slow to load

    return open_model(problem_of(checked(study)).with_objective())


def _asked(study: Study, designs: Designs) -> object:
    return None if designs is None else named(checked(study), designs)[0].tolist()


def simulate(
    study: Study, designs: Designs = None, *, samples: int = 200_000, **options: Unpack[RunOptions]
) -> DataFrame:
    """Monte Carlo estimates beside the analytic values: of `designs`, or the study's own and its optimum."""

    def compute(problem: Problem, runner: Runner) -> Finding:
        return simulating.simulate(problem, designs, samples, runner)

    return table_of(Session(**options).run(study, ("simulate", _asked(study, designs), samples), compute, limited=True))


def sweep(study: Study, vary: Mapping[str, Any], **options: Unpack[RunOptions]) -> DataFrame:
    """Solve at every point of a grid. `vary` maps each path to its values, or to text such as `1e-6..1e-3:7:log`."""
    grid = sweeps.grid_of(checked(study), vary)
    question = "sweep", sweeps.question(checked(study), grid)
    return table_of(
        Session(**options).run(study, question, lambda problem, runner: sweeps.sweep(problem, grid, runner))
    )


def breakeven(
    study: Study, path: str, between: Sequence[float] | str, *, points: int = 17, **options: Unpack[RunOptions]
) -> DataFrame:
    """The values of one input, `between` two ends, at which the optimal design changes."""
    asked = path, ranges.interval(checked(study), path, between), points

    def compute(problem: Problem, runner: Runner) -> Finding:
        return breakevens.breakeven(problem, *asked, runner)

    return table_of(Session(**options).run(study, ("breakeven", asked), compute))


def sensitivity(study: Study, design: Designs = None, **options: Unpack[RunOptions]) -> DataFrame:
    """Elasticities, Birnbaum importances and the prices of the requirements, told apart by the column `kind`."""

    def compute(problem: Problem, runner: Runner) -> Finding:
        return sensitivities.sensitivity(problem, design, runner)

    return table_of(Session(**options).run(study, ("sensitivity", _asked(study, design)), compute, limited=True))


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
    asked = samples, method, [metrics] if isinstance(metrics, str) else list(metrics)

    def compute(problem: Problem, runner: Runner) -> Finding:
        return uncertainties.uncertainty(problem, designs, *asked, runner)

    return table_of(
        Session(**options).run(study, ("uncertainty", _asked(study, designs), asked), compute, limited=True)
    )


def _fitted(finding: Finding) -> DataFrame:
    audience.get()(finding)
    frame, data = table_of(finding), to_data(finding.answer)
    frame.attrs |= {key: data[key] for key in ("study", "independence", "correlations") if key in data}
    return frame


def fit_failures(
    log: Any,
    *,
    failure_free: float | str = 0,
    faults: int | None = None,
    name: str = "version",
    start: object = None,
    dates: str | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> DataFrame:
    """Moranda's model for each version in a log. `attrs["study"]` holds the keys for a study."""
    source = Source(log, sheet, encoding, columns)
    return _fitted(failures.fit_failures(source, failure_free, faults, name, time_unit, start, dates))


def fit_coincidences(
    log: Any,
    *,
    versions: int | None = None,
    failed: object = None,
    missing: str = "drop",
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> DataFrame:
    """Independent, pair and all-version faults, from outcomes or from the counts of tests with 0, 1, … failures."""
    return _fitted(coincidences.fit_coincidences(Source(log, sheet, encoding, columns), versions, failed, missing))


def fit_profile(
    log: Any,
    *,
    deadline: float | str | None = None,
    distribution: str | None = None,
    failed: object = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> DataFrame:
    """The operational profile from a log of runs. Those that were cut off at the `deadline` are censored."""
    return _fitted(
        profile.fit_profile(Source(log, sheet, encoding, columns), deadline, distribution, failed, time_unit)
    )


def save(result: Result | DataFrame, path: str | Path) -> Path:
    """Write what `--out` writes, for the result of `solve`, `evaluate`, an analysis or a fit.

    Returns the report's path.
    """
    folder.claim(Path(path))
    return folder.save(with_nines(result) if isinstance(result, Result) else finding_of(result), Path(path))


def charts(result: Result | DataFrame) -> dict[str, Any]:
    """The report's Altair charts, by name. Each shows in a notebook, and `.save`s as SVG, PNG or PDF.

    Of a table that was filtered, they show the rows that are left.
    """
    from ..report.charts import charts_of  # Altair is slow to load

    if isinstance(result, Result):
        return charts_of((finding := with_nines(result)).answer, finding.details)
    return charts_of(*rows_left(result))
