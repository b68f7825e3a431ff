// A parallel projection that the user turns, moves and zooms. Parallel, so that the views from
// the top and the sides can be measured against the grid.

const add = (a, b, scale = 1) => a.map((value, axis) => value + scale * b[axis]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** Azimuth and elevation of the eye, in rad. */
const VIEWS = { oblique: [-1.05, 0.5], top: [-Math.PI / 2, Math.PI / 2], front: [-Math.PI / 2, 0], side: [0, 0] };

class Camera {
  /** Frames the box from `low` to `high` on `canvas`, and calls `changed` after each move. */
  constructor(canvas, low, high, changed) {
    Object.assign(this, { canvas, changed });
    this.center = add(low, add(high, low, -1), 0.5);
    this.size = add(high, low, -1);
    this.setView("oblique");
    canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener("pointermove", (event) => this.drag(event));
    canvas.addEventListener("keydown", (event) => this.press(event));
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.move(0, 0, Math.exp(-Math.sign(event.deltaY) * 0.15));
    });
  }

  setView(name) {
    [this.azimuth, this.elevation] = VIEWS[name];
    Object.assign(this, { zoom: 1, pan: [0, 0] });
    this.aim();
    const span = (direction) => dot(direction.map(Math.abs), this.size);
    this.framed = [span(this.right), span(this.up)];
  }

  drag({ buttons, shiftKey, movementX, movementY }) {
    if (!buttons) return;
    if (shiftKey || buttons !== 1) {
      this.pan = add(this.pan, [movementX, movementY], 1 / this.zoom);
      this.changed();
    } else {
      this.move(-0.008 * movementX, 0.008 * movementY, 1);
    }
  }

  press(event) {
    const move = {
      ArrowLeft: [0.1, 0, 1], ArrowRight: [-0.1, 0, 1], ArrowUp: [0, -0.1, 1], ArrowDown: [0, 0.1, 1],
      "+": [0, 0, 1.2], "-": [0, 0, 1 / 1.2],
    }[event.key];
    if (!move) return;
    event.preventDefault();
    this.move(...move);
  }

  move(azimuth, elevation, zoom) {
    this.azimuth += azimuth;
    this.elevation = Math.min(Math.PI / 2, Math.max(0, this.elevation + elevation));
    this.zoom = Math.min(50, Math.max(0.05, this.zoom * zoom));
    this.changed();
  }

  /** Sets the axes and the scale, in pixels for each metre, for the next drawing. */
  aim() {
    const [cosA, sinA] = [Math.cos(this.azimuth), Math.sin(this.azimuth)];
    const [cosE, sinE] = [Math.cos(this.elevation), Math.sin(this.elevation)];
    this.right = [-sinA, cosA, 0];
    this.up = [-cosA * sinE, -sinA * sinE, cosE];
    this.toEye = [cosA * cosE, sinA * cosE, sinE];
    const frame = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.origin = add(frame.map((side) => side / 2), this.pan, this.zoom);
    const [across, tall] = this.framed ?? [1, 1];
    this.scale = this.zoom * Math.min((frame[0] - 60) / across, (frame[1] - 100) / tall);
  }

  /** The x and y of a point on the canvas, and its depth towards the eye. Null stays null. */
  project(point) {
    if (!point) return null;
    const offset = add(point, this.center, -1);
    const [x, y] = this.origin;
    return [x + this.scale * dot(offset, this.right), y - this.scale * dot(offset, this.up), dot(offset, this.toEye)];
  }
}
