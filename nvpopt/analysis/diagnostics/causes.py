"""Where a design fails: how much of each whole-system figure would go if one source, or one part, never failed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from ... import clock
from ...answers.records import Causes
from ...answers.scores import Scores
from ...evaluators.base import Array, Chance, OutOfReach
from ...models.sources import causes_in
from ...models.variants import PartPlace, with_row_held, without
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Measure
from ...problems.metrics.measures import Measures, value_of
from .safety import add_safety
from .weak_spots import add_weak_spots

_MOST_DESIGNS, _MOST_PARTS = 20, 100
_MOST_NODES = 500_000
"""Each part is scored through the whole decision diagram, and all together may visit so many nodes."""
_ROUNDING = 1e-9


def _parts_in_use(whole: Batch) -> Iterator[PartPlace]:
    """Those that any of the designs uses."""
    for module, batch in enumerate(whole.modules):
        for table, counts in (("versions", batch.columns.versions), ("hardware", batch.columns.hardware)):
            for row in np.flatnonzero(counts.any(axis=0)).tolist():
                yield PartPlace(module, table, row)
    for row in np.flatnonzero(whole.fixed_in_use.any(axis=0) | whole.system.fixed.always).tolist():
        yield PartPlace(None, "fixed", row)


def _spared(metrics: Measures, whole: Batch) -> Iterator[tuple[str, str, Measures]]:
    """For each source and each part: its group, its name, and the metrics if it never failed."""
    for cause in causes_in(whole.system):
        yield "sources", cause.name, without(metrics, cause)

    parts = list(_parts_in_use(whole))
    if len(parts) > _MOST_PARTS or len(parts) * len(whole.system.arrangement.diagram) > _MOST_NODES:
        return
    seen = set()
    for part in parts:
        label = part.label(whole.system)
        name = f"{label} ({part.table})" if label in seen else label
        seen.add(label)
        yield "parts", name, with_row_held(metrics, part, is_up=True)


def failure_figures(metrics: Measures, designs: Array, measures: list[Measure]) -> Array:
    """Measures × designs. Of a probability it is the bad side."""
    # The measures may be those of the study of which `metrics` is a variant.
    adapted = [metrics.measure(measure.name, measure.module) for measure in measures]
    batch = metrics.batch(designs, adapted)
    values = [value_of(batch, measure) for measure in adapted]
    return np.array([value.bad if isinstance(value, Chance) else value for value in values])


def whole_measures(scores: Scores) -> list[Measure]:
    """The system's or, where it has none, each module's."""
    return [
        measure
        for measure in scores.problem.metrics.available
        if measure.presentation.all_sources
        and measure.name == measure.definition.failure_name
        and (measure.module is None or measure.name not in scores.values)
    ]


def _ranked(shares: dict[str, Array], measure: int, row: int) -> dict[str, float]:
    """The shares in one figure of one design, the greatest first."""
    of_figure = {name: float(share[measure, row]) for name, share in shares.items()}
    names = [name for name, share in of_figure.items() if abs(share) > _ROUNDING]
    return {name: of_figure[name] for name in sorted(names, key=lambda name: -of_figure[name])}


def _explain(scores: Scores) -> None:
    problem, designs = scores.problem, scores.designs[:_MOST_DESIGNS]
    if not len(designs) or len(problem.subsystems) > _MOST_PARTS:
        return
    measures = [measure for measure in whole_measures(scores) if any(scores.values[measure.label][: len(designs)] > 0)]
    if not measures:
        return
    figures = np.array([scores.values[measure.label][: len(designs)] for measure in measures])

    shares: dict[str, dict[str, Array]] = {"sources": {}, "parts": {}}  # each is measures × designs
    for group, name, metrics in _spared(problem.metrics, problem.metrics.batch(designs)):
        clock.check()
        with np.errstate(divide="ignore", invalid="ignore"):
            shares[group][name] = 1 - failure_figures(metrics, designs, measures) / figures

    for row in range(len(designs)):
        causes = {}
        for index, measure in enumerate(measures):
            if figures[index, row] > 0:
                sources, parts = _ranked(shares["sources"], index, row), _ranked(shares["parts"], index, row)
                causes[measure.label] = Causes(sources=sources, parts=parts)
        scores.extras[row].causes = causes or None


_ADDITIONS: dict[str, Callable[[Scores], None]] = {
    "the shares of the safety function": partial(add_safety, most_designs=_MOST_DESIGNS),
    "the weak spots of the structure": partial(add_weak_spots, most_designs=_MOST_DESIGNS),
    "the causes of failure": _explain,
}


def add_causes(scores: Scores) -> None:
    """Add to the first designs where they fail."""
    for add in _ADDITIONS.values():
        with suppress(OutOfReach):
            add(scores)


def add_causes_in_time(scores: Scores) -> list[str]:
    """The same, as far as the time limit and Ctrl-C allow. Returns a warning that names what is left out."""
    warnings = []
    for what, add in _ADDITIONS.items():
        try:
            with suppress(OutOfReach):
                add(scores)
        except clock.STOPS as stop:
            clock.cancel()
            warnings.append(
                f"{clock.in_words(stop)}, so {what} are left out for some or all designs. 'nvpopt evaluate' gives them."
            )
    return warnings
