"""A front that was filtered, and one in a notebook."""

import json
from pathlib import Path

import pandas as pd
from helpers import error_of, example

import nvpopt


def test_a_filtered_front_is_saved_as_a_selection_and_not_as_the_whole(cli):
    frame = nvpopt.solve(example("modules")).to_frame()
    cheap = frame[frame.total_cost <= frame.total_cost.median()]
    report = nvpopt.save(cheap, "out").read_text("utf-8")

    saved = json.loads(Path("out/result.json").read_text("utf-8"))
    assert [each["name"] for each in saved["designs"]] == list(cheap.index) == list(pd.read_csv("out/designs.csv").name)
    assert saved["selected_from"] == len(frame)
    assert f"has {len(frame)} designs" in report
    assert f"This is a selection of {len(cheap)} of" in report
    cli("report", "out")
    assert Path("out/report.html").read_text("utf-8") == report
    assert "at least one row" in error_of(nvpopt.save, frame[frame.total_cost < 0], "none")


def test_the_runners_up_cannot_be_saved_as_if_one_were_the_optimum():
    frame = nvpopt.solve(example("xie-2014")).to_frame()
    assert "not a copy" in error_of(nvpopt.save, frame.tail(2), "out")


def test_a_notebook_shows_the_explorer_with_a_call_for_python(browser):
    study = example("modules")
    page = browser.new_page(offline=True)
    page.set_content(nvpopt.solve(study)._repr_html_())
    frame = page.frame_locator("iframe")
    frame.locator("body[data-ready]").wait_for(state="attached")
    name = frame.locator(".part select").first.get_attribute("aria-label")
    frame.locator(".part select").first.select_option("must not have")
    call = frame.locator("#again-command").inner_text()
    page.close()

    module, version = name.split(".")
    designs = eval(call, {"nvpopt": nvpopt, "study": study}).designs
    assert designs
    assert not any(version in each.design["modules"][module]["versions"] for each in designs)
