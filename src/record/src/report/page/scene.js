// The 3D view. Each thing is a part with a depth, and the parts are painted from the back.

const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** The box round the flight, its paths and the obstacles beside them, and the floor grid's step. */
function sceneBounds() {
  const box = (points) => [0, 1, 2].map((axis) => extent(points.map((point) => point[axis])));
  const flown = flight.vehicles.flatMap((vehicle) => [
    ...vehicle.series.t.map((_, row) => positionAt(vehicle, row)).filter(Boolean),
    ...vehicle.outlines.flatMap((outline) => outline.points),
  ]);
  const points = flown.length ? flown : [[0, 0, 1]];
  const core = box(points);
  const span = Math.max(0.5, ...core.map(([low, high]) => high - low));
  const within = (point, reach) => point.map((value, axis) => Math.min(core[axis][1] + reach, Math.max(core[axis][0] - reach, value)));
  const beside = flight.obstacles.flatMap((obstacle) => extremes(obstacle)).map((point) => within(point, 0.3 * span));
  const extents = box([...points, ...beside]);
  const step = roundStep(span, 6);
  const outward = (value, sign) => sign * step * Math.ceil((sign * value + 0.05) / step);
  const low = extents.map(([least], axis) => (axis === 2 ? 0 : outward(least, -1)));
  return [low, extents.map(([, most], axis) => (axis === 2 ? most + 0.1 : outward(most, 1))), step];
}

/** Turns `vector` by a quaternion. */
function turned(vector, [x, y, z, w] = [0, 0, 0, 1]) {
  return add(vector, cross([x, y, z], add(cross([x, y, z], vector), vector, w)), 2);
}

/** Points that span an obstacle where it starts, or a part of one that is at `origin`. */
function extremes({ position, center, points, parts = [], corners, size, radius, height, rotation }, origin = position) {
  if (points) return [...points.map((point) => add(origin, point)), ...parts.flatMap((part) => extremes(part, origin))];
  if (corners) return corners.map((corner) => add(origin, corner));
  const whole = size ?? [2 * radius, 2 * radius, height ?? 2 * radius];
  const corner = (bits) => whole.map((length, axis) => length * (((bits >> axis) & 1) - 0.5));
  return Array.from({ length: 8 }, (_, bits) => add(add(origin, center ?? [0, 0, 0]), turned(corner(bits), rotation)));
}

const [sceneLow, sceneHigh, gridStep] = sceneBounds();

/** The sides and ends of an upright prism over `corners` ([x, y] each, anticlockwise). */
function prism(corners, height) {
  const level = (z) => corners.map(([x, y]) => [x, y, z]);
  const [bottom, top] = [level(-height / 2), level(height / 2)];
  const sides = corners.map(([x, y], index) => {
    const next = (index + 1) % corners.length;
    const outward = [corners[next][1] - y, x - corners[next][0], 0];
    const normal = outward.map((value) => value / Math.hypot(...outward));
    return { normal, points: [bottom[index], bottom[next], top[next], top[index]] };
  });
  return [...sides, { normal: [0, 0, 1], points: top }, { normal: [0, 0, -1], points: bottom }];
}

const ring = (radius, count) =>
  Array.from({ length: count }, (_, index) => [Math.cos, Math.sin].map((wave) => radius * wave((2 * Math.PI * index) / count)));
const rectangle = ([x, y]) => [[-x, -y], [x, -y], [x, y], [-x, y]].map((corner) => corner.map((value) => value / 2));

/** Turns `vector` by the attitude in a row. */
const rotated = ({ series }, row, vector) => turned(vector, [series.qx[row], series.qy[row], series.qz[row], series.qw[row]]);

class Scene {
  constructor(canvas, camera) {
    Object.assign(this, { canvas, camera });
  }

