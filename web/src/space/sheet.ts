// Triangles through a volume of quadratic tetrahedra: its surface, or a plane cut.
import type { Volume } from "../field/mesh";
import type { Rows } from "../field/quantity";
import { QUARTERS } from "../field/raster";
import { heightsOf, type Vector } from "./geometry";

const NODES = 10;
/** Three vertices and three middles, anticlockwise from outside. */
const FACES = [
  [0, 2, 1, 6, 5, 4],
  [0, 1, 3, 4, 8, 7],
  [1, 2, 3, 5, 9, 8],
  [0, 3, 2, 7, 9, 6],
] as const;
const FACE_OUTLINE = [0, 3, 3, 1, 1, 4, 4, 2, 2, 5, 5, 0];
// A cut through few cells is divided further, to show that the field is quadratic in each.
const CUT_TRIANGLES = 30_000;
const MOST_DIVISIONS = 5;

export interface Sheet {
  /** Those whose values it needs, ascending. */
  nodes: Uint32Array;
  points: Float64Array;
  triangles: Uint32Array;
  /** Pairs of points, along the sides of cells. */
  edges: Uint32Array;
  /** From rows for `nodes` to rows for the points. */
  sample: (rows: Rows) => Rows;
}

/** Each of `used` once, ascending, and where each of `used` is in that list. */
function renumber(used: Uint32Array, nodeCount: number) {
  const slotOf = new Int32Array(nodeCount).fill(-1);
  for (const node of used) slotOf[node] = 0;
  const nodes: number[] = [];
  for (let node = 0; node < nodeCount; node++) {
    if (slotOf[node] === 0) slotOf[node] = nodes.push(node) - 1;
  }
  return { nodes: new Uint32Array(nodes), slots: used.map((node) => slotOf[node] ?? 0) };
}

function pointsOf({ points }: Volume, nodes: Uint32Array): Rows {
  const values = new Float64Array(3 * nodes.length);
  nodes.forEach((node, i) => {
    for (let k = 0; k < 3; k++) values[3 * i + k] = points[3 * node + k] ?? 0;
  });
  return { values, columns: 3 };
}

/** The faces that only one cell of `region` has, each as four flat triangles. */
export function surfaceOf(volume: Volume, region: number): Sheet {
  const { cells, regions } = volume;
  const nodeCount = volume.points.length / 3;
  // Two of its edges name a face, and an edge is named by the node in its middle.
  const keyOf = (face: number) => {
    const middle = (k: number) => cells[NODES * (face >> 2) + (FACES[face & 3]?.[k] ?? 0)] ?? 0;
    const [a, b, c] = [middle(3), middle(4), middle(5)];
    return Math.min(a, b, c) * nodeCount + Math.max(a, b, c);
  };
  const unmatched = new Map<number, number>();
  for (let face = 0; face < 4 * regions.length; face++) {
    if (regions[face >> 2] !== region) continue;
    const key = keyOf(face);
    if (!unmatched.delete(key)) unmatched.set(key, face);
  }
  const faces = [...unmatched.values()];
  const used = faces.flatMap(
    (face) => FACES[face & 3]?.map((k) => cells[NODES * (face >> 2) + k] ?? 0) ?? [],
  );
  const { nodes, slots } = renumber(new Uint32Array(used), nodeCount);
  const forEachFace = (pattern: number[]) =>
    new Uint32Array(faces.length * pattern.length).map(
      (_, i) => slots[6 * Math.floor(i / pattern.length) + (pattern[i % pattern.length] ?? 0)] ?? 0,
    );
  return {
    nodes,
    points: pointsOf(volume, nodes).values,
    triangles: forEachFace(QUARTERS.flat()),
    edges: forEachFace(FACE_OUTLINE),
    sample: (rows) => rows,
  };
}

export interface Plane {
  normal: Vector;
  /** Along the normal, from the origin. */
  height: number;
}

/** Barycentric coordinates. */
type Place = number[];

/**
 * The corners of a plane's section of a cell, in order, from the heights of its vertices over it.
 */
function sectionOf(heights: number[]): Place[] {
  const [above, below] = [true, false].map((side) =>
    [0, 1, 2, 3].filter((k) => (heights[k] ?? 0) >= 0 === side),
  ) as [number[], number[]];
  const corners = above.flatMap((a) =>
    below.map((b) => {
      const share = (heights[a] ?? 0) / ((heights[a] ?? 0) - (heights[b] ?? 0));
      return heights.map((_, k) => (k === a ? 1 - share : k === b ? share : 0));
    }),
  );
  return [...corners.slice(0, 2), ...corners.slice(2).reverse()];
}

