"""From labels to definitions, and the rule that analyses and reports know no metric by its name."""

import ast
import re

import pytest
from helpers import ROOT

from nvpopt.answers import labels
from nvpopt.models.registry import BUILT_IN
from nvpopt.problems.metrics.presentation import CurveKind, Play, Presentation, Role

PACKAGE = ROOT / "nvpopt"
WRITES_A_STUDY = PACKAGE / "analysis" / "start"
"""`init` writes the text of a study, in which it asks for metrics by name as any user does."""
NAMESAKES = {"empty_cells.py": {"reliability"}, "inputs.py": {"downtime"}}
"""A column of the tables and a key under `costs`."""
PLAIN_WORDS = {"reliability", "unreliability", "downtime"}
"""In a sentence, these are English."""
TESTS_OF_TEXT = {"startswith", "endswith", "removeprefix", "removesuffix", "replace"}
TELLING_PIECES = {"mission", "service", "observed", "upper", "max", "min", "risk", "wrong", "per_request"}


def strings_in(tree):
    """Those that the program uses. Docstrings may name what they like."""
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    constants = (node for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings)
    return [node.value for node in constants if isinstance(node.value, str)]


def strings_sought_in(tree):
    """Those that the program looks for within another."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.In | ast.NotIn):
            yield from strings_in(node.left)
        if isinstance(node, ast.Call) and getattr(node.func, "attr", None) in TESTS_OF_TEXT and node.args:
            yield from strings_in(node.args[0])


def metrics_named_in(source):
    tree = ast.parse(source)
    named = {text for text in strings_sought_in(tree) if text.strip("_") in TELLING_PIECES}
    for text in strings_in(tree):
        words = set(re.findall(r"\w+", text)) - PLAIN_WORDS
        named |= BUILT_IN.keys() & {text, *words}
    return named


@pytest.mark.parametrize(
    ("source", "named"),
    [
        ('values["reliability"]', {"reliability"}),
        ('f"{module}.total_cost is {cost}"', {"total_cost"}),
        ('"mission" not in label', {"mission"}),
        ('name.endswith("_upper")', {"_upper"}),
        ('"""As mttf is."""\nprint("Add a reliability.")', set()),
    ],
)
def test_a_metric_is_found_by_its_name_or_a_piece_of_it(source, named):
    assert metrics_named_in(source) == named


@pytest.mark.parametrize("folder", ["analysis", "answers", "report"])
def test_no_analysis_or_report_names_a_metric(folder):
    files = [path for path in (PACKAGE / folder).rglob("*.py") if WRITES_A_STUDY not in path.parents]
    named = {
        path.name: metrics_named_in(path.read_text(encoding="utf-8")) - NAMESAKES.get(path.name, set())
        for path in files
    }
    assert files
    assert {file: names for file, names in named.items() if names} == {}, "Say it in the metric's Presentation."


def test_a_label_splits_at_its_last_dot():
    assert (labels.module_in("v1.2.reliability"), labels.name_in("v1.2.reliability")) == ("v1.2", "reliability")
    assert labels.label_of(labels.module_in("mttf"), labels.name_in("mttf")) == "mttf"


def test_an_unknown_metric_is_presented_plainly():
    assert labels.presentation_of("m.my_own") == Presentation()


def test_each_role_has_one_metric_which_is_named_by_its_failure_side():
    names = {role: labels.metric_for(role) for role in Role}
    assert len(set(names.values())) == len(Role)
    assert names[Role.PFD] == "mean_unavailability"


def test_each_curve_and_each_play_belongs_to_one_metric():
    presentations = [definition.presentation for definition in set(BUILT_IN.values())]
    assert sorted(one.curve.kind for one in presentations if one.curve) == sorted(CurveKind)
    assert sorted(one.play for one in presentations if one.play is not None) == sorted(Play)


def test_a_presentation_refers_only_to_metrics_that_exist():
    for definition in BUILT_IN.values():
        one = definition.presentation
        references = {one.wider, one.multiple_of, one.narrow_part, one.upper_bound_of, one.infinite_if_defined}
        references.add(one.curve and one.curve.limited_by)
        assert references - {None} <= BUILT_IN.keys(), definition.metric.name
        assert one.wider is None or BUILT_IN[one.wider].presentation.all_sources
