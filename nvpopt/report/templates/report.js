const payload = JSON.parse(document.getElementById("payload").textContent);
const explorerData = document.getElementById("explorer-data");

window.views = [];
const drawings = payload.charts.map(async (chart, number) => {
  const { view } = await vegaEmbed(`#chart-${number}`, chart.spec, { actions: false, renderer: chart.renderer });
  window.views[number] = view;
});
if (explorerData) drawings.push(startExplorer(explorerData.textContent));
Promise.all(drawings).then(() => { document.body.dataset.ready = "true"; });
