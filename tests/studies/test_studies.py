"""The random studies reach all that the schema accepts, and their oracle and plug-ins are right."""

from collections import defaultdict
from random import Random
from typing import get_args

import numpy as np
import pytest
from helpers import near
from pydantic import BaseModel

import nvpopt
from nvpopt.study.schema.spec import StudyFile

from . import FAMILIES, catalogue, enumerated, every_design, plugins, random_keys, random_study, random_topics
from .catalogues import with_shared_tables
from .oracle import front_of, scored

NO_BEARING = {"StudyFile.format", "StudyFile.name", "StudyFile.currency", "StudyFile.designs", "ProfileRow.name"}
NO_BEARING |= {"StudyFile.strict", "StudyFile.ignore"}  # What is ignored is gone before the schema reads a table.
NO_BEARING |= {"StudyFile.resolution"}  # test_resolution.py adds one to these studies.
"""The keys that cannot change which design is best."""


def sections_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [section for inner in get_args(annotation) for section in sections_in(inner)]


def note_keys(section, stated, drawn):
    """For each key of a section and of those within it, add to `drawn` whether the mapping states it."""
    for name, field in section.model_fields.items():
        label = f"{section.__name__}.{field.alias or name}"
        if label in NO_BEARING:
            continue
        value = stated.get(field.alias or name)
        drawn[label] |= value is not None
        for inner in sections_in(field.annotation):
            for item in value if isinstance(value, list) else [value or {}]:
                note_keys(inner, item if isinstance(item, dict) else {}, drawn)  # a demand may be a number


def test_every_key_and_column_of_the_schema_is_drawn():
    studies = [random_keys(seed, family) for family in ("structure", "robust") for seed in range(6)]
    for seed in range(400):  # a catalogue is far quicker to draw than a question about it
        rng = Random(seed)
        studies.append(catalogue(rng, random_topics(rng), most=100))
    studies += [with_shared_tables(keys) for keys in studies if "modules" in keys]

    drawn = defaultdict(bool)
    for keys in studies:
        note_keys(StudyFile, keys, drawn)
    assert [label for label in drawn if not drawn[label]] == [], "add these to tests/studies/, or to NO_BEARING"


@pytest.mark.parametrize("family", FAMILIES)
def test_most_questions_are_feasible_and_have_a_limit_that_binds_or_a_front(family):
    worth_asking = 0
    for seed in range(4):
        study = random_study(seed, family)
        assert 100 <= nvpopt.Problem(study).size <= 3000  # 1,500, before modules may be left out
        points = enumerated(study)
        assert family != "front" or len(points) >= 8
        if len(points) == 1:
            scores, _ = scored(study, every_design(study))
            worth_asking += scores[:, 0].min() < points[0][0]
        worth_asking += len(points) > 1
    assert worth_asking >= 3


def test_a_front_keeps_one_of_equal_points_and_none_that_is_covered():
    points = [[3, 1], [1, 5], [2, 5], [1 + 1e-15, 4], [3, 1], [4, 1], [2, 2]]
    assert front_of(np.array(points)) == [(1 + 1e-15, 4), (2, 2), (3, 1)]


@pytest.mark.parametrize(("confidence", "cost"), [(0.5, 1), (0.75, 5), (1, 9)])
def test_the_robust_oracle_holds_each_sample_to_its_own_limit(confidence, cost):
    # Four Sobol points put one limit into each quarter of the range. So these meet two, three and four of them.
    rows = [{"name": f"v{price}", "cost": price, "weight": weight} for price, weight in [(1, 3), (5, 2), (9, 1)]]
    study = nvpopt.Study(
        versions=rows,
        resources="weight",
        choose={"versions": 1},
        subject_to="weight <= 3",
        uncertain={"subject_to.weight": {"distribution": "uniform", "low": 1, "high": 5}},
        samples=4,
        confidence=confidence,
    )
    assert enumerated(study) == [(near(cost),)]


def test_the_plug_ins_cross_each_across_with_each_kind_of_bound():
    drawn = {(plugin.metric.across, plugin.bound_kind) for plugin in plugins.PLUGINS.values()}
    kinds = ["unbounded", "sum", "better", "worse", "floor"]
    every = {(across, kind) for across in ("sum", "product", "joint", "system", "none") for kind in kinds}
    assert every - drawn == {("product", "sum")}  # a probability is no sum over rows


@pytest.mark.parametrize("name", [name for name in plugins.PLUGINS if "_joint_" in name and "unbounded" not in name])
def test_the_bound_of_each_plug_in_is_true(name):
    plugins.register([name])
    keys = catalogue(Random(name), {"vote", "availability", "plug-ins"}, 1, most=300)
    if plugins.PLUGINS[name].plain_votes_only:
        keys |= {"hardware": None, "choose": keys["choose"] | {"hardware": None}}
    assert nvpopt.check_bound(nvpopt.Study(**keys), name, designs=10) is None
