from helpers import error_of
from recorded_files import right, said, table


def test_where_picks_the_rows_of_a_wide_table():
    text = "id,epoch,label,x q,1,A,A r,1,B,A q,2,A,A r,2,B,B"
    assert "'q' stands 2 times under 'id'" in said(table(text))
    assert right(table(text, where={"epoch": 1})) == {"x": 1}
    assert "Did you mean 'epoch'" in error_of(table, text, where={"epch": 1})
    assert "'where' maps a column" in error_of(table, text, where="epoch")
