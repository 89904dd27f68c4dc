import numpy as np
import pytest
from every_state import random_system
from helpers import example, inner_problem, voters

import nvpopt
from nvpopt.problems.metrics.sharing import Reads, examples_of, once_each


def _two_of_each():
    units = [{"name": "unit", "max_count": 2}]
    choose = {"versions": 1, "maintenance": [2, 3]}
    problem = inner_problem(versions=voters(0.1, 0.2), hardware=units, choose=choose)
    return problem.metrics.batch(problem.space.unrank(np.arange(problem.size)))


@pytest.mark.parametrize(
    ("reads", "count"), [(Reads.ALL, 8), (Reads.SOFTWARE, 4), (Reads.ALL_BUT_MAINTENANCE, 4), (Reads.HARDWARE, 2)]
)
def test_there_is_one_example_of_each_choice_that_is_read(reads, count):
    batch = _two_of_each()
    examples, example_of = examples_of(batch, reads)
    assert len(examples) == count
    hardware = batch.columns.hardware * (Reads.HARDWARE in reads)
    assert np.array_equal(examples.columns.hardware[example_of], hardware)


@pytest.mark.parametrize(("uses_cache", "computed"), [(True, 4), (False, 8)])
def test_a_later_batch_of_the_same_system_is_served_from_the_cache(uses_cache, computed):
    sizes = []

    def effort(examples):
        sizes.append(len(examples))
        return examples.columns.maintenance.sum(axis=1)[None] * 1.0

    for _ in range(2):  # another system has figures of its own
        sizes.clear()
        batch = _two_of_each()
        batch.uses_cache = uses_cache
        for designs in (batch, batch.take(slice(None, None, -1))):
            efforts = once_each(designs, Reads.SOFTWARE, "effort", effort)
            assert efforts[0].tolist() == designs.columns.maintenance.sum(axis=1).tolist()
        assert sum(sizes) == computed


def _with_choices(seed):
    keys = random_system(seed)
    choose = {"versions": [1, 3], "maintenance": "1..2"}
    return nvpopt.Study(**keys | {"choose": choose})


@pytest.mark.parametrize("seed", [None, *range(10)])
def test_no_value_depends_on_its_batch_or_on_the_cache(seed):
    """A large batch goes through examples, so this also holds each model to what it declares that it reads."""
    study = example("flight-control") if seed is None else _with_choices(seed)
    problem = nvpopt.Problem(study)
    designs = problem.sample(300, seed=1)
    labels = [measure.label for measure in problem._core.metrics.available]

    problem.evaluate(designs[::7], labels)
    together = problem.evaluate(designs, labels)
    for row in (0, 1, 299):
        alone = nvpopt.Problem(study).evaluate(designs[[row]], labels)
        for label in labels:
            np.testing.assert_allclose(together[label][row], alone[label][0], rtol=1e-12, atol=0, err_msg=label)
