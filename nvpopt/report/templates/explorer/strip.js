// The strip: a line for each part, vote and maintenance, and the designs from left to right as in the scatter plot.

const MOST_COLUMNS = 80;
const MOST_STRIP_LINES = 36;
const LINE_HEIGHT = 15;

/** The lines of one module. Each has its amount in every option of the module. */
function linesOf(module, designs) {
  const used = [...new Set(module.taken.slice(0, designs.count))].map(place => module.options[place]);
  const lines = [];
  const addLine = (title, colour, amountIn, unit) => {
    const most = used.reduce((a, option) => Math.max(a, amountIn(option)), 0);
    const prefix = module.name === null ? "" : `${module.name}: `;
    if (most) lines.push({ module, title: prefix + title, colour, unit, most, amounts: module.options.map(amountIn) });
  };

  for (const part of designs.parts.filter(each => each.modules.includes(module.name))) {
    const copies = option => option.rows.find(([table, name]) => table === part.table && name === part.name)?.[2] ?? 0;
    addLine(part.name, designs.colours[part.table === "versions" ? 0 : 7], copies, "copies");
  }
  for (const vote of [...new Set(used.map(option => option.vote))].filter(Boolean).sort(inNaturalOrder)) {
    addLine(`vote ${vote}`, designs.colours[2], option => Number(option.vote === vote), "of the designs");
  }
  if (used.some(option => option.maintenance > 1)) {
    addLine("maintenance", designs.colours[1], option => option.maintenance, "times the usual");
  }
  return lines;
}

class Strip extends Plot {
  constructor(designs, scatter) {
    super(designs, "strip");
    this.scatter = scatter;
    const byModule = designs.modules.map(module => linesOf(module, designs));
    const choices = [byModule.flat(), ...byModule];
    const first = choices[0].length > MOST_STRIP_LINES ? 1 : 0;
    this.lines = choices[first];
    byId("strip-choice").hidden = byModule.length === 1;
    fillSelect(byId("strip-module"), ["all modules", ...designs.modules.map(module => module.name)], first, place => {
      this.lines = choices[place];
      this.rebuild();
    });
  }

  spec(width) {
    const unit = { type: "quantitative", axis: null, scale: { domain: [0, 1] } };
    const x = { field: "x", ...unit };
    const names = { title: null, labelExpr: "titles[datum.value]", labelLimit: width / 3, ticks: false, domain: false };
    const color = { field: "colour", type: "nominal", scale: null };
    const lines = { domain: range(this.lines.length), paddingInner: 0.12 };
    const cells = {
      data: { name: "cells" },
      params: [PICK],
      mark: { type: "rect", cursor: "pointer" },
      encoding: {
        x,
        x2: { field: "x2" },
        y: { field: "line", type: "ordinal", scale: lines, axis: names },
        color,
        opacity: { field: "depth", type: "quantitative", scale: null },
        tooltip: TOOLTIP,
      },
    };
    const marks = { data: { name: "marks" }, mark: { type: "rule", strokeWidth: 2 }, encoding: { x, color } };
    return {
      height: LINE_HEIGHT * this.lines.length,
      params: [{ name: "titles", value: this.lines.map(line => line.title) }],
      layer: [cells, marks],
    };
  }

  datasets() {
    const { designs } = this;
    const { across } = this.scatter;
    const rows = designs.remaining.toSorted((a, b) => across.size(a) - across.size(b) || a - b);
    const count = Math.min(rows.length, MOST_COLUMNS);
    const cells = [];
    for (const column of range(count)) {
      const [start, stop] = [column, column + 1].map(edge => Math.floor(edge * rows.length / count));
      const group = rows.slice(start, stop);
      const [first, last] = [group[0], group.at(-1)];
      const where = first === last ? designs.names[first] : `${across.texts[first]} to ${across.texts[last]}`;
      this.lines.forEach(({ module, amounts, most, colour, title, unit }, line) => {
        const mean = group.reduce((sum, row) => sum + amounts[module.taken[row]], 0) / group.length;
        if (!mean) return;
        const tip = `${where}: ${title}, ${Number(mean.toPrecision(2))} ${unit}`;
        const depth = 0.08 + 0.92 * mean / most;
        cells.push({ row: first, line, x: start / rows.length, x2: stop / rows.length, colour, depth, tip });
      });
    }
    const marks = designs.chosen.filter(row => rows.includes(row)).map(row => (
      { row, x: (rows.indexOf(row) + 0.5) / rows.length, colour: INK }
    ));
    byId("strip-note").textContent = this.note(rows, count);
    return { cells, marks };
  }

  note(rows, columns) {
    if (!rows.length) return "";
    const { words, texts } = this.scatter.across;
    const size = rows.length / columns;
    const each = size > 1 ? `the mean of up to ${Math.ceil(size)} designs` : "a design";
    return `From left to right by ${words}, from ${texts[rows[0]]} to ${texts[rows.at(-1)]}. ` +
      `A column is ${each}. Darker means more copies, or more maintenance.`;
  }
}
