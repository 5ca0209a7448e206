// Points and triangles in space, in flat arrays.
import { type Range, rangeOf } from "../base/numbers";

export type Vector = readonly [x: number, y: number, z: number];

// Faces that meet at a sharper angle than this keep their own normals, as at the rim of an inlet.
const CREASE_COSINE = Math.cos(0.75);
const POWER_ITERATIONS = 60;

export function vectorAt(values: ArrayLike<number>, i: number): Vector {
  return [values[3 * i] ?? 0, values[3 * i + 1] ?? 0, values[3 * i + 2] ?? 0];
}

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** a + factor × b. */
export function add(a: Vector, b: Vector, factor = 1): Vector {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}

export function unit(a: Vector): Vector {
  return add([0, 0, 0], a, 1 / (Math.sqrt(dot(a, a)) || 1));
}

/** How far along `direction` each point lies. */
export function heightsOf(points: Float64Array, [x, y, z]: Vector): Float64Array {
  const heights = new Float64Array(points.length / 3);
  for (let i = 0; i < heights.length; i++) {
    heights[i] =
      x * (points[3 * i] ?? 0) + y * (points[3 * i + 1] ?? 0) + z * (points[3 * i + 2] ?? 0);
  }
  return heights;
}

export function spanOf(points: Float64Array, direction: Vector): Range {
  return rangeOf(heightsOf(points, direction)) ?? [0, 0];
}

export const AXES = { x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1] } satisfies Record<string, Vector>;

/** The centre of the triangles' area, and the second moments about it. */
function momentsOf(points: Float64Array, triangles: Uint32Array) {
  const samples: { at: Vector; area: number }[] = [];
  let sum: Vector = [0, 0, 0];
  let total = 0;
  for (let i = 0; i < triangles.length; i += 3) {
    const corner = (k: number) => vectorAt(points, triangles[i + k] ?? 0);
    const area = Math.hypot(...cross(add(corner(1), corner(0), -1), add(corner(2), corner(0), -1)));
    // The middles of the sides integrate a quadratic exactly.
    for (let k = 0; k < 3; k++) {
      const at = add(corner(k), add(corner((k + 1) % 3), corner(k), -1), 0.5);
      samples.push({ at, area });
      sum = add(sum, at, area);
      total += area;
    }
  }
  const centre = add([0, 0, 0], sum, 1 / (total || 1));
  const row = (axis: 0 | 1 | 2) =>
    samples.reduce<Vector>(
      (moment, { at, area }) => add(moment, add(at, centre, -1), area * (at[axis] - centre[axis])),
      [0, 0, 0],
    );
  return { centre, moments: [row(0), row(1), row(2)] as const };
}

export function centreOf(points: Float64Array, triangles: Uint32Array): Vector {
  return momentsOf(points, triangles).centre;
}

/** A body's own directions, right-handed. A vessel seldom lies along x, y or z. */
export interface Bearings {
  centre: Vector;
  long: Vector;
  wide: Vector;
  thin: Vector;
}

// A coordinate axis serves if the body spreads along it nearly as far as along any direction.
const NEARLY = 0.97;

export function bearingsOf(points: Float64Array, triangles: Uint32Array): Bearings {
  const { centre, moments } = momentsOf(points, triangles);
  const stretch = (v: Vector): Vector => [
    dot(moments[0], v),
    dot(moments[1], v),
    dot(moments[2], v),
  ];
  const spread = (v: Vector) => dot(v, stretch(v));
  const widest = (across: Vector): Vector => {
    const flatten = (v: Vector) => unit(add(v, across, -dot(v, across)));
    const axes = Object.values(AXES).map(flatten);
    let best = flatten([0.8, 0.5, 0.33]);
    for (let i = 0; i < POWER_ITERATIONS; i++) best = flatten(stretch(best));
    const plain = axes.find((axis) => spread(axis) > NEARLY * spread(best));
    return plain ?? best;
  };
  const long = widest([0, 0, 0]);
  const wide = widest(long);
  return { centre, long, wide, thin: cross(long, wide) };
}

/** For each point, the triangles that have it: those of `members` from `starts[point]` on. */
function trianglesByPoint(triangles: Uint32Array, pointCount: number) {
  const starts = new Uint32Array(pointCount + 1);
  for (const point of triangles) starts[point] = (starts[point] ?? 0) + 1;
  for (let i = 1; i <= pointCount; i++) starts[i] = (starts[i] ?? 0) + (starts[i - 1] ?? 0);
  const members = new Uint32Array(triangles.length);
  triangles.forEach((point, corner) => {
    members[(starts[point] = (starts[point] ?? 0) - 1)] = Math.floor(corner / 3);
  });
  return { starts, members };
}

/** A normal for each corner of each triangle, whichever way round its neighbours run. */
export function cornerNormals(points: Float64Array, triangles: Uint32Array): Float32Array {
  const faces = Array.from({ length: triangles.length / 3 }, (_, face) => {
    const corner = (k: number) => vectorAt(points, triangles[3 * face + k] ?? 0);
    return unit(cross(add(corner(1), corner(0), -1), add(corner(2), corner(0), -1)));
  });
  const { starts, members } = trianglesByPoint(triangles, points.length / 3);
  const normals = new Float32Array(3 * triangles.length);
  triangles.forEach((point, corner) => {
    const own = faces[Math.floor(corner / 3)] ?? AXES.z;
    let sum: Vector = [0, 0, 0];
    for (let i = starts[point] ?? 0; i < (starts[point + 1] ?? 0); i++) {
      const other = faces[members[i] ?? 0] ?? own;
      const cosine = dot(own, other);
      if (Math.abs(cosine) > CREASE_COSINE) sum = add(sum, other, Math.sign(cosine));
    }
    normals.set(unit(sum), 3 * corner);
  });
  return normals;
}

/** Pairs of points. */
export function triangleEdges(triangles: Uint32Array): Uint32Array {
  return Uint32Array.from({ length: 2 * triangles.length }, (_, i) => {
    const corner = i >> 1;
    return triangles[corner - (corner % 3) + ((corner + (i & 1)) % 3)] ?? 0;
  });
}
