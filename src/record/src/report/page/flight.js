// The record's numbers, and what all drawings share.

const flight = JSON.parse(document.getElementById("data").textContent);
const duration = Math.max(0.01, ...flight.vehicles.map((vehicle) => vehicle.series.t.at(-1) ?? 0));
const VEHICLE_COLORS = ["#0d9488", "#9358d8", "#d6478f", "#6a9a1f", "#0aa2c9", "#a9703f", "#6470e8"];

/** A colour of the style sheet, by its name there. */
function color(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

function vehicleColor(vehicle) {
  const index = flight.vehicles.indexOf(vehicle);
  return index === 0 ? color("flown") : VEHICLE_COLORS[(index - 1) % VEHICLE_COLORS.length];
}

/** The index of the vehicle's last row at or before `time`, or 0. */
function rowAt(vehicle, time) {
  const times = vehicle.series.t;
  let [low, high] = [0, times.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (times[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** In m, or null where the record has none. */
function positionAt({ series }, row) {
  const position = [series.x[row], series.y[row], series.z[row]];
  return position.every(Number.isFinite) ? position : null;
}

/** The least and the greatest of `values`, gaps aside. */
function extent(values) {
  const known = values.filter(Number.isFinite);
  return [known.reduce((a, b) => Math.min(a, b), Infinity), known.reduce((a, b) => Math.max(a, b), -Infinity)];
}

/** The part of the line through `points` between two shares of its length. */
function section(points, from, to) {
  const arcs = [0];
  points.slice(1).forEach((point, index) => arcs.push(arcs[index] + Math.hypot(...add(point, points[index], -1))));
  const [first, last] = [from, to].map((share) => share * arcs.at(-1));
  const at = (arc) => {
    const next = Math.max(1, arcs.findIndex((other) => other >= arc));
    return add(points[next - 1], add(points[next], points[next - 1], -1), (arc - arcs[next - 1]) / (arcs[next] - arcs[next - 1] || 1));
  };
  return [at(first), ...points.filter((_, index) => first < arcs[index] && arcs[index] < last), at(last)];
}

/** The smallest of 1, 2 or 5 times a power of ten that cuts `span` into at most `count` parts. */
function roundStep(span, count) {
  const power = 10 ** Math.floor(Math.log10(span / count));
  return power * [1, 2, 5, 10].find((factor) => span / (power * factor) <= count * 1.001);
}

/** The multiples of `step` from `low` to `high`. */
function ticks(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(10)));
}

/** Clears a canvas and fits it to its element. The pen draws in CSS pixels. */
function freshPen(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const density = Math.max(2, devicePixelRatio);
  [canvas.width, canvas.height] = [width * density, height * density];
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  pen.scale(density, density);
  pen.font = "11px Inter, system-ui, sans-serif";
  pen.lineJoin = "round";
  pen.textBaseline = "middle";
  return { pen, width, height };
}

/** Draws a line through `points` ([x, y] each), lifting the pen at each null. */
function stroke(pen, points, { style, width = 1, dash = [], alpha = 1 }) {
  pen.beginPath();
  points.forEach((point, index) => {
    if (point) pen[points[index - 1] ? "lineTo" : "moveTo"](point[0], point[1]);
  });
  Object.assign(pen, { strokeStyle: style, lineWidth: width, globalAlpha: alpha });
  pen.setLineDash(dash);
  pen.stroke();
  pen.globalAlpha = 1;
}

function label(pen, text, x, y, align = "left", style = color("faint")) {
  Object.assign(pen, { fillStyle: style, textAlign: align });
  pen.fillText(text, x, y);
}
