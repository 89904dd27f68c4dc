from pathlib import Path

from helpers import error_of
from support.trees import study


def test_entities_are_not_expanded():
    Path("tree.xml").write_text('<!DOCTYPE x [<!ENTITY a "aaaa">]>\n<opsa-mef>&a;</opsa-mef>')
    assert "tree.xml:1: XML entities are not expanded" in error_of(study, {"file": "tree.xml"})
