// A quantity on quadratic triangles, and its value anywhere in them.
import type { Mesh } from "../field/mesh";
import { existsIn, type Quantity, type Rows, scalarsOf } from "../field/quantity";
import { type Coverage, NODE_ETA, NODE_XI } from "../field/raster";

/** `xi` and `eta` are the barycentric coordinates of the cell's second and third vertex. */
export function interpolate(
  { cells }: Mesh,
  { values, columns }: Rows,
  component: number,
  cell: number,
  xi: number,
  eta: number,
): number {
  const node = (k: number) => values[columns * (cells[6 * cell + k] ?? 0) + component] ?? 0;
  const rest = 1 - xi - eta;
  return (
    rest * (2 * rest - 1) * node(0) +
    xi * (2 * xi - 1) * node(1) +
    eta * (2 * eta - 1) * node(2) +
    4 * (rest * xi * node(3) + xi * eta * node(4) + eta * rest * node(5))
  );
}

/** ∂v/∂x − ∂u/∂y at each node, as the mean over the fluid cells that meet there. */
function vorticityOf(mesh: Mesh, points: Float64Array, velocity: Rows): Float64Array {
  const sums = new Float64Array(points.length / 2);
  const counts = new Uint16Array(sums.length);
  const places = { values: points, columns: 2 };
  mesh.cells.forEach((node, i) => {
    const cell = Math.floor(i / 6);
    if (mesh.regions[cell] !== 0) return;
    const [xi, eta] = [NODE_XI[i % 6] ?? 0, NODE_ETA[i % 6] ?? 0];
    // A central difference of a quadratic is exact.
    const slope = (rows: Rows, component: number, byXi: number) =>
      interpolate(mesh, rows, component, cell, xi + byXi, eta + 1 - byXi) -
      interpolate(mesh, rows, component, cell, xi - byXi, eta - 1 + byXi);
    const bracket = (rows: Rows, component: number, axis: number) =>
      slope(rows, component, 1) * slope(places, axis, 0) -
      slope(rows, component, 0) * slope(places, axis, 1);
    const curl = (bracket(velocity, 1, 1) + bracket(velocity, 0, 0)) / bracket(places, 0, 1);
    sums[node] = (sums[node] ?? 0) + curl;
    counts[node] = (counts[node] ?? 0) + 1;
  });
  return sums.map((sum, node) => sum / (counts[node] ?? 0));
}

export class NodalField {
  readonly rows: Rows;
  private readonly part: number | "length";

  /** `points` is where the nodes truly are, if the mesh has moved. */
  constructor(
    private readonly mesh: Mesh,
    readonly quantity: Quantity,
    rows: Rows,
    points = mesh.points,
  ) {
    const { part } = quantity;
    this.rows = part === "curl" ? { values: vorticityOf(mesh, points, rows), columns: 1 } : rows;
    this.part = part === "curl" ? 0 : part;
  }

  /** NaN where there is none. */
  inCell(cell: number, xi: number, eta: number): number {
    const { mesh, rows, part, quantity } = this;
    if (cell < 0 || quantity.where === "wall" || !existsIn(quantity, mesh.regions[cell]))
      return NaN;
    if (part !== "length") return interpolate(mesh, rows, part, cell, xi, eta);
    const x = interpolate(mesh, rows, 0, cell, xi, eta);
    const y = interpolate(mesh, rows, 1, cell, xi, eta);
    return Math.sqrt(x * x + y * y);
  }

  at({ cell, xi, eta }: Coverage, pixel: number): number {
    return this.inCell(cell[pixel] ?? -1, xi[pixel] ?? 0, eta[pixel] ?? 0);
  }

  /** For each node; NaN where there is none. */
  atNodes(wallNodes: Iterable<number> = []): Float64Array {
    const { mesh, quantity } = this;
    const all = scalarsOf(this.rows, quantity.part === "curl" ? 0 : quantity.part);
    const kept = new Float64Array(all.length).fill(NaN);
    const nodes =
      quantity.where === "wall"
        ? wallNodes
        : mesh.cells.filter((_, i) => existsIn(quantity, mesh.regions[Math.floor(i / 6)]));
    for (const node of nodes) kept[node] = all[node] ?? NaN;
    return kept;
  }
}
