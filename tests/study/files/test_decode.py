from pathlib import Path

from helpers import error_of
from recorded_files import write
from support.clean_catalogue import CLEAN, rows_of
from support.untidy_folders import versions_and_notes


def test_half_a_character_from_an_encoding_is_refused():
    write("a.csv", "id,A,B\n+2D0-,pass,pass\n")
    assert "a.csv:" in error_of(versions_and_notes, file="a.csv", encoding="utf-7")


def test_another_code_page_is_read_when_it_is_named():
    Path("versions.csv").write_bytes(CLEAN.replace("Müller", "Žižka").encode("cp1250"))
    assert rows_of({"file": "versions.csv", "encoding": "cp1250"})[0][0] == "Žižka"
