// The runs and their lines, and the one way in which text reaches the page.

const data = JSON.parse(document.getElementById("data").textContent);
const { runs } = data;

const SCHEME_COLOURS = new Map(data.colours);
const FURTHER_COLOURS = ["#e06fae", "#7f9a1a", "#24356b", "#f2784b", "#0b5d51", "#8a1c55"];

const distinct = (values) => [...new Set(values)];
const otherSchemes = distinct(runs.map((run) => run.scheme))
  .filter((name) => !SCHEME_COLOURS.has(name))
  .sort();

function colourOf(scheme) {
  const index = otherSchemes.indexOf(scheme);
  return SCHEME_COLOURS.get(scheme) ?? FURTHER_COLOURS[index] ?? `hsl(${(index * 137.5) % 360} 55% 42%)`;
}

/** Strings among `children` become text nodes, never markup. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function bytesOf(index) {
  const text = atob(data.lists[index]);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** Undoes `pack` of pack.rs, when a line is first shown. */
function pointsOf(line) {
  if (line.points) return line.points;
  const values = new Float32Array(bytesOf(line.values).buffer);
  const times = new Float64Array(values.length);
  let [ticks, weight, count] = [0, 1, 0];
  for (const byte of bytesOf(line.times)) {
    ticks += (byte & 0x7f) * weight;
    weight = byte & 0x80 ? weight * 0x80 : 1;
    if (weight === 1) times[count++] = ticks * line.tick;
  }
  return (line.points = { times, values });
}

/** The index of the first of `times` that is not before `time`. */
function indexAt(times, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** What is on show: the runs, and the span of time that all plots share [s]. */
const view = { runs: [], from: 0, to: 1, end: 1 };

for (const set of data.sets) set.forEach((index) => (runs[index].set = set));
for (const run of runs) {
  run.colour = colourOf(run.scheme);
  for (const line of run.lines) line.run = run;
}
