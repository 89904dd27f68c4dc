const payload = JSON.parse(document.getElementById("payload").textContent);

function element(tag, text, parent) {
  const node = parent.appendChild(document.createElement(tag));
  node.textContent = text;
  return node;
}

function showPoint(panel, row) {
  const [title, design, values] = payload.front.points[row];
  panel.replaceChildren();
  element("b", title, panel);
  const list = element("dl", "", panel);
  payload.front.labels.forEach((label, index) => {
    element("dt", label, list);
    element("dd", values[index], list);
  });
  element("pre", JSON.stringify(design), panel);
}

window.views = [];
Promise.all(payload.charts.map(async (chart, number) => {
  const { view } = await vegaEmbed(`#chart-${number}`, chart.spec, { actions: false, renderer: chart.renderer });
  window.views[number] = view;
  if (chart.kind === "front") {
    view.addEventListener("click", (_, item) => {
      if (item?.datum?.row !== undefined) showPoint(document.getElementById(`picked-${number}`), item.datum.row);
    });
  }
})).then(() => { document.body.dataset.ready = "true"; });
