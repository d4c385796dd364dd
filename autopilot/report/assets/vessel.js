// The 3D view, drawn on a plain canvas so that it needs no WebGL. Axes are forward, right, down.

const HULL_COLOURS = [
  [110, 170, 245],
  [250, 160, 70],
];
const TOP_FIN_COLOUR = [255, 255, 255];
const HULL_SIDES = 12;
// The hull's outline from nose to nozzle, as (forward, radius).
const OUTLINE = [
  [0.8, 0],
  [0.66, 0.09],
  [0.45, 0.15],
  [0, 0.15],
  [-0.55, 0.15],
  [-0.55, 0.06],
  [-0.7, 0.11],
  [-0.7, 0],
];
const FIN = [
  [-0.15, 0.15],
  [-0.55, 0.15],
  [-0.7, 0.42],
  [-0.5, 0.42],
];
const POINTER_LENGTH = 1.15;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
const minus = (a, b) => a.map((part, axis) => part - b[axis]);

function rotate([w, ...axis], vector) {
  const twice = cross(axis, vector).map((part) => 2 * part);
  const again = cross(axis, twice);
  return vector.map((part, i) => part + w * twice[i] + again[i]);
}

/** A point of an outline, turned about the nose by a share of a full turn from the top. */
function around([forward, radius], share) {
  return [forward, radius * Math.sin(2 * Math.PI * share), -radius * Math.cos(2 * Math.PI * share)];
}

function rocketFaces(colour) {
  const faces = [0, 1, 2, 3].map((fin) => ({
    corners: FIN.map((point) => around(point, fin / 4)),
    colour: fin ? colour : TOP_FIN_COLOUR,
  }));
  for (let side = 0; side < HULL_SIDES; side++) {
    const [from, to] = [side / HULL_SIDES, (side + 1) / HULL_SIDES];
    OUTLINE.slice(1).forEach((aft, i) => {
      const fore = OUTLINE[i];
      faces.push({
        corners: [around(fore, from), around(fore, to), around(aft, to), around(aft, from)],
        colour,
      });
    });
  }
  return faces;
}

class VesselView {
  constructor(canvas, flights) {
    Object.assign(this, { canvas, flights, seconds: 0, heading: -2.1, elevation: 0.4 });
    this.pen = canvas.getContext("2d");
    this.rockets = HULL_COLOURS.map(rocketFaces);
    canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      if (!event.buttons) return;
      this.heading += event.movementX / 100;
      this.elevation = Math.max(-1.5, Math.min(1.5, this.elevation + event.movementY / 100));
      this.show(this.seconds);
    });
  }

  show(seconds) {
    this.seconds = seconds;
    this.canvas.width = this.canvas.height = this.canvas.clientWidth * devicePixelRatio;
    this.pen.lineJoin = "round";
    const shapes = [...this.globe(), ...this.flights.flatMap((flight) => this.vessel(flight))];
    const depth = ({ points }) => points.reduce((sum, point) => sum + point[2], 0) / points.length;
    // The farthest go first, so that nearer ones cover them.
    shapes.sort((a, b) => depth(b) - depth(a)).forEach((shape) => this.paint(shape));
  }

  /** To the right on the screen, down the screen, and away from the viewer. */
  seen([x, y, z]) {
    const ahead = x * Math.cos(this.heading) + y * Math.sin(this.heading);
    const right = y * Math.cos(this.heading) - x * Math.sin(this.heading);
    const [cosine, sine] = [Math.cos(this.elevation), Math.sin(this.elevation)];
    return [right, z * cosine - ahead * sine, ahead * cosine + z * sine];
  }

  /** Three rings that stay fixed in the flight's frame. */
  globe() {
    const steps = 48;
    const ring = (step, axis) => {
      const point = around([0, POINTER_LENGTH], step / steps);
      return this.seen(point.map((_, i) => point[(i + axis) % 3]));
    };
    return [0, 1, 2].flatMap((axis) =>
      Array.from({ length: steps }, (_, step) => ({
        points: [ring(step, axis), ring(step + 1, axis)],
        stroke: "#33445a",
      })),
    );
  }

  vessel(flight) {
    const row = rowAt(flight.time, this.seconds);
    const [attitude, desired] = [flight.attitude, flight.desired].map((all) =>
      all?.slice(4 * row, 4 * row + 4),
    );
    if (Number.isNaN(attitude[0])) return [];
    const colour = `rgb(${HULL_COLOURS[flight.index]})`;
    const pointer = (turn, from) =>
      [from, POINTER_LENGTH].map((x) => this.seen(rotate(turn, [x, 0, 0])));
    const shapes = this.rockets[flight.index].map((face) =>
      this.face(face, attitude, flight.index ? 0.55 : 1),
    );
    shapes.push({ points: pointer(attitude, OUTLINE[0][0]), stroke: colour });
    if (desired && !Number.isNaN(desired[0])) {
      shapes.push({ points: pointer(desired, 0), stroke: colour, dash: [4, 4], hasRing: true });
    }
    return shapes;
  }

  face({ corners, colour }, attitude, opacity) {
    const points = corners.map((corner) => this.seen(rotate(attitude, corner)));
    const normal = cross(minus(points[2], points[0]), minus(points[3], points[1]));
    const light = 0.4 + (0.6 * Math.abs(dot(normal, [0.3, 0.5, 0.81]))) / Math.hypot(...normal);
    const fill = `rgba(${colour.map((part) => Math.round(part * light))},${opacity})`;
    return { points, fill, stroke: opacity < 1 ? "transparent" : fill };
  }

  paint({ points, fill, stroke, dash = [], hasRing }) {
    const { pen, canvas } = this;
    const pixels = points.map((point) =>
      point.slice(0, 2).map((part) => canvas.width * (0.5 + 0.4 * part)),
    );
    Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: 1.2 * devicePixelRatio });
    pen.setLineDash(dash);
    pen.beginPath();
    pixels.forEach((pixel) => pen.lineTo(...pixel));
    if (fill) pen.fill();
    pen.stroke();
    if (!hasRing) return;
    pen.setLineDash([]);
    pen.beginPath();
    pen.arc(...pixels.at(-1), 6 * devicePixelRatio, 0, 2 * Math.PI);
    pen.stroke();
  }
}
