// The table of the designs that remain, a page at a time, and the same as CSV.

const PAGE_LENGTH = 10;

/** Text that a spreadsheet would run as a formula gets an apostrophe, as in designs.csv. */
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

class Listing {
  page = 0;
  direction = 1;

  constructor(designs) {
    this.designs = designs;
    const bySize = metric => (a, b) => metric.size(a) - metric.size(b);
    const texts = range(designs.count).map(row => designs.text(row));
    this.columns = [
      { title: "Name", compare: (a, b) => a - b },
      ...designs.metrics.map(metric => ({ title: metric.title, compare: bySize(metric), isNumber: true })),
      { title: "Design", compare: (a, b) => (texts[a] > texts[b]) - (texts[a] < texts[b]) },
    ];
    this.order = this.columns[0];
    for (const column of this.columns) {
      column.header = add(byId("remaining").tHead.rows[0], "th", "", column.isNumber ? { class: "n" } : {});
      addButton(column.header, column.title, () => this.sortBy(column));
    }
    byId("previous").addEventListener("click", () => this.turnTo(this.page - 1));
    byId("next").addEventListener("click", () => this.turnTo(this.page + 1));
    byId("csv").addEventListener("click", () => download("selection.csv", this.csv(), "text/csv"));
    designs.listeners.push(() => this.turnTo(this.listed === designs.remaining ? this.page : 0));
  }

  sortBy(column) {
    this.direction = column === this.order ? -this.direction : 1;
    this.order = column;
    this.turnTo(0);
  }

  rows() {
    return this.designs.remaining.toSorted((a, b) => this.direction * this.order.compare(a, b) || a - b);
  }

  turnTo(page) {
    const rows = this.rows();
    const lastPage = Math.max(Math.ceil(rows.length / PAGE_LENGTH) - 1, 0);
    this.listed = this.designs.remaining;
    this.page = Math.min(Math.max(page, 0), lastPage);
    const start = this.page * PAGE_LENGTH;
    const shown = rows.slice(start, start + PAGE_LENGTH);

    const body = byId("remaining").tBodies[0];
    const focused = [...body.rows].findIndex(line => line.contains(document.activeElement));
    body.replaceChildren();
    for (const row of shown) this.addLine(body, row);
    body.rows[focused]?.querySelector("button").focus({ preventScroll: true });

    for (const { header } of this.columns) header.ariaSort = null;
    this.order.header.ariaSort = this.direction > 0 ? "ascending" : "descending";
    const span = `${counted(start + 1)} to ${counted(start + shown.length)} of ${counted(rows.length)}`;
    byId("page").textContent = rows.length ? span : "none";
    // A button that is really disabled would lose the keyboard's focus.
    byId("previous").ariaDisabled = this.page === 0;
    byId("next").ariaDisabled = this.page === lastPage;
  }

  addLine(body, row) {
    const { designs } = this;
    const line = add(body, "tr");
    line.addEventListener("click", () => designs.choose(row));
    const name = designs.names[row] + (row === designs.knee ? " (knee)" : "");
    const pressed = designs.chosen.includes(row);
    add(add(line, "td", "", { "data-label": "" }), "button", name, { type: "button", "aria-pressed": pressed });
    for (const metric of designs.metrics) {
      add(line, "td", metric.texts[row], { class: "n", "data-label": metric.title });
    }
    add(add(line, "td", "", { class: "long" }), "span", designs.text(row));
  }

  csv() {
    const { designs } = this;
    const header = ["name", "design", ...designs.metrics.map(metric => metric.label)];
    const cells = row => [designs.names[row], designs.text(row), ...designs.metrics.map(metric => metric.values[row])];
    const lines = [header, ...this.rows().map(cells)].map(line => `${line.map(csvCell).join(",")}\r\n`);
    return `\ufeff${lines.join("")}`;  // Excel needs the byte-order mark to see anything but ASCII.
  }
}
