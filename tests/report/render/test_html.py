"""The report, in real Chromium."""

from pathlib import Path

import pytest
from helpers import config, example

import nvpopt

XIE, LOGS = config("xie-2014"), config("logs-to-design")
UNCERTAIN = "uncertain={costs.downtime: {distribution: uniform, low: 300, high: 900}}"
REPORTS = {
    "optimum": (["solve", config("flight-control"), "--nines", 1, "--set", "samples=16"], "This is proved", 3),
    "front": (["solve", config("modules")], "Of all", 1),
    "fronts": (["sweep", config("modules"), "--vary", "subject_to.memory=700,900"], "along each front", 1),
    "alternatives": (["alternatives", XIE, "--within", "20%"], "Of all", 0),
    "recorded": (["solve", LOGS], "Held out", 1),
    "structure": (["solve", config("backbone"), "--nines", 0], "Minimal cut set", 0),
    "safety": (["solve", config("shutdown-loop"), "--nines", 1], "SIL 3 band", 1),
    "ensemble": (["solve", config("ensemble"), "--nines", 0], "What each member adds", 3),
    "lanes": (["evaluate", config("dugan-lyu-1993")], "triplex", 1),
    "check": (["check", XIE], "234", 0),
    "simulate": (["simulate", XIE, "--samples", 2000], "agrees", 1),
    "sweep": (["sweep", XIE, "--vary", "horizon=60,120", "--vary", "costs.downtime=100..9000:3:log"], "horizon", 1),
    "breakeven": (["breakeven", XIE, "--vary", "costs.downtime=100..900", "--points", 3], "costs.downtime", 1),
    "sensitivity": (["sensitivity", XIE], "Birnbaum", 0),
    "uncertainty": (["uncertainty", XIE, "--set", UNCERTAIN, "--samples", 16], "regret", 1),
    "failures": (["fit", "failures", LOGS.with_name("synthetic-failures.csv")], "hazard_factor", 1),
    "coincidences": (["fit", "coincidences", LOGS.with_name("synthetic-outcomes.csv")], "Knight", 1),
    "profile": (["fit", "profile", LOGS.with_name("synthetic-runs.csv")], "usual", 1),
}


CLIPPED = """() => [
  ...[...document.querySelectorAll("table")].filter(table => table.offsetWidth > table.parentNode.clientWidth + 1),
  ...[...document.querySelectorAll("td.n:not(.bad) > span")].filter(number => number.offsetHeight > 30),
].map(each => each.textContent.slice(0, 80))"""


@pytest.mark.parametrize("kind", REPORTS)
def test_every_report_is_rebuilt_and_fits_a_terminal_a_phone_and_paper_offline(cli, opened, kind):
    arguments, words, charts = REPORTS[kind]
    printed = cli(*arguments, "--out", "out", columns=80).stdout
    assert [line for line in printed.splitlines() if len(line) > 80 and "{" not in line] == []  # YAML stays whole
    written = Path("out/report.html").read_bytes()
    Path("out/report.html").unlink()
    cli("report", "out")
    assert Path("out/report.html").read_bytes() == written
    page = opened("out", width=375)
    assert words in page.text_content("main")
    assert page.evaluate("window.views.length") >= charts
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.evaluate(CLIPPED) == []
    page.set_viewport_size({"width": 1280, "height": 900})
    assert page.evaluate(CLIPPED) == []
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 673, "height": 900})  # A4, less the margins
    assert page.evaluate(CLIPPED) == []
    assert kind != "optimum" or 4 <= page.pdf(format="A4").count(b"/Type /Page\n") <= 14


@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<svg"), ("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_a_chart_saves_without_a_browser(suffix, start):
    nvpopt.charts(nvpopt.solve(example("modules")))["front"].save(f"front.{suffix}")
    assert Path(f"front.{suffix}").read_bytes().startswith(start)
