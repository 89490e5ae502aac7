// Ticks and labels.

const DAY = 86400;
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

// The runs' local clock, or the time since their starts if those differ.
const hasClock = distinct(runs.map((run) => run.start)).length === 1;
const origin = hasClock
  ? Date.parse(runs[0].start.replace(/(Z|[+-]\d\d:\d\d(:\d\d)?)$/, "") + "Z") / 1000
  : 0;

/** The smallest of 1, 2, 5, 10, ... that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step - 1e-9);
  const count = Math.floor(to / step + 1e-9) - first + 1;
  return Array.from({ length: Math.max(count, 0) }, (_, index) => (first + index) * step);
}

/** With no minus sign on a zero. */
const fixed = (value, decimals) => value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");

function valueTicks(low, high, count) {
  const step = roundStep((high - low) / count);
  const decimals = Math.min(Math.max(-Math.floor(Math.log10(step) + 1e-9), 0), 8);
  return multiples(step, low, high).map((value) => ({ value, label: fixed(value, decimals) }));
}

const dateAt = (time) => new Date(Math.round((origin + time) * 1000));

function dayLabel(time) {
  const date = dateAt(time);
  return hasClock
    ? `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`
    : `day ${Math.floor(time / DAY) + 1}`;
}

/** As fine as `step` needs. */
function clockLabel(time, step) {
  return dateAt(time)
    .toISOString()
    .split("T")[1]
    .slice(0, step < 1 ? 12 : step < 60 ? 8 : 5);
}

const instantLabel = (time, step) => `${dayLabel(time)} ${clockLabel(time, step)}`;

function timeTicks(count) {
  const least = (view.to - view.from) / count;
  const step =
    least < 1 ? roundStep(least) : (TIME_STEPS.find((step) => step >= least) ?? DAY * roundStep(least / DAY));
  const midnight = -(((origin % DAY) + DAY) % DAY);
  return multiples(step, view.from - midnight, view.to - midnight).map((time) => {
    const value = time + midnight;
    return { value, label: time % DAY === 0 ? dayLabel(value) : clockLabel(value, step) };
  });
}

function durationLabel(seconds) {
  const units = [
    [DAY, "d", 2],
    [3600, "h", 1],
    [60, "min", 1],
  ];
  const [size, name] = units.find(([size, , least]) => seconds % size === 0 && seconds >= least * size) ?? [
    1,
    "s",
  ];
  return `${Number((seconds / size).toPrecision(10))} ${name}`;
}
