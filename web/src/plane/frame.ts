// All that is needed to draw one quantity of one snapshot in the plane.
import { deform, type Mesh } from "../field/mesh";
import type { Rows } from "../field/quantity";
import { arrayIn, type Choice } from "../field/view";
import { NodalField } from "./nodal";

interface Wish extends Choice {
  mesh: Mesh;
  streamlines: boolean;
}

export interface Frame extends Wish {
  field: NodalField;
  /** At the nodes; NaN where there is none. */
  values: Float64Array;
  /** Where the nodes truly are. */
  points: Float64Array;
  displacement?: Float64Array;
  /** With streamlines. */
  velocity?: Rows;
}

export async function loadFrame(wish: Wish): Promise<Frame> {
  const { store, mesh, walls, source, quantity, streamlines } = wish;
  const read = (name: string | undefined) => (name ? store.readField(source, name) : undefined);
  const rows = await store.readField(source, quantity.array);
  const displacement = (await read(arrayIn(source, "displacement")))?.values;
  const velocity = streamlines ? await read(arrayIn(source, "velocity")) : undefined;
  const points = displacement ? deform(mesh.points, displacement, 1) : mesh.points;
  const field = new NodalField(mesh, quantity, rows, points);
  return { ...wish, field, values: field.atNodes(walls?.sides), points, displacement, velocity };
}