  /** Obstacles move by the clock of `chosen`, the vehicle that the plots show. */
  draw(time, chosen) {
    const { pen, width, height } = freshPen(this.canvas);
    this.camera.aim();
    Object.assign(this, { pen, width, height, parts: [] });
    pen.fillStyle = color("card");
    pen.fillRect(0, 0, width, height);
    this.floor();
    const pathTime = chosen.series.pathTime[rowAt(chosen, time)] ?? 0;
    for (const obstacle of flight.obstacles.filter(({ appears }) => pathTime >= (appears ?? 0))) {
      this.obstacle(obstacle, add(obstacle.position, obstacle.velocity, pathTime));
    }
    const walls = chosen.fence ? this.fence(...chosen.fence) : 0;
    for (const vehicle of flight.vehicles) {
      this.path(vehicle, time);
      this.routes(vehicle, time);
      this.trail(vehicle, rowAt(vehicle, time));
      this.vehicle(vehicle, rowAt(vehicle, time));
    }
    for (const { paint } of this.parts.sort((a, b) => a.depth - b.depth)) paint();
    this.legend(height - 10, chosen, walls > 0);
  }

  /** A line through points in the world, painted at once. */
  flatLine(points, look) {
    stroke(this.pen, points.map((point) => this.camera.project(point)), look);
  }

  /** The same, in short parts that pass in front of and behind the obstacles. */
  line(points, look, partLength = 12) {
    const projected = points.map((point) => this.camera.project(point));
    for (let first = 0; first + 1 < projected.length; first += partLength) {
      const part = projected.slice(first, first + partLength + 1);
      const depth = part[part.length >> 1]?.[2] ?? 0;
      this.parts.push({ depth, paint: () => stroke(this.pen, part, look) });
    }
  }

  disc([x, y], radius, style, alpha) {
    this.pen.beginPath();
    this.pen.arc(x, y, Math.max(0, radius), 0, 2 * Math.PI);
    Object.assign(this.pen, { fillStyle: style, globalAlpha: alpha });
    this.pen.fill();
    this.pen.globalAlpha = 1;
  }

  floor() {
    const marks = [0, 1].map((axis) => ticks(sceneLow[axis], sceneHigh[axis], gridStep));
    for (const axis of [0, 1]) {
      const at = (along, across) => (axis ? [across, along, 0] : [along, across, 0]);
      const ends = [sceneLow[1 - axis], sceneHigh[1 - axis]];
      for (const mark of marks[axis]) this.flatLine(ends.map((end) => at(mark, end)), { style: color("line") });
      if (Math.abs(this.camera.toEye[axis]) > 0.97) continue;
      const near = this.camera.toEye[1 - axis] > 1e-6 ? 1 : 0;
      for (const mark of marks[axis]) {
        const [x, y] = this.camera.project(at(mark, ends[near] + ((near ? 26 : -26) / this.camera.scale)));
        const named = mark === marks[axis][marks[axis].length >> 1];
        label(this.pen, named ? `${"xy"[axis]} = ${mark} m` : mark, x, y + (this.camera.elevation < 0.2 ? 10 : 0), "center");
      }
    }
  }

  /** Those walls that the flight came near, as far as the scene reaches. Gives their number. */
  fence(low, high) {
    const NEAR = 0.1; // m
    const from = low.map((value, axis) => Math.max(value, sceneLow[axis] - NEAR));
    const to = high.map((value, axis) => Math.min(value, sceneHigh[axis] + NEAR));
    const size = add(to, from, -1);
    const isWall = ({ normal }) => {
      const axis = normal.findIndex((value) => Math.abs(value) > 0.5);
      return normal[axis] > 0 ? to[axis] === high[axis] : from[axis] === low[axis] && (axis < 2 || low[2] > 0);
    };
    const walls = prism(rectangle(size), size[2]).filter(isWall);
    for (const { points } of walls) {
      const corners = [...points, points[0]].map((point) => add(add(point, from), size, 0.5));
      this.flatLine(corners, { style: color("limit"), dash: [2, 4], alpha: 0.7 });
    }
    return walls.length;
  }

