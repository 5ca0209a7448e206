// Finds the cell under each pixel, and the place within it. Needs no GPU, and a mesh that does not
// move is rasterised once for all its snapshots.
import type { Mesh } from "./mesh";

export interface Coverage {
  width: number;
  height: number;
  /** -1 outside the mesh. */
  cell: Int32Array;
  /** The barycentric coordinates of the cell's second and third vertex. */
  xi: Float32Array;
  eta: Float32Array;
}

type Corners = readonly [number, number, number];

export const NODE_XI = [0, 1, 0, 0.5, 0.5, 0];
export const NODE_ETA = [0, 0, 1, 0, 0.5, 0.5];
const WHOLE: Corners[] = [[0, 1, 2]];
// Four straight pieces follow a curved or bent quadratic cell.
export const QUARTERS: Corners[] = [
  [0, 3, 5],
  [3, 1, 4],
  [5, 4, 2],
  [3, 4, 5],
];
// Lets neighbours overlap by a rounding error rather than leave a pixel between them.
const SLACK = -1e-9;

function fillPiece(into: Coverage, mesh: Mesh, pixels: Float64Array, cell: number, at: Corners) {
  const first = cell * mesh.nodesPerCell;
  const a = 2 * (mesh.cells[first + at[0]] ?? 0);
  const b = 2 * (mesh.cells[first + at[1]] ?? 0);
  const c = 2 * (mesh.cells[first + at[2]] ?? 0);
  // Shifted so that the centres of pixels lie at whole numbers.
  const ax = (pixels[a] ?? 0) - 0.5,
    ay = (pixels[a + 1] ?? 0) - 0.5;
  const bx = (pixels[b] ?? 0) - 0.5,
    by = (pixels[b + 1] ?? 0) - 0.5;
  const cx = (pixels[c] ?? 0) - 0.5,
    cy = (pixels[c + 1] ?? 0) - 0.5;
  const left = Math.max(0, Math.ceil(Math.min(ax, bx, cx)));
  const right = Math.min(into.width - 1, Math.floor(Math.max(ax, bx, cx)));
  const top = Math.max(0, Math.ceil(Math.min(ay, by, cy)));
  const bottom = Math.min(into.height - 1, Math.floor(Math.max(ay, by, cy)));
  if (left > right || top > bottom) return;

  const perArea = 1 / ((bx - ax) * (cy - ay) - (cx - ax) * (by - ay));
  const xi = NODE_XI[at[0]] ?? 0,
    eta = NODE_ETA[at[0]] ?? 0;
  const xiToB = (NODE_XI[at[1]] ?? 0) - xi,
    etaToB = (NODE_ETA[at[1]] ?? 0) - eta;
  const xiToC = (NODE_XI[at[2]] ?? 0) - xi,
    etaToC = (NODE_ETA[at[2]] ?? 0) - eta;
  for (let y = top; y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const toB = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) * perArea;
      const toC = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) * perArea;
      if (!(toB >= SLACK && toC >= SLACK && 1 - toB - toC >= SLACK)) continue;
      const pixel = y * into.width + x;
      into.cell[pixel] = cell;
      into.xi[pixel] = xi + toB * xiToB + toC * xiToC;
      into.eta[pixel] = eta + toB * etaToB + toC * etaToC;
    }
  }
}

/** `pixels` holds the nodes' positions in the picture, and `reflected` those in a mirror image. */
export function rasterise(
  mesh: Mesh,
  pixels: Float64Array,
  width: number,
  height: number,
  reflected?: Float64Array,
) {
  const count = width * height;
  const coverage: Coverage = {
    width,
    height,
    cell: new Int32Array(count).fill(-1),
    xi: new Float32Array(count),
    eta: new Float32Array(count),
  };
  const pieces = mesh.nodesPerCell === 6 ? QUARTERS : WHOLE;
  for (let cell = 0; cell < mesh.regions.length; cell++) {
    for (const piece of pieces) {
      fillPiece(coverage, mesh, pixels, cell, piece);
      if (reflected) fillPiece(coverage, mesh, reflected, cell, piece);
    }
  }
  return coverage;
}

/** Whether a pixel is the first of its cell, coming from the left or from above. */
export function isOnCellEdge({ cell, width }: Coverage, pixel: number): boolean {
  return cell[pixel] !== cell[pixel - 1] || cell[pixel] !== cell[pixel - width];
}
