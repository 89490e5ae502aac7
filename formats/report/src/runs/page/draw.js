// One line on a canvas. `x` and `y` map time and value to pixels.

const INK = "#1d2733";
const SHARED = "#55657a";
const BAND = "#e3f1e6";
/** A line is noisy if it travels up and down so many times the width of its plot. */
const NOISY = 4;

/** In the order of drawing. A held value belongs to the step that ends at its time. */
const ROLES = new Map([
  ["floor", { isHeld: true, name: "comfort from" }],
  ["ceiling", { isHeld: true, name: "comfort to" }],
  ["target", { isHeld: true, name: "target", colour: "#b4bcc6", width: 4.5 }],
  ["baseline", { isHeld: true, name: "baseline", colour: INK, width: 1, dash: [5, 4] }],
  ["input", { isHeld: true }],
  ["plan", { name: "plan", dash: [5, 4] }],
  ["output", { width: 1.4 }],
  ["solve", { isDots: true }],
  ["failure", { isDots: true, name: "failed", colour: INK, width: 2.5 }],
]);

/** The first and last index of the points in view, with a neighbour on each side of a joined line. */
function rangeInView(line) {
  const { times } = pointsOf(line);
  const [first, next] = [indexAt(times, view.from), indexAt(times, view.to)];
  if (ROLES.get(line.role).isDots) return [first, times[next] === view.to ? next : next - 1];
  return first === times.length ? [0, -1] : [Math.max(first - 1, 0), Math.min(next, times.length - 1)];
}

/** Where many points share a column of pixels, only its first, lowest, highest and last are joined. */
function trace(context, line, x, y) {
  const [{ times, values }, [first, last]] = [pointsOf(line), rangeInView(line)];
  const { isHeld } = ROLES.get(line.role);
  for (let index = first; index <= last;) {
    const [start, left] = [index, x(times[index])];
    let [low, high] = [values[index], values[index]];
    for (; index <= last && x(times[index]) - left < 0.5; index++) {
      low = Math.min(low, values[index]);
      high = Math.max(high, values[index]);
    }
    if (isHeld && start > first) context.lineTo(x(times[start - 1]), y(values[start]));
    context.lineTo(left, y(values[start]));
    if (index - start === 1) continue;
    context.lineTo(left, y(low));
    context.lineTo(left, y(high));
    context.lineTo(x(times[index - 1]), y(values[index - 1]));
  }
}

function drawDots(context, line, x, y) {
  const [{ times, values }, [first, last]] = [pointsOf(line), rangeInView(line)];
  const size = last - first < 100 ? 6 : last - first < 3000 ? 2.5 : 1.5;
  for (let index = first; index <= last; index++) {
    const [left, top] = [x(times[index]), y(values[index])];
    if (line.role === "solve") {
      context.fillRect(left - size / 2, top - size / 2, size, size);
      continue;
    }
    for (const side of [-5, 5]) {
      context.moveTo(left - 5, top + side);
      context.lineTo(left + 5, top - side);
    }
  }
}

/** How far a line goes up and down in all [px]. */
function travel(line, y) {
  const [{ values }, [first, last]] = [pointsOf(line), rangeInView(line)];
  let total = 0;
  for (let index = first; index < last; index++) total += Math.abs(values[index + 1] - values[index]);
  return y(0) - y(total);
}

function drawLine(context, line, colour, x, y) {
  const role = ROLES.get(line.role);
  context.strokeStyle = context.fillStyle = role.colour ?? colour;
  // Noise drawn thin hides less of the other lines.
  const isThin = !role.colour && !role.isDots && travel(line, y) > NOISY * (x(view.to) - x(view.from));
  context.lineWidth = isThin ? 1 : (role.width ?? 1.2);
  context.setLineDash(role.dash ?? (role.colour || isThin ? [] : line.run.dash));
  context.beginPath();
  (role.isDots ? drawDots : trace)(context, line, x, y);
  context.stroke();
}

function drawBand(context, floor, ceiling, x, y) {
  const [first, last] = rangeInView(floor);
  if (last < first) return;
  const { times } = pointsOf(floor);
  context.beginPath();
  // Each outline is closed far below; what only one of the two covers is the band.
  for (const line of [floor, ceiling]) {
    context.moveTo(x(times[first]), 1e4);
    trace(context, line, x, y);
    context.lineTo(x(times[last]), 1e4);
  }
  context.fillStyle = BAND;
  context.fill("evenodd");
}
