// The designs, and the one state that all views show. A design is a row of the lists in `data`.

const SLIDER_STEPS = 200;

const range = length => Array.from({ length }, (_, index) => index);
const counted = number => number.toLocaleString("en-US");
const inWords = items => items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");

/** A number as it would be typed, with no digit lost. */
function typed(value) {
  const isTiny = value !== 0 && Math.abs(value) < 1e-3;
  return isTiny ? value.toExponential() : String(value);
}

/** A metric of all designs, with the limits that the reader has put on it. */
class Metric {
  low = null;
  high = null;

  constructor(fields, count, tolerance) {
    Object.assign(this, fields, { tolerance });
    const drawn = range(count).map(row => this.position(row)).filter(value => value !== null);
    this.least = drawn.reduce((a, b) => Math.min(a, b), drawn[0] ?? 1);
    this.most = drawn.reduce((a, b) => Math.max(a, b), this.least);
    this.isWhole = !this.isLog && drawn.every(Number.isInteger);
    this.steps = this.isWhole ? Math.min(this.most - this.least, SLIDER_STEPS) : SLIDER_STEPS;
    this.worseEnd = this.lowerIsBetter ? "high" : "low";
  }

  /** Where a design is drawn: a log scale has no place for 0. */
  position(row) {
    return this.values[row] === 0 ? this.zero : this.values[row];
  }

  /** For comparing. A figure that is endless, as a time to failure can be, comes as null. */
  size(row) {
    return this.values[row] ?? (this.texts[row] === "∞" ? Infinity : NaN);
  }

  allows(row) {
    const value = this.size(row);
    if (this.low !== null && !(value >= this.low - this.tolerance * Math.abs(this.low))) return false;
    return this.high === null || value <= this.high + this.tolerance * Math.abs(this.high);
  }

  /** How far a value lies from `from` to `to`, on this metric's scale. */
  share(value, [from, to]) {
    if (from === to) return 0.5;
    if (!this.isLog) return (value - from) / (to - from);
    return value > 0 ? Math.log(value / from) / Math.log(to / from) : 0;
  }

  /** The inverse of `share`, as a number that is short enough to read. `round` says which way it may move. */
  valueAt(share, [from, to], round) {
    const at = part => this.isLog ? from * (to / from) ** part : from + part * (to - from);
    const step = Math.abs(at(share + 1 / SLIDER_STEPS) - at(share));
    if (!step) return from;
    if (this.isWhole) return Math.round(at(share));
    const unit = 10 ** Math.floor(Math.log10(step));
    return Number((round(at(share) / unit) * unit).toPrecision(15));
  }
}

class Designs {
  /** The rows that the limits and switches leave, and those that they rule out. */
  remaining = [];
  excluded = [];
  best = null;
  /** At most two rows, the latest last. */
  chosen = [];
  listeners = [];

  constructor(data) {
    Object.assign(this, data);
    this.metrics = data.metrics.map(fields => new Metric(fields, data.count, data.tolerance));
    this.goal = this.metrics[0];
    this.named = range(this.names.length).slice(this.count);
    this.parts = data.parts.map(part => this.withUsers(part));
  }

  /** A row that several modules share is forced on each of them, so a design must have it in each. */
  withUsers(part) {
    const isIn = option => option.rows.some(([table, name]) => table === part.table && name === part.name);
    const modules = this.modules.filter(module => part.modules.includes(module.name));
    const uses = modules.map(module => ({ taken: module.taken, byOption: module.options.map(isIn) }));
    const where = modules.length > 1 ? " (each module)" : "";
    const prefix = modules.length === 1 && modules[0].name !== null ? `${modules[0].name}.` : "";
    return {
      ...part,
      title: prefix + part.name + where,
      wish: "",
      isInAny: row => uses.some(use => use.byOption[use.taken[row]]),
      isInAll: row => uses.every(use => use.byOption[use.taken[row]]),
    };
  }

  option(module, row) {
    return module.options[module.taken[row]];
  }

  text(row) {
    const texts = this.modules.map(module => {
      const { text } = this.option(module, row);
      return module.name === null ? text : `${module.name} [${text}]`;
    });
    return texts.join("; ");
  }

  /** One line that goes under `designs:`. */
  yaml(row) {
    let design = this.option(this.modules[0], row).yaml;
    if (this.modules[0].name !== null) {
      const modules = this.modules.map(module => `${JSON.stringify(module.name)}: ${this.option(module, row).yaml}`);
      design = `{"modules": {${modules.join(", ")}}}`;
    }
    return `  ${JSON.stringify(this.names[row])}: ${design}\n`;
  }

  get switched() {
    return this.parts.filter(part => part.wish);
  }

  /** The goal decides, and the objectives break ties in their order. */
  isBetter(row, other) {
    for (const metric of [this.goal, ...this.metrics.slice(0, this.objectives)]) {
      const [own, rival] = [metric.size(row), metric.size(other)];
      if (own !== rival) return (own < rival) === metric.lowerIsBetter;
    }
    return false;
  }

  /** Apply the limits and switches. */
  filter() {
    const switched = this.switched;
    const isAllowed = row =>
      this.metrics.every(metric => metric.allows(row)) &&
      switched.every(part => part.wish === "with" ? part.isInAll(row) : !part.isInAny(row));
    this.remaining = [];
    this.excluded = [];
    for (const row of range(this.count)) (isAllowed(row) ? this.remaining : this.excluded).push(row);
    this.best = this.remaining.reduce((best, row) => this.isBetter(row, best) ? row : best, this.remaining[0] ?? null);
    return this.changed();
  }

  /** Choose a design, or let go of one that is chosen. */
  choose(row) {
    const others = this.chosen.filter(each => each !== row);
    this.chosen = others.length < this.chosen.length ? others : [...others, row].slice(-2);
    return this.changed();
  }

  /** Tell all views. Changes that come while they are drawing are shown together, once they are done. */
  changed() {
    this.waiting ??= Promise.resolve(this.drawing).then(() => {
      this.waiting = null;
      this.drawing = Promise.all(this.listeners.map(listener => listener()));
      return this.drawing;
    });
    return this.waiting;
  }
}
