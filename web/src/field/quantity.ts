// What can be shown of a job's fields.
import {
  interpolateCividis,
  interpolateInferno,
  interpolatePlasma,
  interpolateRdBu,
  interpolateViridis,
} from "d3-scale-chromatic";

export interface Quantity {
  title: string;
  /** Its name in snapshots.json, among a snapshot's arrays or the average's. */
  array: string;
  /** A scalar is its own component 0. */
  part: 0 | 1 | 2 | "length" | "curl";
  where: "everywhere" | "fluid" | "solid" | "wall";
  /** Perceptually uniform, and still in order for colour-blind readers. */
  colours: (fraction: number) => string;
  /** Its colours are centred on zero. */
  signed?: boolean;
  /** The share of the nodes that may lie far beyond the rest, and is left out of the range. */
  spikes?: number;
  /** Has a button of its own. */
  common?: boolean;
}

const SIGNED = { colours: (fraction: number) => interpolateRdBu(1 - fraction), signed: true };
const VELOCITY = { array: "velocity", where: "everywhere" } as const;
const SPEED = { ...VELOCITY, part: "length", colours: interpolateViridis } as const;
const PRESSURE = { part: 0, where: "fluid", colours: interpolatePlasma } as const;
const ON_WALL = { part: 0, where: "wall", colours: interpolateViridis } as const;

/** By their names in the address. */
const QUANTITIES: Record<string, Quantity> = {
  speed: { ...SPEED, title: "Speed", common: true },
  velocity_x: { ...VELOCITY, ...SIGNED, title: "Velocity x", part: 0 },
  velocity_y: { ...VELOCITY, ...SIGNED, title: "Velocity y", part: 1 },
  velocity_z: { ...VELOCITY, ...SIGNED, title: "Velocity z", part: 2 },
  vorticity: {
    ...VELOCITY,
    ...SIGNED,
    title: "Vorticity",
    part: "curl",
    where: "fluid",
    spikes: 0.05,
  },
  pressure: { ...PRESSURE, title: "Pressure", array: "pressure", common: true },
  displacement: {
    title: "Displacement",
    array: "displacement",
    part: "length",
    where: "solid",
    // Its black end would vanish on a dark page.
    colours: (fraction) => interpolateInferno(0.15 + 0.85 * fraction),
    common: true,
  },
  wall_shear: {
    ...ON_WALL,
    title: "Wall shear",
    array: "wall_shear",
    part: "length",
    common: true,
  },
  tawss: { ...ON_WALL, title: "TAWSS", array: "tawss", common: true },
  osi: { ...ON_WALL, title: "OSI", array: "osi", colours: interpolateCividis },
  rrt: { ...ON_WALL, title: "RRT", array: "rrt", colours: interpolateCividis, spikes: 0.05 },
  mean_speed: { ...SPEED, title: "Speed of the mean flow", array: "mean_velocity" },
  mean_pressure: { ...PRESSURE, title: "Mean pressure", array: "mean_pressure" },
};

export type Geometry = "plane" | "revolved" | "space";

const VARIANTS: Record<Geometry, Record<string, Partial<Quantity>>> = {
  plane: {},
  revolved: { velocity_x: { title: "Axial velocity" }, velocity_y: { title: "Radial velocity" } },
  // The shear on the sharp edge of a junction would leave the rest of a vessel in one colour.
  space: { wall_shear: { spikes: 0.01 }, tawss: { spikes: 0.01 } },
};

/** Those that a job with these arrays has. */
export function quantitiesOf(arrays: string[], geometry: Geometry): Map<string, Quantity> {
  const foreign = geometry === "space" ? "curl" : 2;
  return new Map(
    Object.entries(QUANTITIES)
      .filter(([, { array, part }]) => arrays.includes(array) && part !== foreign)
      .map(([name, quantity]) => [name, { ...quantity, ...VARIANTS[geometry][name] }]),
  );
}

/** A cell's region is 1 in a solid and 0 in the fluid. */
export function existsIn({ where }: Quantity, region: number | undefined): boolean {
  return where === "everywhere" || (where === "solid") === (region === 1);
}

/** Numbers in rows of one, or of three for a vector. */
export interface Rows {
  values: Float64Array;
  columns: number;
}

/** A component or the length of each row. */
export function scalarsOf({ values, columns }: Rows, part: Quantity["part"]): Float64Array {
  const scalars = new Float64Array(values.length / columns);
  for (let i = 0; i < scalars.length; i++) {
    const at = (k: number) => values[columns * i + k] ?? NaN;
    scalars[i] =
      typeof part === "number" ? at(part) : Math.sqrt(at(0) ** 2 + at(1) ** 2 + at(2) ** 2);
  }
  return scalars;
}
