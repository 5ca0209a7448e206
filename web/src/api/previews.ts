// What dry runs and previews answer; proto/openapi.json is the reference.
import type { JsonObject } from "../base/json";
import type { Message } from "./types";

export interface Figures {
  unknowns: number;
  cells: number;
  extent: number[];
  max_speed: number;
  reynolds: number | null;
  memory_bytes: number;
  warnings: Message[];
}

export interface Verdict extends Figures {
  spec: JsonObject;
}

export interface MeshDrawing {
  dimension: number;
  points: number[][];
  /** In 3D, the faces that are outer or named. */
  triangles: number[][];
  regions: Record<string, number[]>;
  boundaries: Record<string, number[][]>;
  /** Known only of a spec that has no faults. */
  solid?: number[];
}

export interface Signal {
  t: number[];
  values: number[];
}

export interface Waveform {
  sample_count: number;
  period: number | null;
  mean: number | null;
  samples: Signal;
  curve: Signal;
}

export interface Inputs {
  parameters: Record<string, number>;
  waveforms: Record<string, Waveform>;
}
