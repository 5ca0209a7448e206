// What a view in 3D shows, apart from how it is drawn.
import type { Vector } from "./geometry";

export interface Part {
  /** x, y and z of each point. */
  points: Float64Array;
  triangles: Uint32Array;
  /** The name of a colour in styles/theme.css, for wherever there is no shade. */
  colour: string;
  /** Each point's place in `palette`, from 0 to 1. A triangle with a NaN has no shade. */
  shades?: Float32Array;
  /** Pixels, as `packColour` gives them. */
  palette?: Int32Array;
  /** Pairs of points, to draw lines between. */
  edges?: Uint32Array;
  /** Written beside the part. */
  name?: string;
  opacity?: number;
  /** Without lighting, so that its colours are exactly the palette's. */
  unlit?: boolean;
}

/** A place on a part. */
export interface Hit {
  part: Part;
  at: Vector;
  /** The points of the triangle there, and their weights. */
  corners: Vector;
  weights: Vector;
}
