"""From records to JSON, and back."""

import json

import pytest

from nvpopt.answers.as_json import from_data, json_pieces, to_data
from nvpopt.answers.commands import Evaluated
from nvpopt.answers.records import DesignEntry, SafetyPart


def answer_with(count):
    design = {"versions": {"a": 1}}
    entries = [
        DesignEntry(name=f'"{number}"', feasible=True, design=design, metrics={"x": number / 7}, requirements=[])
        for number in range(count)
    ]
    return Evaluated(name=None, warnings=["w"], designs=entries)


@pytest.mark.parametrize("count", [0, 1, 200, 201])
def test_an_answer_reads_back_as_it_was_however_long(count):
    answer = answer_with(count)
    assert from_data(Evaluated, json.loads("".join(json_pieces(answer)))) == answer


def test_a_long_list_has_one_design_to_a_line():
    assert "".join(json_pieces(answer_with(300))).count("\n") == 300


def test_none_is_left_out_only_where_it_is_the_default():
    assert to_data(SafetyPart(name=None, share=None)) == {"name": None, "share": None}


def test_a_design_starts_with_its_name_and_warnings_follow_the_designs():
    data = to_data(answer_with(1))
    assert list(data["designs"][0]) == ["name", "feasible", "design", "metrics", "requirements"]
    assert list(data).index("warnings") > list(data).index("designs")


def test_data_of_another_kind_is_refused():
    with pytest.raises(ValueError, match="designs"):
        from_data(Evaluated, {"name": None, "warnings": []})
