"""Every number of a study moves a figure, or the account names it."""

import copy
from random import Random

import numpy as np
import pytest
from helpers import error_of, voters
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import catalogue, every_design, random_topics
from support.accounts import REPAIRED, STUDY, solved, unread

import nvpopt
from nvpopt.analysis.warnings.account import input_notes
from nvpopt.models.registry import problem_of
from nvpopt.study.account import Unread
from nvpopt.study.document import Document
from nvpopt.study.errors import Place
from nvpopt.study.study import checked_study

TABLES = ("versions", "hardware", "fixed")


@pytest.mark.parametrize(
    "study", [STUDY + "ignore: Stock\n", STUDY.replace("parts.csv", "{file: parts.csv, ignore: [stock]}")]
)
def test_nothing_more_is_said_of_what_is_ignored(cli, study):
    assert "Stock" not in solved(cli, "--strict", "--json", study=study).output


def test_a_strict_study_refuses_a_column_and_a_cell(cli):
    assert "parts.csv:1: the column 'Stock'" in solved(cli, "--strict", code=2).stderr
    versions = [{"name": "a", "cost": 1}, {"name": "b"}]
    assert "cost is empty for b" in error_of(nvpopt.Study, versions=versions, strict=True)


def test_a_fixed_part_with_no_figure_of_failure_is_named_and_one_of_another_kind_is_not():
    fixed = [{"name": "north", "availability": None}, {"name": "south", "availability": 0.9}]
    fixed.append({"name": "voter", "availability": None, "failure_probability": 0.01})
    fixed.append({"name": "pump", "mttr": 3, "failure_probability": 0.01})
    entries = unread(versions=voters(0.1), fixed=fixed, minimize="service_unreliability")
    assert [(entry["kind"], entry["subject"]) for entry in entries] == [("cell", "north"), ("cell", "pump")]


@pytest.mark.parametrize(("choose", "is_said"), [({}, True), ({"votes": "majority"}, False), ({"votes": 1}, False)])
def test_the_majority_vote_is_said_where_it_is_a_default(choose, is_said):
    study = nvpopt.Study(versions=voters(0.1, 0.1, 0.1), choose=choose, minimize="unreliability")
    assert any("names no vote" in warning for warning in nvpopt.solve(study).warnings) == is_said


def test_a_unit_whose_rate_has_gone_into_its_availability_is_read():
    keys = {"versions": voters(0, **REPAIRED), "hardware": [{"name": "u", **REPAIRED}], "horizon": 10}
    assert unread(**keys, minimize="mean_unavailability") == []


def test_a_repair_time_beside_an_sla_and_a_failover_in_series_are_named():
    versions = [{"name": "hosted", "availability": 0.999, "mttr": 2}, {"name": "own", "failover_time": 0, **REPAIRED}]
    fixed = [{"name": "grid", "failover_time": 0.1, **REPAIRED}]
    entries = unread(versions=versions, fixed=fixed, horizon=10, minimize="service_unreliability")
    assert [entry["problem"].partition(" is ")[0] for entry in entries] == ["mttr of hosted", "failover_time of grid"]


def problem_from(keys):
    return problem_of(checked_study(Document(copy.deepcopy(keys), {(): Place("study")})))


def figures_of(problem, designs):
    return np.column_stack([*problem.values(designs, problem.metrics.available).values()])


def is_named(column, problem):
    return any(isinstance(note, Unread) and column in note.subject.split(", ") for note in input_notes(problem))


def plain_study(seed):
    """One module, with no edge values, under which a figure can be 0 or 1 whatever else changes."""
    rng = Random(seed)
    keys = catalogue(rng, random_topics(rng) - {"edges", "plug-ins", "rules", "rare failures"}, 1, most=100)
    if "deadline" in keys:  # A study with a demand has none.
        keys["deadline"] *= 20
        if "run_period" in keys:
            keys["run_period"] = keys["deadline"]
    for row in keys["versions"]:
        row["max_count"] = row.get("max_count") or 1  # or a fixed part that only this row needs is never in use
    for row in keys.get("fixed", []):
        if not row.get("faults"):
            row |= {"hazard_factor": None, "repair_factor": None}  # there is no repair for them to act on
        if row.get("hidden_rate") == 0:
            row |= {column: None for column in row if "test_" in column or "overhaul_" in column}  # nothing to find
    return keys


def check_a_changed_column(seed):
    keys = plain_study(seed)
    designs = np.array(every_design(nvpopt.Study(**keys)))
    cells = [(table, column, cell) for table in TABLES for row in keys.get(table, []) for column, cell in row.items()]
    columns = {(table, column) for table, column, cell in cells if isinstance(cell, int | float) and cell}
    # Counts bound the choice, and a β bears only on a row of which a design has copies.
    columns = {(table, column) for table, column in columns if column not in ("min_count", "max_count", "common_cause")}
    if "demand" in keys:  # It may be so high that no design survives a loss, and trips are refused beside it.
        columns -= {(table, column) for table in TABLES for column in ("failover_time", "mttr")}
    table, column = Random(seed).choice(sorted(columns))

    changed = copy.deepcopy(keys)
    for row in changed[table]:
        if row.get(column):
            row[column] = row[column] + 1 if column in ("faults", "weibull_shape") else row[column] * 0.7
    before, after = problem_from(keys), problem_from(changed)
    moved = not np.array_equal(figures_of(before, designs), figures_of(after, designs), equal_nan=True)
    assert moved or is_named(column, after), (table, column)


@settings(max_examples=12)
@given(st.integers(0, 10_000))
def test_a_changed_number_moves_a_figure_or_is_named(seed):
    check_a_changed_column(seed)


@pytest.mark.deep
@pytest.mark.parametrize("seed", range(300))
def test_a_changed_number_moves_a_figure_or_is_named_in_many_studies(seed):
    check_a_changed_column(seed)


@settings(max_examples=25)
@given(
    seed=st.integers(0, 10_000),
    header=st.sampled_from(["Stock", "Yield (%)", "B10", "Power draw", "uptime last year", "x"]),
    cell=st.sampled_from([3, 0.5, "12", "99.9 %", "1e-6 /h", "200 FIT", "6 wk"]),
)
def test_a_number_under_a_new_header_is_named(seed, header, cell):
    keys, rng = plain_study(seed), Random(seed)
    table = rng.choice([table for table in TABLES if table in keys])
    rng.choice(keys[table])[header] = cell
    assert is_named(header, problem_from(keys))
