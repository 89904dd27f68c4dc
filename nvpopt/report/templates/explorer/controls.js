// The limits and the parts' switches, and the sentences that say what they leave.

const WISHES = { "": "either", with: "must have", without: "must not have" };

/** Null for no limit, and NaN for what is no number. A comma may only group thousands, so 0,5 is not read as 5. */
function readLimit(text) {
  const match = /^([+-]?(?:[1-9]\d{0,2}(?:,\d{3})+|\d*)\.?\d*(?:e[+-]?\d+)?)\s*(%?)$/i.exec(text.trim());
  if (!text.trim()) return null;
  if (!match?.[1]) return NaN;
  const value = Number(match[1].replaceAll(",", ""));
  return match[2] ? Number((value / 100).toPrecision(15)) : value;
}

function addLimit(designs, metric) {
  const box = add(byId("limits"), "div", "", { class: "limit", "data-metric": metric.label });
  add(box, "span", metric.withUnit);
  const name = `${metric.title}, ${metric.lowerIsBetter ? "at most" : "at least"}`;
  const slider = add(box, "input", "", { type: "range", max: metric.steps, "aria-label": name });
  const ends = [metric.least, metric.most];
  const open = metric.lowerIsBetter ? metric.steps : 0;
  slider.hidden = metric.least === metric.most;
  slider.addEventListener("input", () => {
    const outwards = metric.lowerIsBetter ? Math.ceil : Math.floor;
    const step = slider.valueAsNumber;
    metric[metric.worseEnd] = step === open ? null : metric.valueAt(step / metric.steps, ends, outwards);
    designs.filter();
  });

  const fields = Object.entries({ low: "from", high: "to" }).map(([end, word]) => {
    const field = add(add(box, "label", word), "input", "", { "aria-label": `${metric.title}, ${word}`, name: end });
    const extreme = end === "low" ? metric.least : metric.most;
    field.placeholder = extreme === metric.zero ? "0" : typed(Number(extreme.toPrecision(4)));
    field.addEventListener("change", () => {
      const limit = readLimit(field.value);
      const isNumber = limit === null || Number.isFinite(limit);
      metric[end] = isNumber ? limit : null;
      field.setAttribute("aria-invalid", !isNumber);
      designs.filter();
    });
    return field;
  });
  const complaint = add(box, "p", "", { class: "bad", role: "alert" });

  designs.listeners.push(() => {
    for (const field of fields) {
      const limit = metric[field.name];
      if (limit !== null) field.ariaInvalid = "false";
      // What is being typed, and what was mistyped, stay as they are.
      if (field.ariaInvalid !== "true" && field.shown !== limit) field.value = limit === null ? "" : typed(limit);
      field.shown = limit;
    }
    const mistyped = fields.find(field => field.ariaInvalid === "true");
    const remedy = "Write a number, as in 1500, 2e-5 or 1%.";
    complaint.textContent = mistyped ? `'${mistyped.value}' sets no limit. ${remedy}` : "";

    const limit = metric[metric.worseEnd];
    slider.ariaValueText = limit === null ? "no limit" : typed(limit);
    // A limit is rounded, so putting the slider back on it would undo a small step.
    if (document.activeElement !== slider) {
      slider.value = limit === null ? open : metric.steps * metric.share(limit, ends);
    }
  });
  byId("reset").addEventListener("click", () => {
    metric.low = metric.high = null;
    slider.value = open;
    for (const field of fields) Object.assign(field, { value: "", ariaInvalid: "false" });
  });
}

function addSwitches(designs) {
  const rows = range(designs.count);
  const unused = document.createElement("details");
  const summary = add(unused, "summary");
  for (const part of designs.parts) {
    const label = add(rows.some(part.isInAny) ? byId("parts") : unused, "label", "", { class: "part" });
    add(label, "span", part.title);
    const select = add(label, "select", "", { "aria-label": part.title });
    fillSelect(select, Object.values(WISHES), 0, place => {
      part.wish = Object.keys(WISHES)[place];
      designs.filter();
    });
    byId("reset").addEventListener("click", () => {
      part.wish = "";
      select.selectedIndex = 0;
    });
  }
  summary.textContent = `${counted(unused.children.length - 1)} that no design here uses`;
  if (unused.children.length > 1) byId("parts").append(unused);
}

function conditions(designs) {
  const texts = [];
  for (const { words, low, high } of designs.metrics) {
    if (low !== null) texts.push(`${words} ≥ ${typed(low)}`);
    if (high !== null) texts.push(`${words} ≤ ${typed(high)}`);
  }
  return [...texts, ...designs.switched.map(part => `${part.wish} ${part.title}`)];
}

