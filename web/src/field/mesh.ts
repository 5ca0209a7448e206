// A mesh in flat arrays, and what follows from a plane one's connectivity.

export interface Mesh {
  /** x and y of each node. */
  points: Float64Array;
  /** Three vertices, then for quadratic cells the middles of sides 0-1, 1-2 and 2-0. */
  cells: Int32Array;
  nodesPerCell: 3 | 6;
  /** One number for each cell. */
  regions: Int32Array;
}

/** Quadratic tetrahedra: four vertices, then the middles of 0-1, 1-2, 2-0, 0-3, 1-3 and 2-3. */
export interface Volume extends Omit<Mesh, "nodesPerCell"> {
  nodesPerCell: 10;
}

export interface Walls {
  names: string[];
  /** The vertices of each side, then its middles. */
  sides: Int32Array;
  /** For each side, an index into `names`. */
  boundary: Int32Array;
}

export interface Bounds {
  left: number;
  right: number;
  bottom: number;
  top: number;
}

export function boundsOf(points: Float64Array): Bounds {
  const bounds = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
  for (let i = 0; i < points.length; i += 2) {
    const x = points[i] ?? 0;
    const y = points[i + 1] ?? 0;
    bounds.left = Math.min(bounds.left, x);
    bounds.right = Math.max(bounds.right, x);
    bounds.bottom = Math.min(bounds.bottom, y);
    bounds.top = Math.max(bounds.top, y);
  }
  return bounds;
}

/** The edges of the domain and between its regions, as a flat list of pairs of nodes. */
export function outlineOf({ points, cells, nodesPerCell, regions }: Mesh): number[] {
  const unmatched = new Map<number, { region: number; segments: number[] }>();
  for (let cell = 0; cell < regions.length; cell++) {
    const node = (k: number) => cells[cell * nodesPerCell + k] ?? 0;
    const region = regions[cell] ?? 0;
    for (let side = 0; side < 3; side++) {
      const from = node(side);
      const to = node((side + 1) % 3);
      const key = Math.min(from, to) * points.length + Math.max(from, to);
      const segments = nodesPerCell === 3 ? [from, to] : [from, node(3 + side), node(3 + side), to];
      if (unmatched.get(key)?.region === region) unmatched.delete(key);
      else unmatched.set(key, { region, segments });
    }
  }
  return [...unmatched.values()].flatMap(({ segments }) => segments);
}

/** `points` moved by `scale` times a field of three components. */
export function deform(points: Float64Array, displacement: Float64Array, scale: number) {
  return points.map((x, i) => x + scale * (displacement[3 * (i >> 1) + (i & 1)] ?? 0));
}
