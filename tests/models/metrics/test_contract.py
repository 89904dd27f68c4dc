"""The contract of every registered metric. A new one joins by being registered, once a study below has its data."""

import random
from functools import cache

import numpy as np
import pytest
from helpers import ROOT, near
from studies import catalogue, enumerated, random_topics, same_points, scores_of
from studies.tunings import PROOF_ALONE

import nvpopt
from nvpopt.models.registry import BUILT_IN

PLUGINS = ["block_reliability", "undetected_probability", "energy_per_task"]
METRICS = [*dict.fromkeys(each.metric.name for each in BUILT_IN.values()), *PLUGINS]


@pytest.fixture(autouse=True)
def _plugins_and_no_shortcuts(tuned):
    """Spaces that can be listed are so small that the solvers would not use their bounds."""
    for plugin in ("recovery_block.py", "energy.py"):
        nvpopt.load_plugin(ROOT / "evaluators" / plugin)
    tuned(PROOF_ALONE)


@cache
def candidate(seed):
    """The keys of a random study that can be listed, and the labels of its metrics."""
    rng = random.Random(seed)
    keys = catalogue(rng, random_topics(rng) - {"rules"}, most=500)
    for module in keys.get("modules", [keys]):
        for row in module["versions"]:
            row |= {"test_miss": rng.choice([0, 0.01, 0.2]), "test_false_alarm": rng.choice([0, 0.05])}
        for row in module.get("hardware", []):
            row["power"] = rng.randint(1, 9)
    problem = nvpopt.Problem(nvpopt.Study(**keys))
    return keys, [measure.label for measure in problem._core.metrics.available]


def studies_with(metric, modules):
    """Two studies that have the metric, with or without modules: each one's keys, and the metric's label."""
    found = []
    for seed in range(1000):
        keys, labels = candidate(seed)
        own = [label for label in labels if label.rpartition(".")[2] == metric]
        if own and ("modules" in keys) == modules:
            found.append((keys, own[0]))
        if len(found) == 2:
            return found
    raise AssertionError(f"no random study has the data of {metric}. Add it to tests/studies/")


@pytest.mark.parametrize("metric", METRICS)
def test_a_bound_never_passes_its_value(metric):
    for keys, label in studies_with(metric, modules=False):
        assert nvpopt.check_bound(nvpopt.Study(**keys), label, designs=12) is None


@pytest.mark.parametrize("modules", [False, True])
@pytest.mark.parametrize("metric", METRICS)
def test_a_value_does_not_depend_on_the_batch(metric, modules):
    keys, label = studies_with(metric, modules)[0]
    study = nvpopt.Study(**keys)
    designs = nvpopt.Problem(study).sample(300)
    together = nvpopt.Problem(study).evaluate(designs, label)[label][:4]
    alone = [nvpopt.Problem(study).evaluate(design, label)[label][0] for design in designs[:4]]
    np.testing.assert_allclose(alone, together, rtol=1e-11, atol=0)


@pytest.mark.parametrize("modules", [False, True])
@pytest.mark.parametrize("metric", METRICS)
def test_every_solver_agrees_with_a_plain_listing(metric, modules, tuned):
    lower = nvpopt.metrics().better[metric] == "lower"
    for number, (keys, label) in enumerate(studies_with(metric, modules)):
        problem = nvpopt.Problem(nvpopt.Study(**keys))
        values = problem.evaluate(problem.sample(9), label)[label] if number else []
        question = {
            "minimize" if lower else "maximize": label,
            "subject_to": f"weight <= {7 * len(keys.get('modules', 'a'))}",
        }
        if np.isfinite(values).any():
            limit = float(np.median(values[np.isfinite(values)]))
            question = {"minimize": "build_cost", "subject_to": f"{label} {'<=' if lower else '>='} {limit!r}"}
            tuned(PROOF_ALONE, listed_options=0)
        expected = enumerated(study := nvpopt.Study(**keys | question))
        for solver in ("exhaustive", "exact", "milp"):
            try:
                result = nvpopt.solve(study, solver=solver, jobs=1, folds=0)
            except nvpopt.InputError as refusal:
                assert (solver, "Use --solver exact" in str(refusal)) == ("milp", True)
                continue
            assert result.status == ("optimal" if expected else "infeasible")
            assert same_points(scores_of(result), expected), solver
        if not (number or modules):
            best = scores_of(nvpopt.solve(study, solver="genetic", jobs=1, folds=0, evaluations=50))
            assert not best or best[0][0] >= expected[0][0] or best[0][0] == near(expected[0][0])
