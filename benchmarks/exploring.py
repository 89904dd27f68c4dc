"""How soon the explorer answers a slider, in Chromium, beside Vega-Lite's own slider on one plain scatter plot."""

import shutil
import tempfile
from pathlib import Path
from statistics import median

from harness import table
from playwright.sync_api import Page, sync_playwright

import nvpopt

POINTS = 5000
STEPS = [190, 100, 199, 20, 200, 150, 149, 148, 60, 180, 200]

# The clock stops in the task after the next frame, when the change has been painted.
TIMED = """async (move) => {
  const start = performance.now();
  await move();
  await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
  return (performance.now() - start) / 1000;
}"""
EXPLORER = f"""step => ({TIMED})(() => {{
  const slider = document.querySelector("#limits input[type=range]");
  slider.value = step;
  slider.dispatchEvent(new Event("input"));
  return document.getElementById("explorer").designs.waiting;
}})"""
ADD_PEER = """async count => {
  const values = Array.from({length: count}, (_, row) => ({x: row, y: row}));
  const encoding = {x: {field: "x", type: "quantitative"}, y: {field: "y", type: "quantitative"}};
  encoding.color = {condition: {test: `datum.x < step * ${count / 200}`, value: "blue"}, value: "grey"};
  const params = [{name: "step", value: 200}];
  const spec = {data: {values}, params, mark: "circle", encoding, width: 800, height: 340};
  const node = document.body.insertBefore(document.createElement("div"), document.body.firstChild);
  window.peer = (await vegaEmbed(node, spec, {renderer: "canvas"})).view;
  node.scrollIntoView();
}"""
PEER = f"""step => ({TIMED})(() => peer.signal("step", step).runAsync())"""


def _front(objectives: int) -> nvpopt.Result:
    """Each set of parts has a cost of its own, and saves just as much, so every one is on the front."""
    rows = [{"name": f"v{i}", "cost": 2**i, "saving": 2**i, "mass": 1 + (7 * i) % 13} for i in range(13)]
    study = nvpopt.Study(
        versions=rows,
        resources=["saving", "mass"],
        minimize=["total_cost", "mass"][: objectives - 1],
        maximize="saving",
        subject_to=[f"total_cost <= {POINTS}"],
    )
    return nvpopt.solve(study)


def _moves(page: Page, script: str) -> tuple[list[float], list[float]]:
    """The seconds that each move takes on the clock, and of the CPU, which a busy machine does not stretch."""
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable")

    def cpu() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime")

    waited, worked = [], []
    for step in STEPS:
        before = cpu()
        waited.append(page.evaluate(script, step))
        worked.append(cpu() - before)
    return waited, worked


def _row(page: Page, objectives: int) -> list[object]:
    front = _front(objectives)
    with tempfile.TemporaryDirectory() as folder:
        page.goto(nvpopt.save(front, folder).as_uri())
        page.wait_for_selector("body[data-ready]", state="attached")
    page.locator("#explorer").evaluate("node => node.scrollIntoView()")
    waited, worked = _moves(page, EXPLORER)
    page.evaluate(ADD_PEER, len(front.designs))
    _, peer = _moves(page, PEER)
    return [len(front.designs), objectives, median(waited), median(worked), max(worked), sum(worked) / sum(peer)]


def run(folder: Path | None) -> None:
    with sync_playwright() as driver, driver.chromium.launch(executable_path=shutil.which("chromium")) as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        header = ["points", "objectives", "median seconds", "median of the CPU", "most of the CPU", "ratio to one plot"]
        table("A slider of the explorer", header, (_row(page, objectives) for objectives in (2, 3)))