  obstacle(obstacle, center) {
    const { pen, camera } = this;
    const [at, style] = [camera.project(center), color("obstacle")];
    const paints = {
      triangle: () => this.triangle(obstacle.corners),
      sphere: () => {
        const radius = obstacle.radius * camera.scale;
        const shine = pen.createRadialGradient(at[0] - radius / 3, at[1] - radius / 3, 0, at[0], at[1], Math.max(0, radius));
        shine.addColorStop(0, "#d3d9e2");
        shine.addColorStop(1, style);
        this.disc(at, radius, shine, 0.9);
      },
      box: () => this.solid(prism(rectangle(obstacle.size), obstacle.size[2]), center, obstacle.rotation),
      cylinder: () => {
        const sides = Math.min(32, Math.max(6, Math.round(obstacle.radius * camera.scale)));
        this.solid(prism(ring(obstacle.radius, sides), obstacle.height), center, obstacle.rotation);
      },
      cloud: () => {
        Object.assign(pen, { fillStyle: style, globalAlpha: 0.6 });
        const side = Math.min(4, Math.max(1.3, 120 / Math.sqrt(obstacle.points.length)));
        for (const point of obstacle.points) {
          const [x, y] = camera.project(add(point, center));
          pen.fillRect(x - side / 2, y - side / 2, side, side);
        }
        pen.globalAlpha = 1;
      },
    };
    // A cloud may surround the flight, so it goes behind everything.
    this.parts.push({ depth: obstacle.type === "cloud" ? -1e30 : at[2], paint: paints[obstacle.type] });
    for (const part of obstacle.parts ?? []) this.part(part, center);
  }

  /** One solid of a mesh, a map or a crowd whose origin is at `origin`, unless it is out of view. */
  part(part, origin) {
    const corners = part.corners?.map((corner) => add(origin, corner));
    const center = corners?.reduce((sum, corner) => add(sum, corner, 1 / 3), [0, 0, 0]) ?? add(origin, part.center);
    const reach = corners ? Infinity : Math.hypot(...(part.size ?? [part.radius, part.height ?? 0])) * this.camera.scale;
    const [x, y] = this.camera.project(center);
    if (x > -reach && x < this.width + reach && y > -reach && y < this.height + reach) this.obstacle({ ...part, corners }, center);
  }

  /** A face of a mesh, from either side. Seen edge on it is a line, so that a thin wall shows from above. */
  triangle(points) {
    const across = cross(add(points[1], points[0], -1), add(points[2], points[0], -1));
    const length = Math.hypot(...across) * Math.sign(dot(across, this.camera.toEye));
    const normal = across.map((value) => value / length);
    if (dot(normal, this.camera.toEye) > 0.02) this.solid([{ normal, points }], [0, 0, 0], undefined, 0.7);
    else this.flatLine([...points, points[0]], { style: color("obstacle"), alpha: 0.6 });
  }

  /** Translucent, so that a wall does not hide the flight behind it. */
  solid(faces, center, rotation, strength = 1) {
    const { pen, camera } = this;
    const light = add(add(camera.up, camera.right, -0.8), camera.toEye, 0.6);
    for (const face of faces) {
      const normal = turned(face.normal, rotation);
      if (!(dot(normal, camera.toEye) > 1e-6)) continue;
      pen.beginPath();
      for (const point of face.points) pen.lineTo(...camera.project(add(turned(point, rotation), center)));
      Object.assign(pen, { fillStyle: color("obstacle"), globalAlpha: strength * (0.42 - 0.16 * dot(normal, light)) });
      pen.fill();
    }
    pen.globalAlpha = 1;
  }

  path(vehicle, time) {
    const outline = vehicle.outlines.findLast((each) => each.t <= time) ?? vehicle.outlines[0];
    const style = color("ink");
    if (!outline) return;
    if (time >= vehicle.last_path) this.omissions(vehicle, outline.points);
    if (!outline.setpoints) return this.line(outline.points, { style, alpha: 0.75 }, 4);
    for (const at of outline.points.map((point) => this.camera.project(point))) {
      this.parts.push({ depth: at[2], paint: () => this.disc(at, 3.5, style, 0.8) });
    }
  }

  /** Dashed: the way round that holds at `time`, and faintly those before it. */
  routes(vehicle, time) {
    const look = { style: color("route"), dash: [6, 4] };
    const planned = vehicle.routes.filter((route) => route.t <= time);
    const present = planned.pop();
    for (const { points } of planned) this.flatLine(points, { ...look, alpha: 0.4 });
    // In one piece and in front, so that the dashes are even and the trail does not hide them.
    if (present) this.parts.push({ depth: 1e29, paint: () => this.flatLine(present.points, { ...look, width: 2 }) });
  }

