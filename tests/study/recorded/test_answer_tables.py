"""Which column of a table of answers holds what, and which rows are items."""

from helpers import error_of
from recorded_files import recorded, right, said, table, write_lines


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
