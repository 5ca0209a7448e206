// What the API answers; proto/openapi.json is the reference.
import type { JsonObject } from "../base/json";

export const STATES = ["running", "queued", "succeeded", "failed", "cancelled"] as const;
export type State = (typeof STATES)[number];

export const FIELDS = ["velocity", "pressure", "displacement"] as const;
export type Field = (typeof FIELDS)[number];

export interface Message {
  code: string;
  message: string;
}

export interface Job {
  id: string;
  name: string | null;
  owner: string;
  state: State;
  progress: number;
  queue_position: number | null;
  waiting: Message | null;
  seconds_left: number | null;
  created_at: string;
  started_at: string | null;
  finished_at: string | null;
  tags: string[];
  ranks: number;
  error: Message | null;
  spec: JsonObject;
}

export interface JobPage {
  jobs: Job[];
  next: string | null;
}

export interface Session {
  accounts: boolean;
  user: string | null;
  admin: boolean;
}

export interface Fault {
  pointer: string;
  detail: string;
}

export interface MeshDrawing {
  points: [number, number][];
  triangles: [number, number, number][];
  regions: Record<string, number[]>;
  boundaries: Record<string, [number, number][]>;
}

/** A number that is not finite arrives as null. */
type Real = number | null;
export type PerField = Partial<Record<Field, Real>>;

export interface StepEvent {
  type: "step";
  step: number;
  t: number;
  dt: number;
  order: number;
  accepted: boolean;
  forced: boolean;
  estimate: Real;
  estimate_implicit?: Real;
  errors: PerField;
  allowed?: PerField;
  norms?: PerField;
  accuracy?: PerField;
  reference_errors?: PerField;
  monitors?: Record<string, Real | Real[]>;
  newton_iterations: number;
  wall_seconds: number;
  /** Why the attempt has no solution. */
  failure?: string;
}

export type RunEvent = { id: number } & (
  | StepEvent
  | { type: "start"; unknowns: number; cells: number }
  | { type: "snapshot"; index: number; t: number }
  | ({ type: "warning" } & Message)
  | { type: "resumed"; step: number; t: number; pass?: number }
  | { type: "summary"; wall_seconds: number }
  | ({ type: "error"; t: Real } & Message)
);

export function isActive(job: Job): boolean {
  return job.state === "queued" || job.state === "running";
}

export function jobTitle(job: Job): string {
  return job.name?.trim() ? job.name : `Job ${job.id}`;
}
