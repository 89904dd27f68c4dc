"""Each control of the explorer, in real Chromium. What should remain is worked out with pandas."""

import json
import shlex
from itertools import combinations

import pandas as pd
import pytest
from helpers import near, voters, with_costs
from ruamel.yaml import YAML

import nvpopt

OBJECTIVES = ["total_cost", "unreliability", "memory"]
NETWORK = {"from": "in", "to": "out", "links": [["in", "out", "north"], ["in", "out", "south"]]}


@pytest.fixture(scope="module")
def front(tmp_path_factory):
    """Three objectives, with named designs that lie on top of each other."""
    rows = with_costs(voters(0.05, 0.02, 0.01, 0.004, 0.002, 0.001), 10, 14, 23, 31, 47, 60)
    rows = [row | {"memory": memory, "max_count": 2} for row, memory in zip(rows, (9, 3, 7, 2, 8, 4), strict=True)]
    named = {name: {"versions": {"a": 1, "c": 1, "f": 1}} for name in ("today", "last year", "the tender")}
    study = nvpopt.Study(
        versions=rows, resources="memory", choose={"versions": [1, 3]}, minimize=OBJECTIVES, designs=named
    )
    result = nvpopt.solve(study)
    return result, nvpopt.save(result, tmp_path_factory.mktemp("front")).parent


def settled(page):
    page.evaluate("document.getElementById('explorer').designs.changed()")


def layer(page, chart, name):
    """What a layer of a chart has drawn, with the place of each mark on the screen."""
    settled(page)
    page.locator(f"#{chart}").evaluate("node => node.scrollIntoView({block: 'center'})")
    script = """(node, name) => {
      const {view} = node, box = node.querySelector("svg, canvas").getBoundingClientRect();
      const left = box.left + view.origin()[0] + view.padding().left;
      const top = box.top + view.origin()[1] + view.padding().top;
      const mark = view.scenegraph().root.items[0].items.find(mark => mark.name === `${name}_marks`);
      return JSON.stringify(mark.items.map(({datum, bounds, ...item}) => ({
        datum, text: item.text, opacity: item.opacity, fill: item.fill,
        x: left + (bounds.x1 + bounds.x2) / 2, y: top + (bounds.y1 + bounds.y2) / 2,
        width: bounds.width(), height: bounds.height(),
      })));
    }"""
    return json.loads(page.locator(f"#{chart}").evaluate(script, name))


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value.path()


