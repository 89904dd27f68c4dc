"""Gates and events as Open-PSA."""

from xml.etree import ElementTree

import pytest

from nvpopt.analysis.export.open_psa import TreeWriter


@pytest.mark.parametrize(
    ("failures", "tag", "attributes"),
    [
        (0, "constant", {"value": "true"}),
        (1, "or", {}),
        (2, "atleast", {"min": "2"}),
        (3, "and", {}),
        (4, "constant", {"value": "false"}),
    ],
)
def test_a_gate_takes_its_plainest_form(failures, tag, attributes):
    writer = TreeWriter()
    top = writer.gate("top", [writer.event(name, 0.1) for name in "abc"], failures)
    _, formula = ElementTree.fromstring(writer.text(top, "")).find(".//*[@name='top']")
    assert (formula.tag, formula.attrib) == (tag, attributes)


def test_names_are_identifiers_that_differ_in_more_than_case():
    writer = TreeWriter()
    names = [writer.event(label, 0.1) for label in ("a b", "a-b", "A_B", "1st", "≥", "")]
    assert all(name.isidentifier() and name.isascii() for name in names)
    assert len({name.lower() for name in names}) == len(names)


def test_only_what_the_top_reaches_is_written_and_no_gate_has_an_input_twice():
    writer = TreeWriter()
    writer.event("unused", 0.5)
    event = writer.event("a", ("exponential", 0.1, writer.parameter("time", 3)))
    root = ElementTree.fromstring(writer.text(writer.gate("top", [event, event], 2), ""))
    assert sorted(label.text for label in root.iter("label") if label.text) == ["a", "a again", "time", "top"]
    assert len({element.get("name") for element in root.find(".//and")}) == 2
