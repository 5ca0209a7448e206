// What the API answers about studies; proto/openapi.json is the reference.
import type { JsonObject } from "../base/json";
import type { Figures } from "./previews";
import type { Message, State } from "./types";

export interface StudyHead {
  id: string;
  name: string;
  owner: string;
  state: State;
  progress: number;
  size: number;
  counts: Record<State, number>;
  created_at: string;
  pointers: string[];
  mesh_study: boolean;
}

export interface Member {
  id: string;
  values: JsonObject;
  cells: number;
  end: number | null;
  state: State;
  progress: number;
  waiting: Message | null;
  error: Message | null;
  warnings: Message[] | null;
  accuracy: number | null;
  monitors: JsonObject | null;
  monitor_errors: JsonObject | null;
  average: JsonObject | null;
  periodic: JsonObject | null;
}

export interface Gci {
  verdict: string;
  converges: boolean;
  message: string;
  /** The finest mesh's first. */
  values: number[];
  order: number | null;
  extrapolated: number | null;
  gci: number | null;
  band: number | null;
}

export interface Convergence {
  jobs: string[];
  cells: number[];
  ratios: number[];
  message: string | null;
  /** By channel, and then by statistic; the number is `time_error`. */
  monitors: Record<string, Record<string, Gci | number | null>>;
}

export interface Study extends StudyHead {
  members: Member[];
  convergence: Convergence | null;
}

export interface StudyPage {
  studies: StudyHead[];
  next: string | null;
}

export interface StudyVerdict {
  pointers: string[];
  mesh_study: boolean;
  members: (Figures & { values: JsonObject })[];
}
