// The plots against time. They share one time axis, which the timeline at their head carries.

const PLOT_LEFT = 40;
const signedRoot = (value) => Math.sign(value) * Math.sqrt(Math.abs(value));

/** Each line is a series; each limit a level, or a series of levels. `scale` turns SI into `unit`. */
function plotsOf(vehicle) {
  const { series, distance, torque_max: torqueMax } = vehicle;
  const own = vehicleColor(vehicle);
  const share = (values, limit) => values.map((value) => value && value / limit);
  const withMargin = series.margin.map((margin) => distance + margin);
  return [
    {
      id: "clearance", title: "Clearance", unit: "m", decimals: 4, absent: "No obstacle was in sight.",
      // What matters is near the limit, so far values are squeezed, and may leave the frame.
      ceiling: Math.max(10 * distance, 2 * extent(series.clearance)[0]),
      warp: signedRoot, marks: [0, 1, 4, 9].map((factor) => Number((factor * distance).toPrecision(3))),
      lines: [{ values: series.clearance, style: own }],
      limits: [
        { name: "safety distance", level: distance, style: color("limit") },
        { name: "with the pilot's margin", values: withMargin, style: color("faint") },
      ],
    },
    {
      id: "error", title: "Path error", unit: "mm", scale: 1e3, decimals: 1, absent: "The path was never reached.",
      lines: [{ values: series.pathError, style: own }],
    },
    {
      id: "speed", title: "Speed", unit: "m/s", decimals: 2,
      lines: [{ values: series.speed, style: own }],
      limits: [{ name: "set speed", level: vehicle.speed, style: color("faint") }],
    },
    {
      id: "thrust", title: "Thrust", unit: "N", decimals: 3,
      lines: [{ values: series.thrust, style: own }],
      limits: [{ name: "limit", level: vehicle.thrust_max, style: color("limit") }],
    },
    {
      id: "torque", title: "Torque", unit: "% of its limit", scale: 100, decimals: 1,
      // Most flights use a few per cent, which a linear axis would flatten.
      warp: signedRoot, marks: [-100, -15, 0, 15, 100],
      lines: [
        { name: "roll", values: share(series.torqueX, torqueMax[0]), style: color("flown") },
        { name: "pitch", values: share(series.torqueY, torqueMax[1]), style: VEHICLE_COLORS[0] },
        { name: "yaw", values: share(series.torqueZ, torqueMax[2]), style: VEHICLE_COLORS[1] },
      ],
      limits: [{ name: "limit", level: 1, style: color("limit") }, { level: -1, style: color("limit") }],
    },
    {
      id: "delay", title: "Measured delay", unit: "ms", scale: 1e3, decimals: 1, absent: "The vehicle echoed no command.",
      lines: [{ values: series.delay, style: own }],
    },
  ];
}

/** A figure with a caption and a canvas. Its drawing is kept, so that the cursor moves cheaply. */
class Figure {
  constructor(parent, vehicle, { id, title, unit, keys }, seek) {
    const child = (owner, tag, textContent = "") => owner.appendChild(Object.assign(document.createElement(tag), { textContent }));
    const figure = Object.assign(child(parent, "figure"), { id: `plot-${id}` });
    const caption = child(figure, "figcaption");
    child(caption, "b", unit ? `${title}, ${unit}` : title);
    for (const { name, style, dashed } of keys.filter((key) => key.name)) {
      child(caption, "span", name).style.cssText = `--swatch: ${style}; --stroke: ${dashed ? "dashed" : "solid"}`;
    }
    Object.assign(this, { vehicle, output: child(caption, "output"), canvas: child(figure, "canvas") });
    Object.assign(this, freshPen(this.canvas));
    const point = ({ buttons, offsetX }) => buttons && seek(((offsetX - PLOT_LEFT) / (this.x(duration) - PLOT_LEFT)) * duration);
    this.canvas.addEventListener("pointerdown", point);
    this.canvas.addEventListener("pointermove", point);
  }

  x(time) {
    return PLOT_LEFT + ((this.width - PLOT_LEFT - 4) * time) / duration;
  }

  times() {
    return ticks(0, duration, roundStep(duration, Math.max(2, this.width / 60)));
  }

