// A quantity along a straight line, or along a wall.
import { formatNumber } from "../base/format";
import { seriesStyle, type Trace } from "../charts/types";
import type { Mesh, Walls } from "../field/mesh";
import type { Profile } from "../field/profile-chart";
import { NODE_ETA, NODE_XI, QUARTERS } from "../field/raster";
import type { NodalField } from "./nodal";

export type Line = readonly [x0: number, y0: number, x1: number, y1: number];

const SAMPLES = 401;
// Of a cell, so that a line that ends on the boundary has a value there.
const SLACK = 1e-6;

function sampleLine(mesh: Mesh, points: Float64Array, field: NodalField, line: Line): number[] {
  const values = Array<number>(SAMPLES).fill(NaN);
  for (let cell = 0; cell < mesh.regions.length; cell++) {
    for (const piece of QUARTERS) {
      const coordinate = (k: number, axis: number) =>
        points[2 * (mesh.cells[6 * cell + (piece[k % 3] ?? 0)] ?? 0) + axis] ?? 0;
      const areas = (x: number, y: number) =>
        piece.map(
          (_, k) =>
            (coordinate(k + 1, 0) - x) * (coordinate(k + 2, 1) - y) -
            (coordinate(k + 2, 0) - x) * (coordinate(k + 1, 1) - y),
        );
      // Barycentric coordinates change linearly along the line, which is inside while all are
      // positive.
      const [start, end] = [areas(line[0], line[1]), areas(line[2], line[3])];
      const whole = start.reduce((a, b) => a + b);
      const weight = (k: number, along: number) =>
        ((1 - along) * (start[k] ?? 0) + along * (end[k] ?? 0)) / whole;
      let [from, to] = [0, 1];
      for (let k = 0; k < 3; k++) {
        const rise = weight(k, 1) - weight(k, 0);
        const crossing = -(weight(k, 0) + SLACK) / rise;
        if (rise >= 0) from = Math.max(from, rise === 0 ? Math.sign(crossing) * 2 : crossing);
        else to = Math.min(to, crossing);
      }
      for (let i = Math.ceil(from * (SAMPLES - 1)); i <= to * (SAMPLES - 1); i++) {
        const local = (table: number[]) =>
          piece.reduce(
            (sum, node, k) => sum + weight(k, i / (SAMPLES - 1)) * (table[node] ?? 0),
            0,
          );
        const value = field.inCell(cell, local(NODE_XI), local(NODE_ETA));
        if (!Number.isNaN(value)) values[i] = value;
      }
    }
  }
  return values;
}

/** Against x or y if the line is parallel to that axis. `mirrored` lets it cross the x axis. */
export function lineProfile(
  mesh: Mesh,
  points: Float64Array,
  field: NodalField,
  [x0, y0, x1, y1]: Line,
  mirrored: boolean,
): Profile {
  let values = sampleLine(mesh, points, field, [x0, y0, x1, y1]);
  if (mirrored) {
    const reflected = sampleLine(mesh, points, field, [x0, -y0, x1, -y1]);
    values = values.map((value, i) => (Number.isNaN(value) ? (reflected[i] ?? NaN) : value));
  }
  const [variable, start, end] =
    y0 === y1
      ? ["x", x0, x1]
      : x0 === x1
        ? ["y", y0, y1]
        : ["distance", 0, Math.hypot(x1 - x0, y1 - y0)];
  const t = values.map((_, i) => start + ((end - start) * i) / (SAMPLES - 1));
  if (end < start) for (const list of [t, values]) list.reverse();
  return {
    variable,
    traces: [{ label: field.quantity.title, t, values, gaps: true, ...seriesStyle(0) }],
  };
}

export interface Stretch {
  label: string;
  nodes: number[];
}

/** The unbroken stretches of a wall. Each begins at its leftmost end or point. */
export function stretchesOf(points: Float64Array, walls: Walls, wall: number): Stretch[] {
  const neighbours = new Map<number, number[]>();
  const join = (a: number, b: number) => neighbours.set(a, [...(neighbours.get(a) ?? []), b]);
  walls.boundary.forEach((own, side) => {
    if (own !== wall) return;
    const [from = 0, to = 0, middle = 0] = walls.sides.subarray(3 * side);
    for (const end of [from, to]) {
      join(end, middle);
      join(middle, end);
    }
  });
  const isEnd = (node: number) => Number(neighbours.get(node)?.length === 1);
  const compare = (a: number, b: number, axis: number) =>
    (points[2 * a + axis] ?? 0) - (points[2 * b + axis] ?? 0);
  const starts = [...neighbours.keys()].sort(
    (a, b) => isEnd(b) - isEnd(a) || compare(a, b, 0) || compare(a, b, 1),
  );
  const leave = (node: number) => {
    // A closed wall is followed over its top first.
    const next = neighbours
      .get(node)
      ?.sort((a, b) => compare(a, b, 1))
      .pop();
    if (next !== undefined)
      neighbours.set(next, neighbours.get(next)?.filter((it) => it !== node) ?? []);
    return next;
  };
  const chains = starts.flatMap((start) => {
    const nodes = [start];
    for (let node = leave(start); node !== undefined; node = leave(node)) nodes.push(node);
    return nodes.length > 1 ? [nodes] : [];
  });
  const name = walls.names[wall] ?? "";
  return chains.map((nodes) => {
    const start = [0, 1].map((axis) => formatNumber(points[2 * (nodes[0] ?? 0) + axis] ?? NaN, 3));
    return { label: chains.length > 1 ? `${name} from (${start.join(", ")})` : name, nodes };
  });
}

/**
 * Against x if that rises all along the wall. A vector gives its component in the direction of the
 * chart's axis, so that it changes sign where the flow separates.
 */
export function wallProfile(
  points: Float64Array,
  field: NodalField,
  stretches: Stretch[],
): Profile {
  const { values, columns } = field.rows;
  const x = (node = 0) => points[2 * node] ?? 0;
  const y = (node = 0) => points[2 * node + 1] ?? 0;
  const byX = stretches.every(({ nodes }) =>
    nodes.every((it, i) => i === 0 || x(it) > x(nodes[i - 1])),
  );
  const traces = stretches.map(({ label, nodes }, index): Trace => {
    let distance = 0;
    const t = nodes.map((node, i) => {
      const before = nodes[i - 1] ?? node;
      distance += Math.hypot(x(node) - x(before), y(node) - y(before));
      return byX ? x(node) : distance;
    });
    const along = nodes.map((node, i) => {
      if (columns === 1) return values[node] ?? NaN;
      const [before, after] = [nodes[i - 1] ?? node, nodes[i + 1] ?? node];
      const [dx, dy] = [x(after) - x(before), y(after) - y(before)];
      return (
        ((values[3 * node] ?? NaN) * dx + (values[3 * node + 1] ?? NaN) * dy) / Math.hypot(dx, dy)
      );
    });
    return { label, t, values: along, gaps: true, ...seriesStyle(index) };
  });
  return { variable: byX ? "x" : "distance", traces };
}