def type_into(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def assert_all_views_show(page, expected, whole):
    rows = {whole.index.get_loc(name) for name in expected.index}
    assert {mark["datum"]["row"] for mark in layer(page, "scatter", "remaining")} == rows
    assert {mark["datum"]["row"] for mark in layer(page, "parallel", "layer_0")} == rows
    assert {mark["datum"]["row"] for mark in layer(page, "strip", "layer_0")} == rows
    assert page.locator("#remaining tbody button").all_inner_texts() == list(expected.index[:10])
    assert f"{expected.sort_values(OBJECTIVES).index[0]}, with" in page.inner_text("#best")
    assert 0 < len(expected) < len(whole)


def test_limits_by_typing_sliding_and_brushing_reach_all_views(opened, front):
    result, folder = front
    page, whole = opened(folder), result.to_frame()
    type_into(page, "Unreliability, to", "0.1%")
    type_into(page, "Total cost, from", "65")
    kept = whole[(whole.unreliability <= 1e-3) & (whole.total_cost >= 65)]
    assert_all_views_show(page, kept, whole)

    page.get_by_label("Memory, at most").focus()
    for _ in range(4):
        page.keyboard.press("PageDown")
    settled(page)
    assert_all_views_show(page, kept[kept.memory <= float(page.get_by_label("Memory, to").input_value())], whole)

    page.click("#reset")
    axis = layer(page, "parallel", "layer_4")[1]
    page.mouse.move(axis["x"], axis["y"] - 40)
    page.mouse.down()
    page.mouse.move(axis["x"], axis["y"] + 40, steps=3)
    page.mouse.up()
    settled(page)
    low, high = (float(page.get_by_label(f"Unreliability, {end}").input_value()) for end in ("from", "to"))
    assert whole.unreliability.min() < low < high < whole.unreliability.max()
    kept = whole[whole.unreliability.between(low, high)]
    assert_all_views_show(page, kept, whole)
    assert page.inner_text("#chosen") == ""

    page.select_option("#goal", "memory")
    assert f"best in memory is {kept.sort_values(['memory', *OBJECTIVES]).index[0]}," in page.inner_text("#best")

    type_into(page, "Total cost, to", "0,5")
    assert "'0,5' sets no limit" in page.inner_text("#limits")
    type_into(page, "Total cost, to", "1")
    assert f"None of the {len(whole)} designs remains" in page.inner_text("#best")


def test_a_switch_filters_and_its_command_solves_again(opened, front, cli, monkeypatch):
    result, folder = front
    page, whole = opened(folder), result.to_frame()
    assert not page.is_visible("#again")
    page.get_by_label("b", exact=True).select_option("must have")
    page.get_by_label("d", exact=True).select_option("must not have")
    type_into(page, "Total cost, to", "100")
    wanted = [{"b", "d"} & set(each.design["versions"]) == {"b"} for each in result.designs]
    assert_all_views_show(page, whole[wanted].query("total_cost <= 100"), whole)
    assert "only filters this front" in page.inner_text("#again")

    monkeypatch.chdir(folder)
    cli(*shlex.split(page.inner_text("#again-command"))[1:])
    again = pd.read_csv("again/designs.csv")
    assert again.design.str.contains("b").all() and not again.design.str.contains("d").any()
    assert again.total_cost.max() <= 100
    assert set(whole[wanted].query("total_cost <= 100").design) < set(again.design)


def test_the_table_sorts_turns_and_downloads_by_keyboard(opened, front):
    result, folder = front
    page, whole = opened(folder), result.to_frame()
    for _ in range(2):
        page.get_by_role("button", name="Unreliability").press("Enter")
    page.press("#next", "Enter")
    expected = whole.sort_values("unreliability", ascending=False, kind="stable")
    assert page.locator("#remaining tbody button").all_inner_texts() == list(expected.index[10:20])
    page.press("#previous", "Enter")
    page.locator("#remaining tbody button").nth(2).press("Space")
    assert expected.design.iloc[2] in page.inner_text("#chosen h3")
    assert page.evaluate("document.activeElement.textContent") == expected.index[2]

    type_into(page, "Total cost, to", "80")
    table = pd.read_csv(downloaded(page, "Download the selection"), index_col="name")
    expected = expected.query("total_cost <= 80")
    assert table.design.to_dict() == expected.design.to_dict()
    assert table[OBJECTIVES].values == near(expected[OBJECTIVES].values, 1e-12)


def test_a_design_is_chosen_in_any_view_and_two_are_compared(opened, front):
    result, folder = front
    page = opened(folder)
    last = len(result.designs) - 1
    for chart, name in (("scatter", "remaining"), ("strip", "layer_0"), ("parallel", "layer_0")):
        mark = next(
            mark for mark in layer(page, chart, name) if mark["datum"]["row"] == (0 if chart == "parallel" else last)
        )
        page.mouse.click(mark["x"], mark["y"])
        design = result.designs[mark["datum"]["row"]]
        assert str(design) in page.inner_text("#chosen h3")
        assert page.locator("#chosen .versions .box").count() == sum(design.design["versions"].values())
        page.get_by_role("button", name="Let go of").click()

    page.locator("#remaining tbody tr").first.click()
    page.get_by_role("button", name="today").click()
    page.get_by_role("button", name="Compare point 1 and today").click()
    assert " ".join(page.inner_text("#differences tbody").split()) == "vote 1-of-1 2-of-3 c none 1 f none 1"
    gains = page.inner_text("#gains")
    assert "+83, worse" in gains  # 23 + 60
    assert "89.4× better" in gains  # 0.05 / (0.05·0.01 + 0.05·0.001 + 0.01·0.001 − 2·0.05·0.01·0.001)


def test_the_axes_and_the_colour_change_and_no_labels_collide_on_a_phone(opened, front):
    result, folder = front
    page = opened(folder, 375)
    page.select_option("#across", "memory")
    page.select_option("#upright", "total cost")
    page.select_option("#colour", "vote")
    points = layer(page, "scatter", "remaining")
    whole = result.to_frame()
    drawn = [[mark["datum"]["x"], mark["datum"]["y"]] for mark in points]
    assert drawn == whole[["memory", "total_cost"]].values.tolist()
    assert len({mark["fill"] for mark in points}) == 2

    labels = [mark for mark in layer(page, "scatter", "labels") if mark["opacity"]]
    assert {"today", "last year", "point 1"} <= {mark["text"] for mark in labels}
    for one, other in combinations(labels, 2):
        is_beside = abs(one["x"] - other["x"]) >= (one["width"] + other["width"]) / 2
        assert is_beside or abs(one["y"] - other["y"]) >= (one["height"] + other["height"]) / 2
    assert len(layer(page, "scatter", "named")) == 3
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


@pytest.mark.parametrize("structure", [{"any": ["north", "south"]}, NETWORK])
def test_a_design_on_a_structure_is_drawn_and_pastes_back(opened, structure):
    study = nvpopt.Study(
        versions=with_costs(voters(0.1, 0.01), 1, 5),
        modules=[{"name": "north"}, {"name": "south"}],
        structure=structure,
        choose={"versions": 1},
        minimize=["total_cost", "unreliability"],
    )
    result = nvpopt.solve(study)
    page = opened(nvpopt.save(result, "out").parent)
    page.locator("#remaining tbody tr").first.click()
    pasted = YAML(typ="safe").load("designs:\n" + downloaded(page, "as YAML").read_text("utf-8"))
    assert pasted == {"designs": {"point 1": result.designs[0].design}}
    assert nvpopt.evaluate(study.replace(pasted)).total_cost.iloc[0] == near(result.designs[0].metrics["total_cost"])

    modules = result.designs[0].design["modules"]
    for name, module in modules.items():
        assert (
            page.text_content(f"#chosen [data-block='{name}']").strip().endswith(f": {next(iter(module['versions']))}")
        )
    page.select_option("#strip-module", name)
    assert {mark["datum"]["tip"].split(": ")[1] for mark in layer(page, "strip", "layer_0")} == {name}


def test_a_coarse_front_says_that_a_limit_may_miss_a_better_design(opened):
    rows = with_costs(voters(0.1, 0.099, 0.01), 100, 101, 200)
    study = nvpopt.Study(versions=rows, choose={"versions": 1}, minimize=OBJECTIVES[:2], resolution="20%")
    page = opened(nvpopt.save(nvpopt.solve(study), "out").parent)
    type_into(page, "Total cost, to", "150")
    assert "This front is coarse" in page.inner_text("#conditions")


def test_names_stay_text(opened):
    names = ["</script><b>bold", "<img src=x>", "=1+'\"", "__proto__", "constructor"]
    rows = with_costs(voters(0.1, 0.01, 0.001, 1e-4, 1e-5), 1, 2, 3, 4, 5)
    rows = [row | {"name": name} for row, name in zip(rows, names, strict=True)]
    named = {name: {"versions": {name: 1}} for name in names}
    keys = {"choose": {"versions": 1}, "designs": named, "minimize": ["total_cost", "unreliability"]}
    result = nvpopt.solve(nvpopt.Study(name=names[0], versions=rows, **keys))
    page = opened(nvpopt.save(result, "out").parent)
    for row, name in enumerate(names):
        page.locator("#remaining tbody tr").nth(row).click()
        assert page.locator("#chosen .versions .box").last.inner_text() == name
        assert YAML(typ="safe").load(page.locator("#chosen pre").last.text_content()) == {
            f"point {row + 1}": result.designs[row].design
        }
        assert name in page.text_content("#strip")
    assert page.inner_text("h1") == names[0]
    assert page.locator("img").count() == 0


def test_a_large_front_answers_a_click_on_its_canvas(opened):
    rows = [{"name": f"v{i}", "cost": 2**i, "saving": 2**i} for i in range(9)]
    study = nvpopt.Study(versions=rows, resources="saving", minimize="total_cost", maximize="saving")
    page = opened(nvpopt.save(nvpopt.solve(study), "out").parent)
    assert page.locator("#scatter canvas").count() == 1
    type_into(page, "Saving, from", "234")
    assert "Of the 278 designs that remain, the best in total cost is point 234," in page.inner_text("#best")
    (best,) = layer(page, "scatter", "best")
    page.mouse.click(best["x"], best["y"])
    assert page.inner_text("#chosen h3").startswith("point 234:")
