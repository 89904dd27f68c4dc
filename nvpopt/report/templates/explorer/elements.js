// Building the page. Names from a study only ever become text.

const byId = id => document.getElementById(id);

function add(parent, tag, text = "", attributes = {}) {
  const node = parent.appendChild(document.createElement(tag));
  node.textContent = text;
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

function addButton(parent, text, onClick) {
  const button = add(parent, "button", text, { type: "button" });
  button.addEventListener("click", onClick);
  return button;
}

/** The select's `selectedIndex` is then a place in `titles`. */
function fillSelect(select, titles, selected, onChange) {
  for (const title of titles) add(select, "option", title);
  select.selectedIndex = selected;
  select.addEventListener("change", () => onChange(select.selectedIndex));
}

function download(name, text, type) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