/** A triangle divided `n` times along each side: its points' weights, its pieces and its sides. */
function lattice(n: number) {
  const weights: Vector[] = [];
  const triangles: number[] = [];
  const sides: [number[], number[], number[]] = [[], [], []];
  const index = (i: number, j: number) => j * (n + 1) - (j * (j - 1)) / 2 + i;
  for (let j = 0; j <= n; j++) {
    for (let i = 0; i + j <= n; i++) {
      weights.push([1 - (i + j) / n, i / n, j / n]);
      if (i + j < n) triangles.push(index(i, j), index(i + 1, j), index(i, j + 1));
      if (i + j < n - 1) triangles.push(index(i + 1, j), index(i + 1, j + 1), index(i, j + 1));
    }
    if (j === n) continue;
    sides[0].push(index(j, 0), index(j + 1, 0));
    sides[1].push(index(n - j, j), index(n - j - 1, j + 1));
    sides[2].push(index(0, j), index(0, j + 1));
  }
  return { weights, triangles, sides };
}

/** The quadratic shape functions at a weighted mean of three places. */
function putShapes(shapes: Float64Array, first: number, [a, b, c]: Place[], weights: Vector): void {
  const own = (k: number) =>
    weights[0] * (a?.[k] ?? 0) + weights[1] * (b?.[k] ?? 0) + weights[2] * (c?.[k] ?? 0);
  const [p, q, r, s] = [own(0), own(1), own(2), own(3)];
  shapes[first] = p * (2 * p - 1);
  shapes[first + 1] = q * (2 * q - 1);
  shapes[first + 2] = r * (2 * r - 1);
  shapes[first + 3] = s * (2 * s - 1);
  shapes[first + 4] = 4 * p * q;
  shapes[first + 5] = 4 * q * r;
  shapes[first + 6] = 4 * r * p;
  shapes[first + 7] = 4 * p * s;
  shapes[first + 8] = 4 * q * s;
  shapes[first + 9] = 4 * r * s;
}

/**
 * The triangles in which a plane meets the cells of a region, and which of their sides are a
 * cell's.
 */
function piecesOf({ points, cells, regions }: Volume, region: number, plane: Plane) {
  const heights = heightsOf(points, plane.normal);
  const heightOver = (cell: number, k: number) =>
    (heights[cells[NODES * cell + k] ?? 0] ?? 0) - plane.height;
  const pieces: { cell: number; corners: Place[]; outer: number[] }[] = [];
  for (let cell = 0; cell < regions.length; cell++) {
    if (regions[cell] !== region) continue;
    let above = 0;
    for (let k = 0; k < 4; k++) if (heightOver(cell, k) >= 0) above++;
    if (above % 4 === 0) continue;
    const [a = [], b = [], c = [], d] = sectionOf([0, 1, 2, 3].map((k) => heightOver(cell, k)));
    pieces.push({ cell, corners: [a, b, c], outer: d ? [0, 1] : [0, 1, 2] });
    if (d) pieces.push({ cell, corners: [a, c, d], outer: [1, 2] });
  }
  return pieces;
}

/** `slots` has the rows of each piece's nodes, and `shapes` their weights at each of its points. */
function interpolate(rows: Rows, slots: Uint32Array, shapes: Float64Array, perPiece: number): Rows {
  const { values, columns } = rows;
  const sampled = new Float64Array((columns * shapes.length) / NODES);
  for (let point = 0; point < shapes.length / NODES; point++) {
    const first = NODES * Math.floor(point / perPiece);
    for (let column = 0; column < columns; column++) {
      let sum = 0;
      for (let k = 0; k < NODES; k++) {
        sum +=
          (shapes[NODES * point + k] ?? 0) *
          (values[columns * (slots[first + k] ?? 0) + column] ?? 0);
      }
      sampled[columns * point + column] = sum;
    }
  }
  return { values: sampled, columns };
}

/** In a curved cell the cut bends with the cell, so that each value is drawn where it holds. */
export function cutOf(volume: Volume, region: number, plane: Plane): Sheet {
  const pieces = piecesOf(volume, region, plane);
  const divisions = Math.floor(Math.sqrt(CUT_TRIANGLES / pieces.length));
  const pattern = lattice(Math.max(2, Math.min(MOST_DIVISIONS, divisions)));
  const perPiece = pattern.weights.length;
  const shapes = new Float64Array(NODES * perPiece * pieces.length);
  const used = new Uint32Array(NODES * pieces.length);
  const [triangles, edges]: [number[], number[]] = [[], []];
  pieces.forEach(({ cell, corners, outer }, piece) => {
    const first = piece * perPiece;
    pattern.weights.forEach((weights, i) =>
      putShapes(shapes, NODES * (first + i), corners, weights),
    );
    for (let k = 0; k < NODES; k++) used[NODES * piece + k] = volume.cells[NODES * cell + k] ?? 0;
    for (const point of pattern.triangles) triangles.push(first + point);
    for (const side of outer) {
      for (const point of pattern.sides[side] ?? []) edges.push(first + point);
    }
  });
  const { nodes, slots } = renumber(used, volume.points.length / 3);
  const sample = (rows: Rows) => interpolate(rows, slots, shapes, perPiece);
  return {
    nodes,
    points: sample(pointsOf(volume, nodes)).values,
    triangles: new Uint32Array(triangles),
    edges: new Uint32Array(edges),
    sample,
  };
}
