// A chart: lines of several runs against the shared time axis.

const MARGIN = { left: 56, right: 20, top: 8, bottom: 24 };
const UNIT_LABELS = new Map([
  ["degC", "°C"],
  ["W/m2", "W/m²"],
  ["1", ""],
]);

class Chart {
  /** `scaled` are the lines that set the range of values: the chart's own, or also its neighbours'. */
  constructor(title, unit, lines, scaled) {
    const order = [...ROLES.keys()];
    // The first run is drawn last, on top.
    this.lines = lines.toReversed().sort((a, b) => order.indexOf(a.role) - order.indexOf(b.role));
    // Where all runs met the same input, one neutral line stands for them all.
    const [first] = lines;
    const isAlike = ({ run, times, values }) =>
      run.duration === first.run.duration &&
      (run.set === first.run.set || (values === first.values && times === first.times));
    this.isShared = first.role === "input" && lines.every(isAlike);
    if (this.isShared) this.lines.length = 1;
    Object.assign(this, { title, scaled, unit: UNIT_LABELS.get(unit) ?? unit });
    this.canvas = element("canvas", { role: "img" });
    this.cursor = element("div", { className: "cursor", hidden: true });
    this.plot = element("div", { className: "plot" }, this.canvas, this.cursor);
    const caption = element("figcaption", {}, title, element("span", {}, this.unit));
    this.figure = element("figure", {}, caption, this.plot);
  }

  /** Of the time axis, as it was last drawn [px]. */
  span = 1;

  x = (time) => MARGIN.left + ((time - view.from) / (view.to - view.from)) * this.span;

  timeAt(clientX) {
    const share = (clientX - this.plot.getBoundingClientRect().left - MARGIN.left) / this.span;
    return view.from + Math.min(Math.max(share, 0), 1) * (view.to - view.from);
  }

  colourOf(line) {
    return this.isShared ? SHARED : line.run.colour;
  }

  valueRange() {
    let [low, high] = [Infinity, -Infinity];
    for (const line of this.scaled) {
      const [{ values }, [first, last]] = [pointsOf(line), rangeInView(line)];
      if (line.role === "solve") low = 0;
      for (let index = first; index <= last; index++) {
        low = Math.min(low, values[index]);
        high = Math.max(high, values[index]);
      }
    }
    if (low > high) return [0, 1];
    // A constant gets some room, and rounding noise is not blown up to fill the chart.
    const room = Math.max(0.06 * (high - low), 1e-4 * Math.max(-low, high), high > low ? 1e-4 : 1);
    return [low - room, high + room];
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.plot;
    this.span = Math.max(width - MARGIN.left - MARGIN.right, 1);
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const context = this.canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    const [[low, high], bottom] = [this.valueRange(), height - MARGIN.bottom];
    const y = (value) => bottom - ((value - low) / (high - low)) * (bottom - MARGIN.top);
    const clipped = (draw) => {
      context.save();
      context.beginPath();
      context.rect(MARGIN.left - 3, 0, this.span + 6, bottom);
      context.clip();
      context.lineJoin = "bevel";
      draw();
      context.restore();
    };
    const withRole = (role) => this.lines.filter((line) => line.role === role);
    const [floors, ceilings] = [withRole("floor"), withRole("ceiling")];
    clipped(() => floors.forEach((floor, index) => drawBand(context, floor, ceilings[index], this.x, y)));
    this.drawAxes(context, valueTicks(low, high, 6), y, bottom);
    const lines = this.lines.filter((line) => !floors.includes(line) && !ceilings.includes(line));
    clipped(() => lines.forEach((line) => drawLine(context, line, this.colourOf(line), this.x, y)));
    const [from, to] = [view.from, view.to].map((time) => instantLabel(time, 1));
    this.canvas.ariaLabel = `${this.title}, from ${from} to ${to}`;
  }

  drawAxes(context, ticks, y, bottom) {
    const rule = (...box) => {
      context.fillStyle = "#1d273314";
      context.fillRect(...box);
      context.fillStyle = "#5d6a78";
    };
    Object.assign(context, {
      font: "12px system-ui, sans-serif",
      textAlign: "right",
      textBaseline: "middle",
    });
    for (const { value, label } of ticks) {
      rule(MARGIN.left, Math.round(y(value)), this.span, 1);
      context.fillText(label, MARGIN.left - 7, y(value), MARGIN.left - 7);
    }
    context.textAlign = "center";
    for (const { value, label } of timeTicks(Math.max(this.span / 78, 1))) {
      rule(Math.round(this.x(value)), MARGIN.top, 1, bottom - MARGIN.top);
      context.fillText(label, this.x(value), bottom + 12);
    }
    context.fillStyle = "#aab3bd";
    context.fillRect(MARGIN.left, bottom, this.span, 1);
  }

  /** Shades the span from one time to another; the same time twice gives a line. */
  mark(from, to) {
    this.cursor.hidden = from === undefined;
    if (this.cursor.hidden) return;
    const [left, right] = [this.x(Math.min(from, to)), this.x(Math.max(from, to))];
    Object.assign(this.cursor.style, { left: `${left}px`, width: `${right - left}px` });
  }
}