const inSentence = name => name === "best" ? "the design 'best'" : name;

function bestInWords(designs) {
  const { best, remaining, count } = designs;
  if (best === null) return `None of the ${counted(count)} designs remains. Loosen a limit, or undo a switch.`;
  let among = `Of the ${counted(remaining.length)} designs that remain, the best in ${designs.goal.words}`;
  if (remaining.length === count) among = `Of all ${counted(count)} designs, the best in ${designs.goal.words}`;
  if (remaining.length === 1) among = "The one design that remains";
  const figures = designs.metrics.slice(0, designs.objectives).map(each => `${each.words} ${each.texts[best]}`);
  return `${among} is ${inSentence(designs.names[best])}, with ${inWords(figures)}. It is ${designs.text(best)}.`;
}

/** The switches and the limits, as pairs of a path and a value. */
function settings(designs) {
  const pairs = designs.switched.flatMap(part => part[part.wish]).map(text => /^(.*)=(\d+)$/s.exec(text).slice(1));
  for (const metric of designs.metrics) {
    const limit = metric[metric.worseEnd];
    const isTighter = required => metric.lowerIsBetter ? limit < required : limit > required;
    if (limit !== null && metric.required.every(isTighter)) {
      pairs.push([`subject_to.${metric.label}`, `${metric.lowerIsBetter ? "<=" : ">="} ${typed(limit)}`]);
    }
  }
  return pairs;
}

function shellWord(text) {
  if (/^[\w.=-]+$/.test(text)) return text;
  // Double quotes work on Windows too, but a shell still reads these characters within them.
  return /["$`\\!]/.test(text) ? `'${text.replaceAll("'", "'\\''")}'` : `"${text}"`;
}

function command(designs) {
  const pairs = settings(designs);
  if (designs.inNotebook) {
    const items = pairs.map(([path, value]) => `${JSON.stringify(path)}: ${isNaN(value) ? `"${value}"` : value}`);
    return `nvpopt.${designs.command}(study.replace({${items.join(", ")}}))`;
  }
  const options = pairs.map(pair => `--set ${shellWord(pair.join("="))}`);
  return `nvpopt ${designs.command} study.yaml ${options.join(" ")} --out again`;
}

/** A design that a ruled-out one beats is not among the points, though it may now be the best. */
function showSolveAgain(designs) {
  const isOther = (metric, place) => place >= designs.objectives && metric[metric.worseEnd] !== null;
  const causes = [];
  if (designs.switched.length) causes.push("a part's switch");
  if (designs.metrics.some(isOther)) causes.push("a limit on what is no objective");
  byId("again").hidden = !causes.length;

  const isPossible = designs.switched.every(part => part[part.wish]);
  const these = designs.command === "solve" ? "this front" : "this list";
  let remedy = designs.inNotebook ? "To search again:" : "To search again, run this in the report's folder:";
  if (!isPossible) remedy = "To search again, change the study's parts.";
  byId("again-why").textContent =
    `Here ${causes.join(" or ")} only filters ${these}, and a new search may find other designs. ${remedy}`;
  byId("again-command").hidden = !isPossible;
  byId("again-command").textContent = isPossible ? command(designs) : "";
}

function addControls(designs) {
  for (const metric of designs.metrics) addLimit(designs, metric);
  addSwitches(designs);
  byId("reset").addEventListener("click", () => designs.filter());
  const goals = designs.metrics.slice(0, designs.objectives);
  byId("goal").parentNode.hidden = goals.length === 1;
  fillSelect(byId("goal"), goals.map(metric => metric.words), 0, place => {
    designs.goal = goals[place];
    designs.filter();
  });

  designs.listeners.push(() => {
    const notes = [];
    if (conditions(designs).length) notes.push(`Asked for: ${conditions(designs).join("; ")}.`);
    if (designs.isCoarse && conditions(designs).length) {
      notes.push("This front is coarse, so a design that it leaves out may meet these limits and be better.");
    }
    if (designs.count < designs.whole) {
      notes.push(`Only ${counted(designs.count)} of the ${counted(designs.whole)} designs are shown, evenly spread, ` +
        "so a better one may remain among the others. The data files hold all.");
    }
    byId("best").textContent = bestInWords(designs);
    byId("conditions").textContent = notes.join(" ");
    const best = designs.best === null ? "" : `, led by ${inSentence(designs.names[designs.best])}`;
    byId("tally").textContent = `${counted(designs.remaining.length)} of ${counted(designs.count)} remain${best}.`;
    showSolveAgain(designs);
  });
}
