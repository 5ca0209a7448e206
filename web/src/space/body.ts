// A job's mesh in space, with the sheets that have been made of it.
import type { Volume } from "../field/mesh";
import { type Bearings, bearingsOf } from "./geometry";
import { cutOf, type Plane, type Sheet, surfaceOf } from "./sheet";

/** A sheet for the fluid and, if there is one, a second for the solid. */
export type Sheets = Sheet[];

export class Body {
  readonly surfaces: Sheets;
  /** Of all surfaces. */
  readonly points: Float64Array;
  readonly bearings: Bearings;
  private lastCut?: { plane: Plane; sheets: Sheets };

  constructor(private readonly volume: Volume) {
    const fluid = surfaceOf(volume, 0);
    this.surfaces = volume.regions.includes(1) ? [fluid, surfaceOf(volume, 1)] : [fluid];
    this.points = Float64Array.from(this.surfaces.flatMap(({ points }) => [...points]));
    this.bearings = bearingsOf(fluid.points, fluid.triangles);
  }

  /** The same sheets for the same plane, so that their values are fetched once. */
  cut(plane: Plane): Sheets {
    if (this.lastCut?.plane !== plane) {
      const sheets = this.surfaces.map((_, region) => cutOf(this.volume, region, plane));
      this.lastCut = { plane, sheets };
    }
    return this.lastCut.sheets;
  }
}