  /** The stretches of the line through `points` that were left out, and a cross on each missed waypoint. */
  omissions(vehicle, points) {
    const style = color("omitted");
    for (const { shares: [from, to] } of vehicle.left_out) {
      const parts = from < to ? [[from, to]] : [[from, 1], [0, to]];
      for (const part of parts) this.line(section(points, ...part), { style, width: 3 }, 4);
    }
    for (const { number, point } of vehicle.missed_waypoints) {
      const [x, y] = this.camera.project(point);
      const paint = () => {
        for (const slope of [5, -5]) stroke(this.pen, [[x - 5, y - slope], [x + 5, y + slope]], { style, width: 2 });
        label(this.pen, number, x + 8, y - 8, "left", style);
      };
      this.parts.push({ depth: 1e30, paint });
    }
  }

  /** Strong up to `row`, faint after it, and as a shadow on the floor. */
  trail(vehicle, row) {
    const points = vehicle.series.t.map((_, index) => positionAt(vehicle, index));
    const styles = [vehicleColor(vehicle), color("filter")];
    const filtered = (index) => (flight.vehicles.length === 1 && vehicle.series.filter[index] ? 1 : 0);
    this.flatLine(points.map((point) => point && [point[0], point[1], 0]), { style: color("obstacle"), width: 2, alpha: 0.25 });
    this.flatLine(points.slice(row), { style: styles[0], width: 1.5, alpha: 0.3 });
    for (let first = 0, last = 1; last <= row; last++) {
      if (last < row && filtered(last) === filtered(first)) continue;
      this.line(points.slice(first, last + 1), { style: styles[filtered(first)], width: 2 });
      first = last;
    }
  }

  /** The airframe at its true size, inside the ball that must stay free of obstacles. */
  vehicle(vehicle, row) {
    const position = positionAt(vehicle, row);
    if (!position) return;
    const at = this.camera.project(position);
    const place = ([x, y]) => add(position, rotated(vehicle, row, [x, y, 0]));
    const broken = (vehicle.series.clearance[row] ?? Infinity) < vehicle.distance;
    const style = broken ? color("limit") : vehicleColor(vehicle);
    const paint = () => {
      this.flatLine([position, [position[0], position[1], 0]], { style: color("obstacle"), dash: [2, 3] });
      this.disc(at, vehicle.distance * this.camera.scale, style, 0.14);
      for (const motor of rectangle([0.065, 0.065])) {
        const rotor = ring(0.023, 16).map((rim) => place(add(motor, rim)));
        this.flatLine([position, place(motor)], { style: color("ink"), width: 2 });
        this.flatLine([...rotor, rotor[0]], { style: motor[0] > 0 ? style : color("ink"), width: 1.5 });
      }
      if (flight.vehicles.length > 1) label(this.pen, vehicle.name, at[0], at[1] - 18, "center", style);
    };
    this.parts.push({ depth: at[2] + 0.05, paint });
  }

  legend(y, chosen, fenced) {
    const entries = [["path", color("ink"), 1], ["flown", vehicleColor(chosen), 2]];
    if (flight.vehicles.some((each) => each.routes.length)) entries.push(["route", color("route"), 2, [6, 2]]);
    if (flight.vehicles.length === 1) entries.push(["safety filter acting", color("filter"), 2]);
    if (flight.vehicles.some((each) => each.left_out.length + each.missed_waypoints.length)) entries.push(["left out", color("omitted"), 3]);
    if (fenced) entries.push(["fence", color("limit"), 1]);
    let x = 4;
    for (const [text, style, width, dash] of entries) {
      stroke(this.pen, [[x, y], [x + 14, y]], { style, width, dash });
      label(this.pen, text, x + 18, y);
      x += 32 + this.pen.measureText(text).width;
    }
    this.disc([x + 6, y], 6, vehicleColor(chosen), 0.25);
    label(this.pen, "safety distance", x + 18, y);
  }
}
