"""Which column of a table of answers holds what, and which rows are items."""

import pytest
from helpers import error_of
from recorded_files import recorded, right, said, table, unread, write, write_lines


def test_a_second_copy_of_the_truth_is_no_version():
    outcomes = table("label,correct_answer,x,y A,A,A,A B,B,A,B")
    assert right(outcomes) == {"x": 1, "y": 2}
    assert "'correct_answer' repeats the truth" in said(outcomes)
    assert "every answer of y is right" in said(outcomes)


def test_a_prediction_is_preferred_to_an_answer_that_repeats_the_truth():
    assert right(table("id,model,answer,prediction,label 1,x,A,A,A 2,x,B,C,B")) == {"x": 1}
    assert right(table("id,model,answer,response,label 1,x,A,So:A,A 2,x,B,So:B,B")) == {"x": 2}


def test_a_running_number_of_the_rows_is_not_taken_for_the_item():
    outcomes = table("id,question_id,model,prediction,label 1,q,x,A,A 2,r,x,A,B 3,q,y,A,A 4,r,y,B,B")
    assert (right(outcomes), outcomes.counts.sum()) == ({"x": 1, "y": 2}, 2)
    for number, model in enumerate("xy"):
        write_lines(f"runs/{model}.jsonl", [{"id": number, "question_id": "q", "answer": "A", "label": "A"}])
    assert "columns: {item: question_id}" in error_of(recorded, "runs", truth="label")


def test_a_long_table_with_unknown_headers_is_not_read_as_a_wide_one():
    text = "id,who,prediction,label q,x,A,A r,x,A,B q,y,A,A r,y,B,B"
    assert "columns: {version: HEADER}" in error_of(table, text)
    assert right(table(text, columns={"version": "who"})) == {"x": 1, "y": 2}


def test_where_picks_the_rows_of_a_wide_table():
    text = "id,epoch,label,x q,1,A,A r,1,B,A q,2,A,A r,2,B,B"
    assert "'q' stands 2 times under 'id'" in said(table(text))
    assert right(table(text, where={"epoch": 1})) == {"x": 1}
    assert "Did you mean 'epoch'" in error_of(table, text, where={"epch": 1})
    assert "'where' maps a column" in error_of(table, text, where="epoch")


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("id,label,x,y 1,0,1,0 2,1,1,1 Total,1,2,1", "Total"),
        ("id,label,x,y cat,0,1,0 dog,1,1,1 Sum,1,2,1", "Sum"),
        ("label,x,y A,B,A B,B,B Accuracy,50%,100%", "Accuracy"),
        ("id,model,answer,label 1,x,B,A 2,x,B,B 1,y,A,A 2,y,B,B Total,,3,", "Total"),
    ],
)
def test_a_closing_summary_is_no_item(text, label):
    outcomes = table(text)
    assert (right(outcomes), outcomes.counts.sum()) == ({"x": 1, "y": 2}, 2)
    assert unread(outcomes) == [("row", label)]


def test_a_last_item_that_is_named_like_a_summary_stays():
    outcomes = table("id,label,x abs,3,3 floor,4,5 max,9,9")
    assert right(outcomes) == {"x": 2}
    assert "'max' is read as an item" in said(outcomes)


def test_each_version_may_have_a_folder_with_a_table_for_each_subject():
    for model, art, law in (("x", "A", "B"), ("y", "B", "B")):
        write(f"runs/{model}/art.csv", f"id,answer,label\n1,{art},A")
        write(f"runs/{model}/law.csv", f"id,answer,label\n1,{law},B")
    assert right(recorded("runs", truth="label")) == {"x": 2, "y": 1}
