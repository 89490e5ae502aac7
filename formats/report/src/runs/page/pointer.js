// Zooming, panning and reading values, on all charts at once.

const readout = document.getElementById("readout");
const LONGEST_READOUT = 24;
const SHORTEST_DRAG = 5;
/** Of drawing, before the browser gets its turn [ms]. */
const FRAME_BUDGET = 40;

let charts = [];
let undrawn = [];
let isDrawPending = false;

/** The charts in the window come first, so that a long page answers at once. */
function redraw() {
  const distance = (chart) => Math.abs(chart.plot.getBoundingClientRect().top - innerHeight / 2);
  undrawn = charts.toSorted((a, b) => distance(b) - distance(a));
  if (!isDrawPending) drawNextFrame();
}

function drawNextFrame() {
  isDrawPending = undrawn.length > 0;
  document.body.ariaBusy = String(isDrawPending);
  if (!isDrawPending) return;
  requestAnimationFrame(() => {
    const until = performance.now() + FRAME_BUDGET;
    while (undrawn.length > 0 && performance.now() < until) undrawn.pop().draw();
    drawNextFrame();
  });
}

const finestStep = () => view.runs.reduce((step, run) => Math.min(step, run.step), view.end);
const onStep = (time) => Math.round(time / finestStep()) * finestStep();

function showSpan(from, to) {
  const length = Math.min(Math.max(to - from, 2 * finestStep()), view.end);
  view.from = Math.min(Math.max(from, 0), view.end - length);
  view.to = view.from + length;
  document.getElementById("whole").disabled = length === view.end;
  redraw();
}

/** Of a solve, the one within `reach` seconds that is nearest. */
function valueAt(line, time, reach) {
  const [{ times, values }, { isHeld, isDots }] = [pointsOf(line), ROLES.get(line.role)];
  const next = indexAt(times, time - 1e-7);
  if (isDots) {
    const nearest = next === times.length || time - times[next - 1] < times[next] - time ? next - 1 : next;
    return Math.abs(times[nearest] - time) <= reach ? values[nearest] : undefined;
  }
  if (isHeld || next === times.length || times[next] - time < 1e-7) return values[next];
  if (next === 0) return undefined;
  const share = (time - times[next - 1]) / (times[next] - times[next - 1]);
  return values[next - 1] + share * (values[next] - values[next - 1]);
}

function readoutRows(chart, time) {
  const rows = new Map();
  for (const line of chart.lines.toReversed()) {
    const value = valueAt(line, time, ((view.to - view.from) / chart.span) * SHORTEST_DRAG);
    if (value === undefined) continue;
    const { name = "", colour = chart.colourOf(line) } = ROLES.get(line.role);
    const isBand = line.role === "floor" || line.role === "ceiling";
    const label = isBand ? name : chart.isShared ? chart.title : `${line.run.label} ${name}`;
    const shown = `${line.thinned ? "≈ " : ""}${Number(value.toPrecision(5))} ${chart.unit}`;
    const cells = [[swatch(isBand ? BAND : colour), label], [shown]].map((cell) =>
      element("td", {}, ...cell),
    );
    rows.set(label + shown, element("tr", {}, ...cells));
  }
  return [...rows.values()].slice(0, LONGEST_READOUT);
}

function showReadout(chart, event) {
  const time = onStep(chart.timeAt(event.clientX));
  charts.forEach((each) => each.mark(time, time));
  const heading = element("b", {}, instantLabel(time, Math.min(finestStep(), 1)));
  readout.replaceChildren(heading, element("table", {}, ...readoutRows(chart, time)));
  readout.hidden = false;
  const beside = (pointer, size, room) =>
    Math.max(pointer + size + 16 < room ? pointer + 16 : pointer - size - 16, 0);
  readout.style.left = `${beside(event.clientX, readout.offsetWidth, innerWidth)}px`;
  readout.style.top = `${beside(event.clientY, readout.offsetHeight, innerHeight)}px`;
}

function hideMarks() {
  readout.hidden = true;
  charts.forEach((chart) => chart.mark());
}

function followPointer(chart) {
  let drag;
  const listen = (type, act) => chart.plot.addEventListener(type, act);
  listen("pointerdown", (event) => {
    if (event.button !== 0) return;
    drag = { left: event.clientX, time: chart.timeAt(event.clientX), pans: event.shiftKey };
    chart.plot.setPointerCapture(event.pointerId);
    hideMarks();
  });
  listen("pointermove", (event) => {
    const time = chart.timeAt(event.clientX);
    if (!drag) showReadout(chart, event);
    else if (drag.pans) showSpan(view.from + drag.time - time, view.to + drag.time - time);
    else charts.forEach((each) => each.mark(drag.time, time));
  });
  listen("pointerup", (event) => {
    if (drag && !drag.pans && Math.abs(event.clientX - drag.left) >= SHORTEST_DRAG) {
      const time = chart.timeAt(event.clientX);
      showSpan(onStep(Math.min(drag.time, time)), onStep(Math.max(drag.time, time)));
    }
  });
  listen("lostpointercapture", () => {
    drag = undefined;
    hideMarks();
  });
  listen("pointerleave", hideMarks);
  listen("dblclick", () => showSpan(0, view.end));
}
