// The tables of the runs on show.

const DEFINITIONS = new Map(data.metrics.map((metric) => [metric.name, metric]));
const named = (names) => names.split(" ").map((name) => DEFINITIONS.get(name));

const METRICS = named("E_p E_t E_e E_o mean_tracking_error discomfort scheduled_export peak_import fuel co2");
/** These take their place if all runs on show are of islands. */
const ISLAND_METRICS = named("fuel unserved_energy curtailed_energy starts frequency_deviation co2 E_e E_o");
/** And these if all are on a tariff. */
const TARIFF_METRICS = named(
  "bill cost_demand imported exported peak_import limit_excess self_consumption self_sufficiency co2 discomfort E_o",
);
const FURTHER_METRICS = named("battery_cycles starts actuator_travel fuel_energy baseline_revision E_p_sampled");
/** Only plants with buses of other carriers have these. */
const CARRIER_METRICS = named("unserved_carriers spilled_carriers");
const OUTAGE_METRICS = named("grid_downtime unserved_energy");
/** Each with the sign by which it counts. A run lacks those that its plant cannot have. */
const PROFIT_PARTS = named(
  "revenue_local revenue_grid revenue_regulation revenue_carriers cost_demand cost_fuel cost_carriers cost_operation " +
    "cost_wear cost_co2 cost_capital cost_penalty value_stored",
).map(({ name, better }) => [name, better === "higher" ? 1 : -1]);

function swatch(colour, dash = []) {
  const made = element("span", { className: "swatch" });
  Object.assign(made.style, { borderTopColor: colour, borderTopStyle: dash.length ? "dotted" : "solid" });
  return made;
}

/** A cell is a string, a node, or a list of them. */
function table(header, rows, caption) {
  const row = (tag) => (cells) =>
    element("tr", {}, ...cells.map((cell) => element(tag, {}, ...[cell].flat())));
  const parts = [element("thead", {}, row("th")(header)), element("tbody", {}, ...rows.map(row("td")))];
  if (caption) parts.unshift(element("caption", {}, caption));
  return element("div", { className: "scroll" }, element("table", {}, ...parts));
}

const runCell = (run) => [swatch(run.colour, run.dash), run.label];
const metricOf = (run, name) => run.metrics[name][0];
const amountOf = (run, name) => (name in run.metrics ? metricOf(run, name) : 0);
const isOnShow = (name) => view.runs.some((run) => name in run.metrics);

function metricHeading(name, meaning, sign = "") {
  const unit = distinct(view.runs.flatMap((run) => run.metrics[name]?.[1] ?? [])).join(" or ");
  const words = (sign + name).split(/(?<=\w\w_)/).flatMap((word) => [word, element("wbr")]);
  const { formula, better } = DEFINITIONS.get(name);
  const title = formula.replaceAll("`", "") + (better === "neither" ? "" : `. The ${better}, the better.`);
  return element("div", { title }, ...words, element("small", {}, [meaning, unit].filter(Boolean).join(", ")));
}

const failedSolves = (run) => run.solves.reduce((sum, solves) => sum + solves.failed, 0);
const countOfFailures = (count) => element("span", { className: count ? "alarm" : "" }, fixed(count, 0));

function headlineMetrics() {
  const allHave = (name) => view.runs.length > 0 && view.runs.every((run) => name in run.metrics);
  const usual = allHave("bill") ? TARIFF_METRICS : METRICS;
  if (isOnShow("grid_downtime")) return [...usual, ...OUTAGE_METRICS];
  return allHave("unserved_energy") ? ISLAND_METRICS : usual;
}

function metricsSection() {
  const ofCarriers = CARRIER_METRICS.filter(({ name }) => isOnShow(name));
  const metrics = [...headlineMetrics(), ...ofCarriers];
  const header = ["run", ...metrics.map(({ name, word }) => metricHeading(name, word)), "failed solves"];
  const values = (run) => metrics.map(({ name, decimals }) => fixed(amountOf(run, name), decimals));
  const rows = view.runs.map((run) => [runCell(run), ...values(run), countOfFailures(failedSolves(run))]);
  const sampled = view.runs.filter((run) => run.isSampled);
  const which = sampled.length === view.runs.length ? "These results" : "Some of these results";
  const about = [
    view.runs.some((run) => run.warmUp > 0) ? "Over the run after its warm-up." : "Over the whole run.",
    "E_o = 0.05 E_p + 0.5 E_t − E_e; lower is better.",
    sampled.length ? `${which} have format 1, whose metrics are sums over the steps' ends, not integrals.` : "",
  ];
  return section("metrics", "Metrics", about.join(" ").trim(), table(header, rows));
}

function wearSection() {
  const runs = view.runs.filter((run) => !run.isSampled);
  if (runs.length === 0) return "";
  const metrics = FURTHER_METRICS.filter(({ name }) => runs.every((run) => name in run.metrics));
  const header = ["run", ...metrics.map(({ name }) => metricHeading(name))];
  const values = (run) => metrics.map(({ name, decimals }) => fixed(metricOf(run, name), decimals));
  const rows = runs.map((run) => [runCell(run), ...values(run)]);
  return section("wear", "Wear and more", "In each, lower is better.", table(header, rows));
}

function profitSection() {
  const shown = PROFIT_PARTS.filter(([name]) => isOnShow(name));
  const amounts = view.runs.flatMap((run) => shown.map(([name, sign]) => sign * amountOf(run, name)));
  const largest = amounts.reduce((largest, amount) => Math.max(largest, Math.abs(amount)), Number.MIN_VALUE);
  const part = (run, [name, sign]) => {
    const [amount, bar] = [sign * amountOf(run, name), element("span")];
    const width = (50 * Math.abs(amount)) / largest;
    const left = amount < 0 ? 50 - width : 50;
    Object.assign(bar.style, { width: `${width}%`, marginLeft: `${left}%`, background: run.colour });
    return [element("span", { className: "bar" }, bar), fixed(amount, 2)];
  };
  const parts = shown.map(([name, sign]) => metricHeading(name, "", sign < 0 ? "− " : ""));
  const row = (run) => [
    runCell(run),
    ...shown.map((each) => part(run, each)),
    fixed(metricOf(run, "E_e"), 2),
  ];
  const content = table(["run", ...parts, metricHeading("E_e", "", "= ")], view.runs.map(row));
  return section(
    "profit",
    "Profit",
    "Its parts, with the costs negative. All bars have one scale.",
    content,
  );
}

/** Of the runs on show that have this controller. */
function solvesTable(controller) {
  const row = (run, { count, failed, seconds, iterations }) => {
    const means = [fixed(iterations / count, 1), fixed((1000 * seconds) / count, 3)];
    return [runCell(run), fixed(count, 0), countOfFailures(failed), ...means, fixed(seconds, 2)];
  };
  const own = (run) => run.solves.filter((solves) => solves.controller === controller && solves.count > 0);
  const rows = view.runs.flatMap((run) => own(run).map((solves) => row(run, solves)));
  return table(["run", "solves", "failed", "iterations each", "ms each", "s in all"], rows);
}
