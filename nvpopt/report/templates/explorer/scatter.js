// Any two metrics against each other, with a third or the vote as colour.

const STAR = "M0,-1L.24,-.33L.95,-.31L.38,.12L.59,.81L0,.4L-.59,.81L-.38,.12L-.95,-.31L-.24,-.33Z";

class Scatter extends Plot {
  constructor(designs) {
    super(designs, "scatter");
    const { metrics, modules } = designs;
    const votes = modules.filter(module => module.options.some(option => option.vote !== module.options[0].vote));
    this.colourings = [null, ...metrics, ...votes];
    [this.across, this.upright] = designs.axes.map(place => metrics[place]);
    const unseen = metrics.slice(0, designs.objectives).find(each => each !== this.across && each !== this.upright);
    this.colouring = unseen ?? (modules.length === 1 ? votes[0] : null) ?? null;

    const titles = metrics.map(metric => metric.words);
    this.offer("across", "across", metrics, titles);
    this.offer("upright", "upright", metrics, titles);
    this.offer("colour", "colouring", this.colourings, ["none", ...titles, ...votes.map(voteTitle)]);
  }

  offer(id, property, choices, titles) {
    fillSelect(byId(id), titles, choices.indexOf(this[property]), place => {
      this[property] = choices[place];
      this.rebuild();
    });
  }

  shade(row) {
    if (this.colouring instanceof Metric) return this.colouring.position(row);
    return this.colouring && (this.designs.option(this.colouring, row).vote ?? "none");
  }

  colour(width) {
    const { colouring, designs } = this;
    if (colouring === null) return { value: designs.colours[0] };
    if (colouring instanceof Metric) {
      const scale = {
        type: colouring.isLog ? "log" : "linear",
        domain: [colouring.least, colouring.most],
        scheme: { name: "viridis", extent: [0, 0.9] },
      };
      const format = colouring.axis.format ?? "~g";
      const legend = { title: colouring.withUnit, gradientLength: Math.min(260, width - 110), format, tickCount: 4 };
      return { field: "shade", type: "quantitative", scale, legend };
    }
    const domain = [...new Set(range(designs.count).map(row => this.shade(row)))].sort(inNaturalOrder);
    const scale = domain.length > designs.colours.length ? { scheme: "tableau20" } : { range: designs.colours };
    const legend = { title: voteTitle(colouring), columns: Math.floor(width / 90) };
    return { field: "shade", type: "nominal", scale: { domain, ...scale }, legend };
  }

  spec(width) {
    const { designs, across, upright } = this;
    this.points = designs.names.map((_, row) => (
      { row, x: across.position(row), y: upright.position(row), shade: this.shade(row), tip: tip(designs, row) }
    ));
    const channel = (field, { scale, axis }) => (
      { field, type: "quantitative", scale, axis: { ...axis, labelOverlap: "greedy", labelSeparation: 6 } }
    );
    const layer = (name, mark, encoding = {}) => ({ name, data: { name: `${name}_rows` }, mark, encoding });
    const size = designs.count < 200 ? 70 : 26;
    const clickable = { type: "point", filled: true, opacity: 1, cursor: "pointer" };
    const outlined = { ...clickable, stroke: "white", strokeWidth: 1 };
    const tooltip = TOOLTIP;
    const remaining = layer("remaining", { ...clickable, size, opacity: 0.85 }, { color: this.colour(width), tooltip });
    return {
      height: width < 500 ? 280 : 340,
      encoding: { x: channel("x", across), y: channel("y", upright) },
      layer: [
        layer("excluded", { ...clickable, size, color: GREY }, { tooltip }),
        { ...remaining, params: [PICK] },
        layer("named", { ...outlined, shape: "diamond", size: 150, color: designs.colours[1] }, { tooltip }),
        layer("best", { ...outlined, shape: STAR, size: 380, color: INK }, { tooltip }),
        layer("knee", { type: "point", size: 150, color: INK, strokeWidth: 1.5, opacity: 1 }),
        layer("chosen", { type: "point", size: 380, color: designs.colours[1], strokeWidth: 2.5, opacity: 1 }),
        layer("labels", { type: "text", color: INK, fontSize: 12, limit: 140 }, { text: { field: "text" } }),
      ],
    };
  }

  /** Vega's label transform moves each label to a free place, and hides one that has none. */
  patch(vega) {
    const labels = vega.marks.find(mark => mark.name === "labels_marks");
    const anchor = ["top-right", "bottom-left", "right", "top", "left", "bottom", "top-left", "bottom-right"];
    labels.transform = [{ type: "label", size: { signal: "[width, height]" }, anchor, offset: [11] }];
    const copied = ["x", "y", "text", "align", "baseline", "opacity", "fontSize", "limit"];
    const update = Object.fromEntries(copied.map(field => [field, { field }]));
    const halo = { stroke: { value: "white" }, strokeWidth: { value: 3 }, strokeJoin: { value: "round" } };
    vega.marks.push({ type: "text", from: { data: labels.name }, encode: { update: { ...update, ...halo } } });
    labels.zindex = 1;
    const rings = vega.marks.filter(mark => ["knee_marks", "chosen_marks"].includes(mark.name));
    for (const mark of [labels, vega.marks.at(-1), ...rings]) mark.interactive = false;
    return vega;
  }

  datasets() {
    const { designs } = this;
    const points = rows => rows.filter(row => row !== null).map(row => this.points[row]);
    const label = point => (
      { x: point.x, y: point.y, text: designs.names[point.row] + (point.row === designs.knee ? " (knee)" : "") }
    );
    // The first have the first choice of place.
    const labelled = new Set([...designs.chosen, designs.best, ...designs.named, designs.knee]);
    return {
      excluded_rows: points(designs.excluded),
      remaining_rows: points(designs.remaining),
      named_rows: points(designs.named),
      best_rows: points([designs.best]),
      knee_rows: points([designs.knee]),
      chosen_rows: points(designs.chosen),
      labels_rows: points([...labelled]).map(label),
    };
  }
}

const voteTitle = module => module.name === null ? "vote" : `vote of ${module.name}`;
const inNaturalOrder = (a, b) => a.localeCompare(b, "en", { numeric: true });
