// The shapes of a spec's geometry as outlines, to sketch it before any mesh exists.
import { isObject, type Json, type JsonObject, numberAt, stringAt, valueAt } from "../base/json";

const CIRCLE_SIDES = 96;
const BODIES = ["box", "cylinder", "sphere", "revolve"];

export interface Outline {
  /** fluid, solid or hole. */
  kind: string;
  /** Each side's two nodes, and its name if it has one. */
  sides: { nodes: [number, number]; name: string | undefined }[];
}

export interface Sketch {
  /** x and y of each node. */
  points: Float64Array;
  outlines: Outline[];
}

const listed = (value: Json | undefined) => (Array.isArray(value) ? value : []);

const shapesOf = (spec: JsonObject) => listed(valueAt(spec, "mesh", "geometry")).filter(isObject);

export const isAxisymmetric = (spec: JsonObject) => valueAt(spec, "mesh", "axisymmetric") === true;

/** The names that a 3D geometry gives to its faces; undefined for any other mesh. */
export function faceNamesOf(spec: JsonObject): string[] | undefined {
  const shapes = shapesOf(spec);
  if (!shapes.some((shape) => BODIES.some((body) => body in shape))) return undefined;
  const names = shapes.flatMap((shape) => [...listed(shape.sides), shape.name]);
  return [...new Set(names.filter((name) => typeof name === "string"))];
}

/** x and y of each corner; NaN for what is neither a number nor a parameter. */
function cornersOf(shape: JsonObject, spec: JsonObject): number[][] {
  const read = (value: Json | undefined) =>
    (typeof value === "string" ? numberAt(spec, "parameters", value) : numberAt(value)) ?? NaN;
  const pair = (value: Json | undefined) => [0, 1].map((axis) => read(listed(value)[axis]));
  if (!shape.circle) return listed(shape.polygon).map(pair);
  const [x = NaN, y = NaN] = pair(valueAt(shape, "circle", "center"));
  const radius = read(valueAt(shape, "circle", "radius"));
  return Array.from({ length: CIRCLE_SIDES }, (_, i) => {
    const angle = (2 * Math.PI * i) / CIRCLE_SIDES;
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  });
}

/** Undefined if there is no geometry, or if only the server could work out its coordinates. */
export function sketchOf(spec: JsonObject): Sketch | undefined {
  const corners: number[][] = [];
  // A hole may reach across the axis, where there is nothing to draw.
  const lowest = isAxisymmetric(spec) ? 0 : -Infinity;
  const outlines = shapesOf(spec).map((shape): Outline => {
    const own = cornersOf(shape, spec).map(([x = NaN, y = NaN]) => [x, Math.max(y, lowest)]);
    const isOnAxis = (i: number) => [i, (i + 1) % own.length].every((k) => own[k]?.[1] === lowest);
    const first = corners.length;
    corners.push(...own);
    return {
      kind: stringAt(shape, "as") ?? "fluid",
      sides: own.map((_, i) => ({
        nodes: [first + i, first + ((i + 1) % own.length)],
        name:
          stringAt(listed(shape.sides)[i]) ?? (isOnAxis(i) ? undefined : stringAt(shape, "name")),
      })),
    };
  });
  const points = Float64Array.from(corners.flat());
  return corners.length >= 3 && points.every(Number.isFinite) ? { points, outlines } : undefined;
}
