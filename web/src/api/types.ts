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
  /** Null for a steady job. */
  end: number | null;
  queue_position: number | null;
  waiting: Message | null;
  seconds_left: number | null;
  created_at: string;
  started_at: string | null;
  finished_at: string | null;
  tags: string[];
  ranks: number;
  disk_bytes: number | null;
  study: string | null;
  varied: JsonObject | null;
  error: Message | null;
  warnings: Message[] | null;
  summary: JsonObject | null;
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

export interface Account {
  bytes: number;
  jobs: number;
  meshes: number;
  mesh_bytes: number;
  quota_bytes: number | null;
}

export interface Usage {
  users: Record<string, Account>;
  total: Account;
  free_bytes: number;
}

/** A number that is not finite arrives as null. */
type Real = number | null;
export type PerField = Partial<Record<Field, Real>>;

export type Reading = Real | Real[];
type PerMonitor = Partial<Record<string, Reading>>;

export type Statistic = "final" | "min" | "max" | "mean" | "amplitude" | "frequency";
type Spread = Record<"min" | "mean" | "max", Real>;

export interface SummaryEvent {
  type: "summary";
  wall_seconds: number;
  monitors?: Partial<Record<string, Partial<Record<Statistic, Reading>>>>;
  monitor_errors?: PerMonitor;
  accuracy?: PerField;
  average?: { from: number; to: number; walls?: Record<string, { tawss: Spread; osi: Spread }> };
  steady?: { iterations: number; change: Real; stability: string };
  periodic?: { converged: boolean; cycles: number; difference: Real; window: [number, number] };
}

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
  errors_implicit?: PerField;
  allowed?: PerField;
  norms?: PerField;
  accuracy?: PerField;
  reference_errors?: PerField;
  monitors?: PerMonitor;
  monitor_errors?: PerMonitor;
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
  | { type: "iteration"; iteration: number; stage: string; change?: Real; doubt?: Real }
  | { type: "cycle"; cycle: number; t: number; difference: Real; differences?: PerField }
  | SummaryEvent
  | ({ type: "error"; t: Real } & Message)
);

export function isActive({ state }: { state: State }): boolean {
  return state === "queued" || state === "running";
}

export function jobTitle(job: Job): string {
  return job.name?.trim() ? job.name : `Job ${job.id}`;
}
