// What the three charts share. Text from a study goes into data, parameters and axis titles, never into expressions.

const MOST_AS_SVG = 400;
const [INK, GREY] = ["#222222", "#d0d0d0"];
const PLOT_CONFIG = {
  aria: false,
  view: { stroke: null },
  axis: { labelFontSize: 11, titleFontSize: 12, titleFontWeight: "normal", gridColor: "#e8e8e8" },
  legend: { orient: "bottom", labelFontSize: 11, titleFontWeight: "normal", titleLimit: 300 },
};
/** A click on any mark whose datum has a `row`. */
const PICK = { name: "pick", select: { type: "point", fields: ["row"], on: "click", toggle: false, clear: false } };
const TOOLTIP = { field: "tip" };

/**
 * A Vega-Lite chart that follows the designs. A subclass gives its `spec(width)`, and in `datasets()` its rows by
 * the name of their data. Only the rows are sent again after a change, unless `rebuild` was called.
 */
class Plot {
  view = null;
  isStale = true;

  constructor(designs, id) {
    this.designs = designs;
    this.node = byId(id);
    designs.listeners.push(() => this.draw());
    new ResizeObserver(() => {
      if (this.view && this.node.clientWidth && this.node.clientWidth !== this.width) this.rebuild();
    }).observe(this.node);
  }

  rebuild() {
    this.isStale = true;
    this.designs.changed();
  }

  async draw() {
    if (this.isStale) await this.embed();
    for (const [name, rows] of Object.entries(this.datasets())) this.view.data(name, rows);
    await this.view.runAsync();
  }

  async embed() {
    this.isStale = false;
    this.width = this.node.clientWidth;
    const spec = { width: this.width, autosize: { type: "fit-x", contains: "padding" }, ...this.spec(this.width) };
    const renderer = this.designs.count > MOST_AS_SVG ? "canvas" : "svg";
    this.view?.finalize();
    const options = { actions: false, config: PLOT_CONFIG, renderer, patch: vega => this.patch(vega) };
    this.view = this.node.view = (await vegaEmbed(this.node, spec, options)).view;
    this.view.addSignalListener("pick", (_, picked) => this.picked(picked.row?.[0]));
    this.listen();
  }

  picked(row) {
    if (Number.isInteger(row)) this.designs.choose(row);
  }

  /** Add to the compiled Vega specification what Vega-Lite cannot say. */
  patch(vega) {
    return vega;
  }

  /** Listen to further selections of a new view. */
  listen() {}
}

function tip(designs, row) {
  const figures = designs.metrics.slice(0, Math.max(designs.objectives, 2)).map(metric => metric.texts[row]);
  return `${designs.names[row]} (${figures.join(", ")}): ${designs.text(row).slice(0, 200)}`;
}
