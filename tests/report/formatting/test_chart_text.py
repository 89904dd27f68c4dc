"""A user's text stays text in every chart, in real Chromium and in vl-convert."""

import json
from xml.etree import ElementTree

import pytest
import vl_convert

import nvpopt
from nvpopt.report.formatting.chart_text import with_literal_text

ODD = "x\\u\\\"+1+'</script>\\"
"""Each piece of it ends a string, an escape or a script."""

CURRENCY = ODD.replace("/", "")
"""A slash in a currency would make it a rate."""

PART = "site\\unit\\"
PATH = f'versions."{PART}".cost'

INHERITED = ["constructor", "__proto__", "toString", "hasOwnProperty"]


def study_with(**keys):
    """Its parts and designs are named oddly, and after the keys of JavaScript's objects."""
    names = [ODD, PART, *INHERITED]
    rows = [
        {"name": name, "cost": 1 + i, "hazard_rate": 0.1 / (1 + i), "repair_rate": 1, "failure_probability": 0.1**i / 2}
        for i, name in enumerate(names)
    ]
    designs = {name: {"versions": {name: 1}} for name in names}
    plain = {"versions": rows, "designs": designs, "choose": {"versions": 1}, "minimize": "total_cost"}
    return nvpopt.Study(**plain | {"currency": CURRENCY, "horizon": 10, "costs": {"downtime": 5}} | keys)


def front_of_modules():
    modules = [{"name": ODD}, {"name": "constructor"}]
    study = study_with(modules=modules, designs={}, minimize=["total_cost", f"{ODD}.unreliability"])
    return nvpopt.solve(study), [f"unreliability of {ODD}", f"total cost ({CURRENCY})"]


def front_of_a_plug_in():
    nvpopt.register(lambda batch: -batch.metric("total_cost"), nvpopt.Metric("constructor", "A saving.", unit=ODD))
    return nvpopt.solve(study_with(minimize=["total_cost", "constructor"])), ["constructor", "__proto__"]


def named_designs():
    return nvpopt.evaluate(study_with()), [ODD, *INHERITED]


def sweep_of_a_part():
    return nvpopt.sweep(study_with(), {PATH: [1, 2]}, jobs=1), [PATH]


def fine_map():
    vary = {PATH: range(1, 10), "horizon": [10]}
    return nvpopt.sweep(study_with(), vary, jobs=1), [PATH, f"total cost ({CURRENCY})"]


def recorded_tests():
    names = [ODD, *INHERITED]
    tests = [{name: "fail" if test % (2 + i) == 0 else "pass" for i, name in enumerate(names)} for test in range(30)]
    study = nvpopt.Study(versions=[{"name": name} for name in names], outcomes=tests, choose={"versions": 3})
    return nvpopt.evaluate(study, {"versions": dict.fromkeys(names[:3], 1)}), names


ANSWERS = [front_of_modules, front_of_a_plug_in, named_designs, sweep_of_a_part, fine_map, recorded_tests]


def missing(expected, drawn):
    """An axis title may go on with its scale."""
    seen = {text.replace("\N{WORD JOINER}", "").removesuffix(", log scale") for text in drawn}
    return [text for text in expected if text not in seen]


@pytest.mark.parametrize("answer", ANSWERS)
def test_names_are_drawn_as_they_were_typed_in_the_browser(opened, answer):
    result, expected = answer()
    nvpopt.save(result, "out")
    assert missing(expected, opened("out").locator(".chart text").all_text_contents()) == []


@pytest.mark.parametrize("answer", ANSWERS)
def test_names_are_drawn_as_they_were_typed_without_a_browser(answer):
    result, expected = answer()
    drawn = []
    for chart in nvpopt.charts(result).values():
        assert "</script" not in json.dumps(chart.to_dict(validate=False))
        svg = ElementTree.fromstring(vl_convert.vegalite_to_svg(chart.to_dict(validate=False)))
        drawn += [element.text or "" for element in svg.findall(".//{*}text")]
    assert missing(expected, drawn) == []


def test_a_tooltip_shows_a_name_as_it_was_typed(opened):
    nvpopt.save(front_of_modules()[0], "out")
    page = opened("out")
    page.get_by_text("More of the front").last.click()
    page.locator(".chart [aria-roledescription=circle]").first.hover(force=True)
    page.wait_for_selector("#vg-tooltip-element td")
    assert missing([f"Unreliability of {ODD}"], page.locator("#vg-tooltip-element td").all_text_contents()) == []

    page.locator("#scatter").evaluate("node => node.scrollIntoView({block: 'center'})")
    page.locator("#scatter .remaining_marks path").last.hover(force=True)
    assert f"{ODD} [" in page.inner_text("#vg-tooltip-element")


@pytest.mark.parametrize("line_end", ["\n", "\r", "\u2028", "\u2029"])
def test_a_line_end_in_a_title_does_not_lose_the_chart(line_end):
    x = {"field": "x", "type": "quantitative", "title": f"first{line_end}second"}
    spec = {"data": {"values": [{"x": 1}]}, "mark": "point", "encoding": {"x": x, "tooltip": [x]}}
    assert "second" in vl_convert.vegalite_to_svg(with_literal_text(spec))
