// The chosen designs: the diagram of each, what differs between two, and what that buys.

const LONGEST_LINK_LABEL = 22;

/** The structure is drawn once for all designs, so its modules get this design's words. */
function fillStructure(figure, designs, row) {
  for (const box of figure.querySelectorAll("[data-block]")) {
    const module = designs.modules.find(each => each.name === box.dataset.block);
    if (!module) continue;
    const { text } = designs.option(module, row);
    const isLink = box instanceof SVGElement;
    const isLong = isLink && text.length > LONGEST_LINK_LABEL;
    const words = box.querySelector(isLink ? "text + text" : "small");
    if (words) words.textContent = isLong ? `${text.slice(0, LONGEST_LINK_LABEL - 1)}…` : text;
    if (isLink) {
      box.querySelector("title").textContent = `${module.name} ${text}`;
      const width = 12 + 6.4 * Math.max(...[...box.querySelectorAll("text")].map(each => each.textContent.length));
      box.querySelector("rect").setAttribute("x", -width / 2);
      box.querySelector("rect").setAttribute("width", width);
    }
  }
}

function addDesign(parent, designs, row) {
  const card = add(parent, "div");
  const name = designs.names[row];
  add(card, "h3", `${name}: ${designs.text(row)}`);
  add(card, "p", `${designs.metrics.map(metric => `${metric.title} ${metric.texts[row]}`).join(". ")}.`);

  // The report's templates wrote this HTML, and escaped every name in it.
  const drawing = add(card, "div");
  const modules = designs.modules.map(module => designs.option(module, row).diagram);
  drawing.innerHTML = [designs.structure, ...modules, designs.fixed].join("");
  fillStructure(drawing, designs, row);

  add(card, "p", "To keep it, paste this into the study, below the line 'designs:'.", { class: "hint" });
  add(card, "pre", designs.yaml(row));
  addButton(card, `Download ${name} as YAML`, () => {
    download(`${name.replace(/[^\w-]+/g, "-")}.yaml`, designs.yaml(row), "application/yaml");
  });
  card.append(" ");
  addButton(card, `Let go of ${name}`, () => {
    byId("chosen").focus({ preventScroll: true });
    designs.choose(row);
  });
}

/** What a module is made of, as pairs of a title and an amount by a key. */
function makeUp(option) {
  const items = new Map(option.rows.map(([table, name, copies, upkeep]) => (
    [`${table} ${name}`, [name, upkeep ? `${copies}, ${upkeep}` : String(copies)]]
  )));
  return option.vote ? items.set("vote", ["vote", option.vote]) : items;
}

function differences(designs, from, to) {
  return designs.modules.flatMap(module => {
    const [before, after] = [from, to].map(row => makeUp(designs.option(module, row)));
    const prefix = module.name === null ? "" : `${module.name}: `;
    const lines = [...new Map([...before, ...after])].map(([key, [title]]) => (
      [prefix + title, before.get(key)?.[1] ?? "none", after.get(key)?.[1] ?? "none"]
    ));
    return lines.filter(([, old, now]) => old !== now);
  });
}

function short(value, digits = 3) {
  if (value < 1e-3) return typed(Number(value.toPrecision(digits)));
  return value.toLocaleString("en-US", { maximumSignificantDigits: digits });
}

function gain(metric, from, to) {
  const [before, after] = [metric.size(from), metric.size(to)];
  if (before === after) return "the same";
  if (Number.isNaN(after - before)) return "–";
  const verdict = (after < before) === metric.lowerIsBetter ? "better" : "worse";
  if (!Number.isFinite(after - before)) return verdict;
  const ratio = Math.max(after / before, before / after);
  if (metric.adds || !(ratio > 0 && ratio < Infinity)) {
    return `${after > before ? "+" : "−"}${short(Math.abs(after - before), 6)}, ${verdict}`;
  }
  return ratio >= 1.5 ? `${short(ratio)}× ${verdict}` : `${short(100 * Math.abs(after / before - 1))}% ${verdict}`;
}

function addTable(parent, id, header, lines) {
  const table = add(add(parent, "div", "", { class: "scroll" }), "table", "", { id, class: "cards" });
  const head = add(add(table, "thead"), "tr");
  for (const title of header) add(head, "th", title);
  const body = add(table, "tbody");
  for (const cells of lines) {
    const line = add(body, "tr");
    cells.forEach((cell, place) => add(line, "td", cell, { "data-label": place ? header[place] : "" }));
  }
}

function addComparison(parent, designs, from, to) {
  const names = [designs.names[from], designs.names[to]];
  add(parent, "h3", `From ${names[0]} to ${names[1]}`);
  const changes = differences(designs, from, to);
  if (!changes.length) return add(parent, "p", "They are the same design.");
  addTable(parent, "differences", ["What differs", ...names], changes);
  const gains = designs.metrics.map(metric => (
    [metric.title, metric.texts[from], metric.texts[to], gain(metric, from, to)]
  ));
  addTable(parent, "gains", ["What that buys", ...names, "Change"], gains);
}

function addChosen(designs) {
  const panel = byId("chosen");
  let shown = null;
  byId("to-chosen").addEventListener("click", () => {
    panel.scrollIntoView();
    panel.focus({ preventScroll: true });
  });
  designs.listeners.push(() => {
    if (shown === designs.chosen) return;
    shown = designs.chosen;
    panel.replaceChildren();
    if (shown.length === 2) addComparison(panel, designs, ...shown);
    const cards = add(panel, "div", "", { class: "designs" });
    for (const row of shown) addDesign(cards, designs, row);

    const names = inWords(shown.map(row => designs.names[row]));
    byId("to-chosen").hidden = !shown.length;
    byId("to-chosen").textContent = `${shown.length === 2 ? "Compare" : "Show"} ${names}`;
  });
}

/** The named designs are in no table, so each gets a button, for the keyboard. */
function addNamedButtons(designs) {
  byId("named").hidden = !designs.named.length;
  for (const row of designs.named) {
    const button = addButton(byId("named"), designs.names[row], () => designs.choose(row));
    designs.listeners.push(() => { button.ariaPressed = designs.chosen.includes(row); });
  }
}
