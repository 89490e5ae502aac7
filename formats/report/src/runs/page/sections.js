// Sorts the lines of the runs on show into charts.

const SECTIONS = new Map([
  ["grid", ["Grid power", "Export is positive. Dashed: what was planned. Grey: the target, where a baseline is tracked."]],
  ["error", ["Tracking error", ""]],
  ["island", ["Island", "Its frequency, the load that is shed, the power that goes unused, and the share that PV and wind hold back."]],
  ["rooms", ["Room temperature", "Green: the comfort band."]],
  ["power", ["Power of each unit", "Positive into the bus."]],
  ["cooling", ["Cooling of each unit", "Delivered by a chiller or tank, received by a building."]],
  ["carriers", ["Other carriers", "Each unit's flow, positive into the bus. What a bus buys, sells, lacks or spills is shown if there is any."]],
  ["stores", ["Stores", "State of charge. Dashed: the plan in force."]],
  ["equations", ["Within the units of equations", "Their states and named outputs."]],
  ["inputs", ["Inputs", "Grey where all runs on show met the same."]],
  ["solves", ["Solves", "Wall-clock time of each. A black cross marks a failed one."]],
]);
/** These fill the page's width when they have few charts. */
const WIDE_SECTIONS = ["grid", "error", "island", "rooms", "stores"];
/** With more runs than this, they share one chart of the grid. */
const MOST_GRID_CHARTS = 12;

function section(id, title, about, ...content) {
  const heading = element("p", { className: "about" }, element("h2", {}, title), about);
  return element("section", { id }, heading, ...content);
}

function chartsOf(id) {
  const lines = view.runs.flatMap((run) => run.lines).filter((line) => line.section === id);
  // Each run has a target of its own, so overlaid they would hide how well each is met.
  const isByRun = id === "grid" && view.runs.length <= MOST_GRID_CHARTS;
  const groups = new Map();
  for (const line of lines) {
    const key = isByRun ? line.run : JSON.stringify([line.title, line.unit]);
    groups.set(key, [...(groups.get(key) ?? []), line]);
  }
  return [...groups.values()].map((own) => {
    const [{ run, title, unit }] = own;
    return new Chart(isByRun ? run.label : title, unit, own, isByRun ? lines : own);
  });
}

/** Adds its charts to `charts`. A section without any is left out. */
function chartSection(id) {
  const own = chartsOf(id);
  if (own.length === 0) return [];
  if (id === "solves") own.forEach((chart) => chart.figure.append(solvesTable(chart.title)));
  own.forEach(followPointer);
  charts.push(...own);
  const className = WIDE_SECTIONS.includes(id) ? "charts wide" : "charts";
  const figures = element("div", { className }, ...own.map((chart) => chart.figure));
  return [section(id, ...SECTIONS.get(id), figures)];
}
