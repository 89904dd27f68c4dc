"""Designs with their metrics, and the records that are made of them."""

import pytest
from helpers import near, voters
from scoring import design_of, first_entry, scored

from nvpopt.answers.records import Causes, DesignEntry, NearestRobust, SampleShares
from nvpopt.answers.scores import Entries

CHANCES = [number / 100 for number in range(1, 14)]
NAMES = list("abcdefghijklm")


@pytest.fixture(scope="module")
def singles():
    """More designs than `Entries` keeps."""
    designs = {name: design_of(name) for name in NAMES}
    return scored(versions=voters(*CHANCES), designs=designs, subject_to="unreliability <= 0.04")


def test_each_design_is_scored_and_judged(singles):
    assert list(singles.values["unreliability"]) == near(CHANCES)
    assert list(singles.feasible) == [True] * 4 + [False] * 9
    assert [row["unreliability"] for row in singles.table()] == near(CHANCES)


def test_a_margin_is_the_unused_share_of_the_allowed_failures(singles):
    (requirement,) = first_entry(singles).requirements
    assert (requirement.met, requirement.margin) == (True, near(0.75))


@pytest.mark.parametrize("place", [0, 9, 10, -1, -13, slice(8, 12), slice(None, None, -5)])
def test_entries_are_indexed_as_a_list_is(singles, place):
    entries = Entries(singles, DesignEntry)
    assert [entry.name for entry in entries] == NAMES
    assert entries[place] == list(entries)[place]


def test_there_is_no_entry_past_the_end(singles):
    with pytest.raises(IndexError):
        Entries(singles, DesignEntry)[13]


def test_what_is_added_to_a_design_shows_in_its_record_alone():
    scores = scored(versions=voters(0.1, 0.2), designs={"x": design_of("a"), "y": design_of("b")})
    causes = {"unreliability": Causes(sources={}, parts={"b": 1.0})}
    scores.extras[1].causes = causes
    entries = Entries(scores, NearestRobust, [SampleShares(share=0.5), SampleShares(share=0.25)])
    assert [(entry.causes, entry.share) for entry in entries] == [(None, 0.5), (causes, 0.25)]


def test_work_that_is_put_off_is_done_once_and_only_for_records():
    scores, calls = scored(versions=voters(0.1), designs={"x": design_of("a")}), []
    scores.before_records = calls.append
    list(scores.table())
    assert calls == []
    first_entry(scores)
    first_entry(scores)
    assert calls == [scores]
