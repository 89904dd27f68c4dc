// Parallel coordinates: an upright axis for each objective, and a line across them for each design.

/** More lines than these only paint over each other, and take long to draw. */
const MOST_LINES = 400;
const PARALLEL_HEIGHT = 230;
/** In pixels. Less is a click with an unsteady hand. */
const SHORTEST_DRAG = 4;

/** At most `most` of the items, evenly from the first to the last. */
function evenly(items, most) {
  if (items.length <= most) return items;
  return range(most).map(step => items[Math.round(step * (items.length - 1) / (most - 1))]);
}

class Parallel extends Plot {
  constructor(designs) {
    super(designs, "parallel");
    this.metrics = designs.metrics.slice(0, designs.objectives);
    byId("parallel-figure").hidden = false;
    for (const metric of this.metrics) add(byId("parallel-titles"), "span", metric.withUnit);
    this.node.addEventListener("pointerdown", event => this.startBrush(event), true);
    window.addEventListener("pointerup", () => this.applyBrush());
  }

  /** From 0 at the foot of an axis to 1 at its head. */
  height(metric, value) {
    return value === null ? 1 : Math.min(Math.max(metric.share(value, metric.scale.domain), 0), 1);
  }

  spec() {
    const { designs, metrics } = this;
    this.segments = designs.names.map((_, row) => {
      const heights = metrics.map(metric => this.height(metric, metric.position(row)));
      const text = tip(designs, row);
      return range(metrics.length - 1).map(x => ({ row, x, x2: x + 1, y: heights[x], y2: heights[x + 1], tip: text }));
    });
    const axes = range(metrics.length).map(x => ({ x, x2: x, y: 0, y2: 1 }));
    const ticks = metrics.flatMap((metric, x) => (
      metric.ticks.map(([at, text]) => ({ x, y: this.height(metric, at), text }))
    ));

    const ends = { x2: { field: "x2" }, y2: { field: "y2" } };
    const rules = (data, style, more) => ({ data, mark: { type: "rule", ...style }, encoding: { ...ends, ...more } });
    const lines = (name, style) => rules({ name }, { cursor: "pointer", ...style }, { tooltip: TOOLTIP });
    const numbers = style => ({
      data: { values: ticks },
      mark: { type: "text", align: "right", dx: -6, fontSize: 11, color: INK, ...style },
      encoding: { text: { field: "text" } },
    });
    const brush = {
      name: "brush",
      select: { type: "interval", encodings: ["y"], translate: false, zoom: false, clear: "window:pointerup" },
    };
    const channel = (field, domain) => ({ field, type: "quantitative", axis: null, scale: { domain, nice: false } });
    const opacity = designs.count < 100 ? 0.6 : 0.25;
    return {
      height: PARALLEL_HEIGHT,
      padding: 0,
      autosize: "none",
      encoding: { x: channel("x", [-0.5, metrics.length - 0.5]), y: channel("y", [-0.04, 1.04]) },
      layer: [
        { ...lines("remaining", { color: designs.colours[0], opacity }), params: [PICK, brush] },
        lines("named", { color: designs.colours[1], strokeWidth: 1.5, strokeDash: [5, 3] }),
        lines("best", { color: INK, strokeWidth: 2 }),
        lines("chosen", { color: designs.colours[1], strokeWidth: 3 }),
        rules({ values: axes }, { color: INK }),
        rules({ name: "limits" }, { color: INK, strokeWidth: 9, opacity: 0.3 }),
        numbers({ stroke: "white", strokeWidth: 3, strokeJoin: "round" }),
        numbers({}),
      ],
    };
  }

  listen() {
    this.view.addSignalListener("brush", (_, selected) => {
      if (selected.y && this.brush) this.brush.heights = selected.y;
    });
  }

  startBrush(event) {
    const { left, width } = this.node.getBoundingClientRect();
    const nearest = Math.floor((event.clientX - left) / width * this.metrics.length);
    this.brush = { metric: this.metrics[nearest], heights: [0, 0] };
  }

  /** The end of a drag is a click too. */
  picked(row) {
    if (!this.wasDragged) super.picked(row);
  }

  /** The brush becomes the limits of the nearest axis, so that the sliders and the other views agree with it. */
  applyBrush() {
    if (!this.brush) return;
    const { metric, heights } = this.brush;
    const [foot, head] = heights.toSorted((a, b) => a - b);
    this.brush = null;
    this.wasDragged = (head - foot) * PARALLEL_HEIGHT > SHORTEST_DRAG;
    if (!this.wasDragged) return;
    metric.low = foot > 0 ? metric.valueAt(foot, metric.scale.domain, Math.floor) : null;
    metric.high = head < 1 ? metric.valueAt(head, metric.scale.domain, Math.ceil) : null;
    this.designs.filter();
  }

  datasets() {
    const { designs } = this;
    const segments = rows => rows.filter(row => row !== null).flatMap(row => this.segments[row]);
    const drawn = evenly(designs.remaining, MOST_LINES);
    byId("parallel-note").textContent = drawn.length < designs.remaining.length
      ? `The lines are ${drawn.length} of the ${counted(designs.remaining.length)} designs, evenly spread.`
      : "A line for each design.";
    const limits = this.metrics.flatMap((metric, x) => {
      if (metric.low === null && metric.high === null) return [];
      const foot = metric.low === null ? 0 : this.height(metric, metric.low);
      return [{ x, x2: x, y: foot, y2: this.height(metric, metric.high) }];
    });
    return {
      remaining: segments(drawn),
      named: segments(designs.named),
      best: segments([designs.best]),
      chosen: segments(designs.chosen),
      limits,
    };
  }
}
