// Evenly spaced streamlines of what is in view, after Jobard and Lefer: a line starts wherever
// there is room, and ends when it comes too close to another. All lengths are in pixels.
import type { Mesh } from "../field/mesh";
import type { Rows } from "../field/quantity";
import type { Coverage } from "../field/raster";
import { interpolate } from "./nodal";

export type Point = readonly [x: number, y: number];
/** The direction of the flow, of length 1; null outside the fluid and where that is at rest. */
export type Flow = (at: Point) => Point | null;

const STEPS_PER_SPACING = 8;
const CELLS_PER_SPACING = 4;
const SHORTEST = 2; // spacings
const STILL = 1e-6; // of the greatest speed

/** Only the rows of pixels from `top` to `bottom` count. `flipped` is for a mirror image. */
export function flowOf(
  mesh: Mesh,
  velocity: Rows,
  { cell, xi, eta, width }: Coverage,
  { top, bottom, flipped }: { top: number; bottom: number; flipped: boolean },
): Flow {
  const least = STILL * velocity.values.reduce((most, it) => Math.max(most, Math.abs(it)), 0);
  return ([x, y]) => {
    const [column, row] = [Math.floor(x - 0.5), Math.floor(y - 0.5)];
    if (column < 0 || column + 1 >= width || row < top || row + 1 >= bottom) return null;
    let [u, v] = [0, 0];
    for (let k = 0; k < 4; k++) {
      const [i, j] = [column + (k & 1), row + (k >> 1)];
      const pixel = j * width + i;
      const own = cell[pixel] ?? -1;
      if (mesh.regions[own] !== 0) return null;
      const weight = (1 - Math.abs(x - 0.5 - i)) * (1 - Math.abs(y - 0.5 - j));
      u += weight * interpolate(mesh, velocity, 0, own, xi[pixel] ?? 0, eta[pixel] ?? 0);
      v += weight * interpolate(mesh, velocity, 1, own, xi[pixel] ?? 0, eta[pixel] ?? 0);
    }
    const speed = Math.hypot(u, v);
    return speed > least ? [u / speed, (flipped ? v : -v) / speed] : null;
  };
}

/** By the midpoint rule. */
function advance(flow: Flow, [x, y]: Point, length: number): Point | null {
  const first = flow([x, y]);
  const second = first && flow([x + (length / 2) * first[0], y + (length / 2) * first[1]]);
  if (!second || first[0] * second[0] + first[1] * second[1] < 0) return null;
  return [x + length * second[0], y + length * second[1]];
}

/** Each line runs downstream. */
export function streamlinesOf(
  flow: Flow,
  width: number,
  height: number,
  spacing: number,
): Point[][] {
  const side = spacing / CELLS_PER_SPACING;
  const columns = Math.ceil(width / side) + 2 * CELLS_PER_SPACING;
  const cellOf = ([x, y]: Point) => Math.floor(y / side) * columns + Math.floor(x / side);
  const taken = new Uint8Array(columns * Math.ceil(height / side));
  const hasRoom = (at: Point, reach: number) => {
    for (let j = -reach; j <= reach; j++) {
      for (let i = -reach; i <= reach; i++) if (taken[cellOf(at) + j * columns + i]) return false;
    }
    return true;
  };

  const trace = (seed: Point): Point[] => {
    const visited = new Map<number, number>();
    const follow = (sense: number) => {
      const points: Point[] = [];
      for (let at = advance(flow, seed, (sense * spacing) / STEPS_PER_SPACING); at;) {
        const step = sense * points.length;
        const before = visited.get(cellOf(at)) ?? step;
        if (!hasRoom(at, 1) || Math.abs(step - before) > STEPS_PER_SPACING) break;
        visited.set(cellOf(at), before);
        points.push(at);
        at = advance(flow, at, (sense * spacing) / STEPS_PER_SPACING);
      }
      return points;
    };
    return [...follow(-1).reverse(), seed, ...follow(1)];
  };

  const lines: Point[][] = [];
  for (let x = side; x < width; x += 2 * side) {
    for (let y = side; y < height; y += side) {
      if (!hasRoom([x, y], CELLS_PER_SPACING - 1)) continue;
      const line = trace([x, y]);
      if (line.length < SHORTEST * STEPS_PER_SPACING) continue;
      for (const point of line) taken[cellOf(point)] = 1;
      lines.push(line);
    }
  }
  return lines;
}
