// All that is needed to draw one quantity of one snapshot in space.
import type { Walls } from "../field/mesh";
import { existsIn, scalarsOf } from "../field/quantity";
import { arrayIn, type Choice } from "../field/view";
import type { Body } from "./body";
import type { Plane, Sheet } from "./sheet";

interface Wish extends Choice {
  body: Body;
  /** Without one, the surface is coloured. */
  plane?: Plane;
}

export interface Layer {
  sheet: Sheet;
  role: "surface" | "cut" | "ghost";
  /** At the sheet's points, if the quantity exists there; NaN where it does not. */
  values?: Float64Array;
  displacement?: Float64Array;
}

export interface Frame extends Wish {
  layers: Layer[];
}

const wallNodes = new WeakMap<Walls, Set<number>>();

function keepOnWalls(values: Float64Array, { nodes }: Sheet, walls: Walls): Float64Array {
  const onWall = wallNodes.get(walls) ?? new Set(walls.sides);
  wallNodes.set(walls, onWall);
  return values.map((value, i) => (onWall.has(nodes[i] ?? -1) ? value : NaN));
}

async function loadLayer(
  wish: Wish,
  sheet: Sheet,
  region: number,
  role: Layer["role"],
): Promise<Layer> {
  const { store, source, quantity, walls } = wish;
  const read = async (name: string) =>
    sheet.sample(await store.readField(source, name, sheet.nodes));
  const moves = arrayIn(source, "displacement");
  const displacement = moves ? (await read(moves)).values : undefined;
  // On a cut a solid stays grey under the velocity, or it would pass for fluid at rest.
  const coloured = role !== "ghost" && region === Number(quantity.where === "solid");
  if (!coloured) return { sheet, role, displacement };
  const values = scalarsOf(await read(quantity.array), quantity.part);
  const masked = walls && quantity.where === "wall" ? keepOnWalls(values, sheet, walls) : values;
  return { sheet, role, displacement, values: masked };
}

export async function loadFrame(wish: Wish): Promise<Frame> {
  const { body, plane, quantity } = wish;
  const cuts = plane ? body.cut(plane) : [];
  const layers = await Promise.all([
    ...cuts.map((sheet, region) => loadLayer(wish, sheet, region, "cut")),
    ...body.surfaces.map((sheet, region) =>
      loadLayer(wish, sheet, region, !plane && existsIn(quantity, region) ? "surface" : "ghost"),
    ),
  ]);
  return { ...wish, layers };
}
