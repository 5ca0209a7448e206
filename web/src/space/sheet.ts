// Triangles through a volume of quadratic tetrahedra: its surface, or a plane cut.
import type { Volume } from "../field/mesh";
import type { Rows } from "../field/quantity";
import { QUARTERS } from "../field/raster";
import { heightsOf, type Vector } from "./geometry";

const NODES = 10;
const EDGES = [
  [0, 1],
  [1, 2],
  [2, 0],
  [0, 3],
  [1, 3],
  [2, 3],
] as const;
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
function renumber(used: number[], nodeCount: number): { nodes: Uint32Array; slots: Uint32Array } {
  const slotOf = new Int32Array(nodeCount).fill(-1);
  for (const node of used) slotOf[node] = 0;
  const nodes: number[] = [];
  slotOf.forEach((mark, node) => {
    if (mark === 0) slotOf[node] = nodes.push(node) - 1;
  });
  const slots = new Uint32Array(used).map((node) => slotOf[node] ?? 0);
  return { nodes: Uint32Array.from(nodes), slots };
}

function pointsOf({ points }: Volume, nodes: Uint32Array): Rows {
  const values = new Float64Array(3 * nodes.length);
  nodes.forEach((node, i) => values.set(points.subarray(3 * node, 3 * node + 3), 3 * i));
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
  const { nodes, slots } = renumber(
    faces.flatMap((face) => FACES[face & 3]?.map((k) => cells[NODES * (face >> 2) + k] ?? 0) ?? []),
    nodeCount,
  );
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

/** The corners of a plane's section of a cell, in order, from the heights of its vertices over it. */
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

/** The quadratic shape functions at a place. */
function putShapes(shapes: Float64Array, first: number, place: Place): void {
  place.forEach((own, k) => (shapes[first + k] = own * (2 * own - 1)));
  EDGES.forEach(([a, b], k) => (shapes[first + 4 + k] = 4 * (place[a] ?? 0) * (place[b] ?? 0)));
}

/** The triangles in which a plane meets the cells of a region, and which of their sides are a cell's. */
function piecesOf({ points, cells, regions }: Volume, region: number, plane: Plane) {
  const heights = heightsOf(points, plane.normal);
  const pieces: { cell: number; corners: Place[]; outer: number[] }[] = [];
  for (let cell = 0; cell < regions.length; cell++) {
    if (regions[cell] !== region) continue;
    const height = (k: number) => (heights[cells[NODES * cell + k] ?? 0] ?? 0) - plane.height;
    let above = 0;
    for (let k = 0; k < 4; k++) above += Number(height(k) >= 0);
    if (above % 4 === 0) continue;
    const [a = [], b = [], c = [], d] = sectionOf([0, 1, 2, 3].map(height));
    pieces.push({ cell, corners: [a, b, c], outer: d ? [0, 1] : [0, 1, 2] });
    if (d) pieces.push({ cell, corners: [a, c, d], outer: [1, 2] });
  }
  return pieces;
}

/** In a curved cell the cut bends with the cell, so that each value is drawn where it holds. */
export function cutOf(volume: Volume, region: number, plane: Plane): Sheet {
  const pieces = piecesOf(volume, region, plane);
  const divisions = Math.floor(Math.sqrt(CUT_TRIANGLES / pieces.length));
  const pattern = lattice(Math.max(2, Math.min(MOST_DIVISIONS, divisions)));
  const perPiece = pattern.weights.length;
  const shapes = new Float64Array(NODES * perPiece * pieces.length);
  const [used, triangles, edges]: [number[], number[], number[]] = [[], [], []];
  pieces.forEach(({ cell, corners: [a = [], b = [], c = []], outer }, piece) => {
    const first = piece * perPiece;
    pattern.weights.forEach(([u, v, w], i) => {
      const place = a.map((own, k) => u * own + v * (b[k] ?? 0) + w * (c[k] ?? 0));
      putShapes(shapes, NODES * (first + i), place);
    });
    for (let k = 0; k < NODES; k++) used.push(volume.cells[NODES * cell + k] ?? 0);
    for (const point of pattern.triangles) triangles.push(first + point);
    for (const side of outer)
      for (const point of pattern.sides[side] ?? []) edges.push(first + point);
  });
  const { nodes, slots } = renumber(used, volume.points.length / 3);

  const sample = ({ values, columns }: Rows): Rows => {
    const sampled = new Float64Array(columns * perPiece * pieces.length);
    for (let i = 0; i < sampled.length; i++) {
      const point = Math.floor(i / columns);
      const firstSlot = NODES * Math.floor(point / perPiece);
      let sum = 0;
      for (let k = 0; k < NODES; k++) {
        const value = values[columns * (slots[firstSlot + k] ?? 0) + (i % columns)] ?? NaN;
        sum += (shapes[NODES * point + k] ?? 0) * value;
      }
      sampled[i] = sum;
    }
    return { values: sampled, columns };
  };
  return {
    nodes,
    points: sample(pointsOf(volume, nodes)).values,
    triangles: Uint32Array.from(triangles),
    edges: Uint32Array.from(edges),
    sample,
  };
}
