import pytest
from recorded_files import right, said, table, unread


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
    assert unread(outcomes) == [("row", label), ("cell", "y")]  # y is never wrong


def test_a_last_item_that_is_named_like_a_summary_stays():
    outcomes = table("id,label,x abs,3,3 floor,4,5 max,9,9")
    assert right(outcomes) == {"x": 2}
    assert "'max' is read as an item" in said(outcomes)
