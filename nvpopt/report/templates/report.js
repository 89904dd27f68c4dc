const payload = JSON.parse(document.getElementById("payload").textContent);
const explorerData = document.getElementById("explorer-data");

window.views = [];
const drawings = payload.charts.map(async (chart, number) => {
  const { view } = await vegaEmbed(`#chart-${number}`, chart.spec, { actions: false, renderer: chart.renderer });
  window.views[number] = view;
});
if (explorerData) drawings.push(startExplorer(explorerData.textContent));
Promise.all(drawings).then(() => { document.body.dataset.ready = "true"; });

// A chart takes its width from the page, and some browsers give it none while its section is folded.
const folds = [...document.querySelectorAll("section > details")];
const redraw = () => window.dispatchEvent(new Event("resize"));
for (const fold of folds) fold.addEventListener("toggle", redraw);

document.querySelector('a[href="#cautions"]')?.addEventListener("click", () => {
  document.querySelector("#cautions > details").open = true;
});

// Paper has everything. The style sheet sees to that too, but only in recent browsers.
let foldedBeforePrint = [];
window.addEventListener("beforeprint", () => {
  foldedBeforePrint = folds.filter((fold) => !fold.open);
  for (const fold of foldedBeforePrint) fold.open = true;
  redraw();
});
window.addEventListener("afterprint", () => {
  for (const fold of foldedBeforePrint) fold.open = false;
});
