"""Which answers are right, which are alike, and which are none."""

import pytest
from helpers import error_of
from recorded_files import recorded, right, said, table, unread, write

from nvpopt.study.recorded import wide_answers


def words(outcomes):
    """The answers to each kind of item."""
    return sorted(row[2:] for row in list(outcomes.rows())[1:])


@pytest.mark.parametrize("mark", ["N/A", "-", "null", "[invalid]"])
def test_a_mark_of_nothing_casts_no_vote_and_is_no_truth(mark):
    outcomes = table(f"label,x,y,z A,{mark},{mark},A {mark},A,B,B")
    assert words(outcomes) == [["", "", "right"]]
    assert unread(outcomes) == [("cell", "z"), ("row", "items without a truth")]  # z is never wrong
    assert f"'{mark}' is read as an empty cell" in said(outcomes)


def test_a_mark_that_is_answered_rightly_is_a_class_wherever_it_stands(monkeypatch):
    monkeypatch.setattr(wide_answers, "_CELLS_AT_ONCE", 1)
    outcomes = table("label,x,y EU,NA,NA EU,EU,EU NA,NA,EU")
    assert words(outcomes) == [["right", "right"], ["right", "wrong 1"], ["wrong 1", "wrong 1"]]


def test_a_word_that_may_mean_no_answer_votes_with_a_warning():
    outcomes = table("label,x,y A,A,A B,timeout,timeout")
    assert ["wrong 1", "wrong 1"] in words(outcomes)
    assert "'timeout' counts like any other answer" in said(outcomes)


@pytest.mark.parametrize(("truth", "answer"), [("1200", "1,200"), ("00417", "417"), ("3.10", "3.1")])
def test_a_number_in_another_spelling_is_right_with_a_warning(truth, answer):
    outcomes = table(f'label,x {truth},"{answer}" 5,6')
    assert right(outcomes) == {"x": 1}
    assert f"'{truth}' and '{answer}'" in said(outcomes)


@pytest.mark.parametrize(("truth", "answer"), [("B", "(b)"), ("18", "$18"), ("1", "TRUE"), ("NYC|York", "NYC")])
def test_a_near_miss_is_wrong_with_a_warning(truth, answer):
    outcomes = table(f"label,x {truth},{answer} 5,5")
    assert right(outcomes) == {"x": 1}
    assert f"'{answer}'" in said(outcomes)


@pytest.mark.parametrize("truth", ['["NYC", 7]', "['NYC', '7.0']"])
def test_each_answer_in_a_list_of_truths_is_right(truth):
    assert right(recorded([{"label": truth, "x": "NYC", "y": 7, "z": "LA"}], truth="label")) == {
        "x": 1,
        "y": 1,
        "z": 0,
    }


def test_where_versions_answer_with_lists_a_part_is_wrong():
    items = [{"label": '["a", "b"]', "x": "a"}, {"label": '["a", "c"]', "x": '["a", "c"]'}]
    assert right(recorded(items, truth="label")) == {"x": 1}


@pytest.mark.parametrize("times", [1, 9])
def test_a_table_in_which_no_answer_is_right_is_refused(times):
    message = error_of(table, "label,x,y " + "0,A,B 1,B,B " * times)
    assert "no answer equals the one under 'label', such as 'A' where the truth is '0'" in message


def one_doubtful_item(truth, answer):
    write("a.csv", f"label\tx\ty\n{truth}\t{answer}\t9\n1\t1\t2\n2\t1\t2\n")
    return recorded("a.csv", truth="label")


@pytest.mark.parametrize(
    ("truth", "answer", "subject"),
    [
        ("00417", "417", "leading zeros"),
        ("1200", "1'200", "spellings"),
        ("b", "(B)", "spellings"),
        ("('7', 'seven')", "7", "parts of the truth"),
        ("[7, seven]", "7", "parts of the truth"),
        ("7", "#NV", "#NV"),
        ("7", "#VALUE!", "#VALUE!"),
        ("7", "(blank)", "(blank)"),
    ],
)
def test_a_comparison_that_could_as_well_go_the_other_way_is_said_first(truth, answer, subject):
    assert unread(one_doubtful_item(truth, answer)) == [("cell", subject)]


@pytest.mark.parametrize(("truth", "answer"), [("1200", "1.2e3"), ("['7' 'seven']", "seven")])
def test_a_number_in_another_notation_and_a_member_of_a_numpy_list_are_right(truth, answer):
    outcomes = one_doubtful_item(truth, answer)
    assert (right(outcomes)["x"], unread(outcomes)) == (2, [])


def test_a_column_that_is_always_right_is_said_first_whatever_its_name():
    assert unread(table("label,x,label.1 A,A,A B,A,B")) == [("cell", "label.1")]
