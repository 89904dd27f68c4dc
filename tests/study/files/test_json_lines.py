import pytest
from helpers import error_of
from recorded_files import write
from support.untidy_folders import versions_and_notes

from nvpopt.study import limits


@pytest.mark.parametrize("depth", [limits.NESTING, 100_000])
def test_json_lines_keep_the_limit_on_nesting(depth):
    def nested(levels):
        return write("a.jsonl", '{"A": "pass"}\n{"A": ' + "[" * levels + '"fail"' + "]" * levels + "}")

    assert versions_and_notes(file=nested(limits.NESTING - 1))[0] == ("A",)
    assert "a.jsonl:2: values are nested more than 32 deep" in error_of(versions_and_notes, file=nested(depth))


def test_json_lines_keep_the_limit_on_a_line_and_a_list_need_not():
    longest = '{"A": "pass"}'.ljust(limits.LINE_CHARACTERS)
    assert versions_and_notes(file=write("a.jsonl", f"{longest}\n"))[0] == ("A",)
    assert versions_and_notes(file=write("a.json", f"[{longest}]"))[0] == ("A",)
    assert "a.jsonl:2: a line has more than" in error_of(
        versions_and_notes, file=write("a.jsonl", f"{longest}\n{longest} \n")
    )
