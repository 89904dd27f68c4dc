// The data come as JSON, compressed and in Base64, since thousands of diagrams are nearly alike.

async function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

async function startExplorer(packed) {
  const designs = new Designs(await unpacked(packed));
  addControls(designs);
  const scatter = new Scatter(designs);
  if (designs.objectives > 2) new Parallel(designs);
  new Strip(designs, scatter);
  new Listing(designs);
  addChosen(designs);
  addNamedButtons(designs);
  byId("explorer").designs = designs;
  await designs.filter();
}