  /** Shades the times at which the safety filter acted. */
  shadeFilter(top, height, alpha) {
    const { t, filter } = this.vehicle.series;
    this.pen.beginPath();
    t.forEach((time, row) => {
      if (filter[row]) this.pen.rect(this.x(time), top, Math.max(0.5, this.x(t[row + 1] ?? time) - this.x(time)), height);
    });
    Object.assign(this.pen, { fillStyle: color("filter"), globalAlpha: alpha });
    this.pen.fill();
    this.pen.globalAlpha = 1;
  }

  show(time) {
    this.drawing ??= this.pen.getImageData(0, 0, this.canvas.width, this.canvas.height);
    this.pen.putImageData(this.drawing, 0, 0);
    stroke(this.pen, [[this.x(time), 0], [this.x(time), this.height]], { style: color("ink"), alpha: 0.6 });
    this.output.textContent = this.reading(rowAt(this.vehicle, time));
  }
}

class Timeline extends Figure {
  constructor(parent, vehicle, seek) {
    const keys = [{ name: "safety filter acting", style: color("filter") }];
    super(parent, vehicle, { id: "timeline", title: "Phase", keys }, seek);
    const { pen } = this;
    vehicle.phases.forEach(([start, name], index) => {
      const [left, right] = [this.x(start), this.x(vehicle.phases[index + 1]?.[0] ?? vehicle.series.t.at(-1))];
      pen.fillStyle = color("line");
      pen.fillRect(left, 4, Math.max(1, right - left - 1), 20);
      if (pen.measureText(name).width < right - left - 2) label(pen, name, (left + right) / 2, 14, "center", color("ink"));
    });
    this.shadeFilter(26, 8, 1);
    for (const time of this.times()) {
      if (this.x(time) < this.width - 14) label(pen, `${time} s`, this.x(time), 45, "center");
    }
  }

  reading(row) {
    return this.vehicle.phases.findLast(([start]) => start <= this.vehicle.series.t[row] + 1e-3)?.[1] ?? "";
  }
}

class Plot extends Figure {
  constructor(parent, vehicle, plot, seek) {
    const { lines, limits = [], scale = 1, ceiling = Infinity, warp = (value) => value } = plot;
    super(parent, vehicle, { ...plot, keys: [...lines, ...limits.map((limit) => ({ ...limit, dashed: true }))] }, seek);
    Object.assign(this, { lines, scale, decimals: plot.decimals });
    const { pen, width, height } = this;
    const measured = lines.flatMap((line) => line.values).filter(Number.isFinite);
    if (!measured.length) {
      label(pen, plot.absent ?? "The record has no values.", width / 2, height / 2, "center");
      return;
    }
    const [least, most] = extent([0, ...measured, ...limits.map((limit) => limit.level)]);
    const [low, high] = [least * scale, (Math.min(most, ceiling) || 1 / scale) * scale];
    const y = (value) => height - 7 - ((height - 16) * (warp(value) - warp(low))) / (warp(high) - warp(low));
    this.shadeFilter(0, height - 7, 0.12);
    for (const time of this.times()) stroke(pen, [[this.x(time), 4], [this.x(time), height - 7]], { style: color("line"), alpha: 0.6 });
    for (const tick of plot.marks?.filter((mark) => mark <= high) ?? ticks(low, high, roundStep(high - low, 4))) {
      stroke(pen, [[PLOT_LEFT, y(tick)], [this.x(duration), y(tick)]], { style: color("line") });
      label(pen, tick, PLOT_LEFT - 6, y(tick), "right");
    }
    pen.beginPath();
    pen.rect(0, 4, width, height);
    pen.clip();
    const curve = (values) => values.map((value, row) => (value === null ? null : [this.x(vehicle.series.t[row]), y(value * scale)]));
    for (const { level, values, style } of limits) {
      const points = values ? curve(values) : [0, duration].map((time) => [this.x(time), y(level * scale)]);
      stroke(pen, points, { style, dash: [5, 3] });
    }
    for (const { values, style } of lines) stroke(pen, curve(values), { style, width: 1.3 });
  }

  reading(row) {
    const text = (value) => (Number.isFinite(value) ? (value * this.scale).toFixed(this.decimals) : "–");
    return this.lines.map((line) => text(line.values[row])).join(" / ");
  }
}
