"""The answer to a study, by scoring every design. Nothing here uses a solver or a bound."""

import itertools
import math
from fractions import Fraction

import numpy as np

import nvpopt
from nvpopt.analysis.uncertainty.sampling import Samples

TIE = 1e-12  # scores that differ by less are equal
UNDEFINED = 1e308  # what `Problem.score` gives for NaN
CERTAIN = {"uncertain": None, "confidence": None}


def _counts(rows, most):
    """Every way to take at most `most` parts from these rows."""
    ways = [()]
    for row in rows:
        allowed = range(row.get("min_count", 0), row.get("max_count", 1) + 1)
        ways = [(*way, count) for way in ways for count in allowed if sum(way) + count <= most]
    return ways


def _votes(choose, n):
    """The values of m that go with n versions."""
    if choose.get("architecture"):
        return [m for m in range(1, n + 1) if f"{m}oo{n}" in choose["architecture"]]
    if n == 0 or n not in (choose.get("versions") or [n]):
        return []
    votes = choose.get("votes", "majority")
    if isinstance(votes, str):
        return [{"majority": n // 2 + 1, "half": math.ceil(n / 2), "all": n}[votes]]
    return [m for m in votes if m <= n]


def _units_fit(units, n, choose, lanes):
    if not units:  # the module has no hardware
        return True
    if lanes and not max(units) == sum(units) == n:
        return False
    if choose.get("hardware"):
        return sum(units) in choose["hardware"]
    return sum(units) > 0


def module_designs(versions, hardware, choose, lanes):
    """One module's designs, straight from the definition of `choose`: counts, maintenance, units and m."""
    sizes = [int(name.partition("oo")[2]) for name in choose.get("architecture") or ()] or choose.get("versions")
    unit_counts = _counts(hardware, math.inf)
    designs = []
    if 0 in (sizes or ()):  # the module may be left out, whatever its rows' least counts
        designs.append((*[0] * (2 * len(versions) + len(hardware)), 1))
    for counts in _counts(versions, max(sizes or [math.inf])):
        n = sum(counts)
        votes = _votes(choose, n)
        if not votes or (not choose.get("mixing", True) and max(counts) != n):
            continue
        levels = itertools.product(*(choose.get("maintenance", [1]) if count else [0] for count in counts))
        fitting = [units for units in unit_counts if _units_fit(units, n, choose, lanes)]
        designs += [(*counts, *level, *units, m) for level, units, m in itertools.product(levels, fitting, votes)]
    return designs


def every_design(study):
    """The designs that `choose` allows, as rows for `nvpopt.Problem`. Some may break the rules."""

    def ranges(table):
        return [{"min_count": row.min_count, "max_count": row.max_count} for row in table.rows]

    lanes = study._core.spec.lanes is not None
    options = [
        np.array(module_designs(ranges(module.versions), ranges(module.hardware), module.choose.model_dump(), lanes))
        for module in study._core.modules
    ]
    picks = np.indices([len(rows) for rows in options]).reshape(len(options), -1)
    return np.hstack([rows[pick] for rows, pick in zip(options, picks, strict=True)])


def keeps_rules(study, designs):
    unasked = study.replace(CERTAIN | {"minimize": "version_count", "maximize": None, "subject_to": None})
    return nvpopt.Problem(unasked).score(designs)[1][:, 0] == 0


def _sampled_studies(study):
    """The study at each sample that a run with the default seed draws."""
    samples = Samples(study._core, seed=0)
    return [study.replace(CERTAIN | dict(zip(samples.paths, row, strict=True))) for row in samples.values.tolist()]


def is_probability(label):
    return nvpopt.metrics().unit.get(label.rpartition(".")[2]) == "probability"


def _robust_scores(study, designs):
    """The score of the mean objective, and whether the requirements hold in enough of the samples."""
    problems = [nvpopt.Problem(sample) for sample in _sampled_studies(study)]
    scores, violations = np.array([problem.score(designs) for problem in problems]).swapaxes(0, 1)
    needed = math.ceil(Fraction(str(study.value("confidence"))) * len(problems))
    confident = (violations == 0).sum(axis=0)[:, 0] >= needed
    defined = (scores != UNDEFINED).all(axis=0)[:, 0]

    with np.errstate(over="ignore"):
        if is_probability(problems[0].objectives[0]):  # a score is the odds, and it is the chance that is averaged
            mean = (scores / (1 + scores)).mean(axis=0) / (1 / (1 + scores)).mean(axis=0)
        else:
            mean = scores.mean(axis=0)
    return np.nan_to_num(mean), confident & defined & keeps_rules(study, designs)


def scored(study, designs):
    """Designs × objectives, to be minimised; and whether each design is feasible."""
    problem = nvpopt.Problem(study)
    if not problem.objectives:
        return scored(study.replace({"minimize": "total_cost"}), designs)
    if study._core.spec.confidence is not None:
        return _robust_scores(study, designs)
    scores, violation = problem.score(designs)
    return scores, violation[:, 0] == 0


def _no_worse(first, second):
    with np.errstate(over="ignore"):
        return (first - second <= TIE * np.maximum(np.abs(first), np.abs(second))).all(axis=-1)


def covers(first, second):
    """The first point is as good as the second in every objective."""
    return bool(_no_worse(np.array(first), np.array(second)))


def front_of(scores):
    """The points that no other covers, in order. Of equal points, one stays."""
    remaining = scores[np.lexsort(scores.T[::-1])]
    front = remaining[:0]
    while len(remaining):
        point = remaining[0]
        # It can cover an earlier point, if that came first only by rounding.
        front = np.vstack([front[~_no_worse(point, front)], point])
        remaining = remaining[~_no_worse(point, remaining)]
    return list(map(tuple, front))


def enumerated(study):
    """The scores of the optimum, or of every point of the front, in order. It is empty if no design is feasible."""
    scores, feasible = scored(study, every_design(study))
    return front_of(scores[feasible])


def scores_of(result):
    """A solver's answer, in the form that `enumerated` gives."""
    problem = nvpopt.Problem(result.study)
    designs = result.designs if len(problem.objectives) > 1 else result.designs[:1]
    if not designs:
        return []
    scores, feasible = scored(result.study, np.array([problem.encode(entry.design) for entry in designs]))
    assert feasible.all(), "the solver returned a design that is not feasible"
    return list(map(tuple, scores))


def same_points(found, expected):
    return len(found) == len(expected) and all(
        any(np.allclose(point, other, rtol=1e-9, atol=0) for other in found) for point in expected
    )
