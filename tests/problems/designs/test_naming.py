"""Designs in words, and back."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import example, inner_problem

import nvpopt
from nvpopt.problems.designs.layout import decode
from nvpopt.problems.designs.naming import Naming, design_of
from nvpopt.problems.voters import naming_of

DESIGN = {"versions": {"A": 1, "B": 2}, "maintenance": {"A": 2, "B": 1}, "hardware": {"cpu": 2}, "votes": 2}


@pytest.mark.parametrize(
    ("naming", "text"),
    [
        (Naming(), "2-of-3: A (k=2), 2×B on 2×cpu"),
        (Naming(for_readers=True), "2-of-3: A (maintenance ×2), 2×B on 2×cpu"),
        (Naming(without_voter=[None]), "A (k=2), 2×B on 2×cpu"),
        (Naming((), {"": {"A": 8760, "B": 4380}}, "h"), "2oo3: A, 2×B, tested every 4380 h on 2×cpu"),
        (Naming((), {"": {"A": 8760}}, "h"), "2oo3: A (tested every 4380 h), 2×B on 2×cpu"),
    ],
)
def test_a_design_reads_as_the_manual_writes_it(naming, text):
    assert naming.describe(DESIGN) == text


def assert_names_lead_back(problem):
    modules = problem.system.modules
    for for_readers in (False, True):
        naming = replace(naming_of(problem), for_readers=for_readers)
        for design in decode(modules, problem.space.sample(30, np.random.default_rng(0))):
            assert design_of(naming.describe(design), modules) == design


@pytest.mark.parametrize("name", ["flight-control", "modules", "shutdown-loop"])
def test_the_name_of_an_examples_design_leads_back_to_it(name):
    assert_names_lead_back(nvpopt.Problem(example(name))._core)


def test_names_that_hold_each_other_or_the_word_on_lead_back():
    versions = [{"name": name, "reliability": 0.9, "max_count": 2} for name in ("C", "C++", "Ada on ARM")]
    hardware = [{"name": "system on chip", "max_count": 2}]
    assert_names_lead_back(inner_problem(versions=versions, hardware=hardware, choose={"maintenance": [1, 2]}))


@pytest.mark.parametrize("text", ["", "2-of-3: ", "a, z", "a on z", "a and b", "m [a]"])
def test_other_text_is_no_design(text):
    assert design_of(text, inner_problem(versions=[{"name": "a"}, {"name": "b"}]).system.modules) is None
