import json

from support.accounts import STUDY, solved


def test_check_shows_each_column_as_read_and_a_header_is_no_warning(cli):
    parts = "Part,Price,MTBF (d),mttr\na,1,10,1\n"
    answer = json.loads(solved(cli, "--json", study="time_unit: h\n" + STUDY, parts=parts, command="check").stdout)
    mtbf = answer["tables"][0]["columns"][2]
    assert (mtbf["column"], mtbf["header"], mtbf["unit"], mtbf["values"]) == ("mtbf", "MTBF (d)", "d", ["240 h"])
    assert answer["warnings"] == []
