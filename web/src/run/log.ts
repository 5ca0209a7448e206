// A job's events, folded into columns that plots can read.
import {
  type Field,
  FIELDS,
  type Message,
  type PerField,
  type RunEvent,
  type Reading,
  type StepEvent,
  type SummaryEvent,
} from "../api/types";
import { lowerBound } from "../base/numbers";

/** Columns of equal length by name, in which NaN stands for a missing value. */
export class Table {
  private readonly columns = new Map<string, number[]>();
  length = 0;

  /** Sets a value in the row that `endRow` will finish. */
  put(name: string, value: number | null | undefined): void {
    if (typeof value !== "number") return;
    let column = this.columns.get(name);
    if (!column) this.columns.set(name, (column = Array.from({ length: this.length }, () => NaN)));
    column.push(value);
  }

  endRow(): void {
    this.length++;
    for (const column of this.columns.values()) if (column.length < this.length) column.push(NaN);
  }

  /** Keeps the rows in which an ascending column is below `limit`. */
  keepBelow(name: string, limit: number): void {
    this.length = lowerBound(this.column(name), limit);
    for (const column of this.columns.values()) column.length = this.length;
  }

  has(name: string): boolean {
    return this.columns.has(name);
  }

  column(name: string): readonly number[] {
    return this.columns.get(name) ?? [];
  }

  last(name: string): number | undefined {
    return this.column(name).at(-1);
  }
}

export interface Warning extends Message {
  /** The step of the attempt that came before it. */
  step: number;
}

const AXES = ["x", "y", "z"] as const;
export type Component = "value" | (typeof AXES)[number];

export function monitorColumn(name: string, component: Component): string {
  return `monitor.${component}.${name}`;
}

export function monitorTitle(name: string, component: Component): string {
  return component === "value" ? name : `${name}, ${component}`;
}

export function errorColumn(name: string, component: Component): string {
  return `monitor_error.${component}.${name}`;
}

function putFields(table: Table, prefix: string, values: PerField | undefined): void {
  if (values) for (const field of FIELDS) table.put(`${prefix}.${field}`, values[field]);
}

/** Component `index` of a vector, or a number itself; NaN if there is none. */
export function partOf(reading: Reading | undefined, index: number): number {
  return [reading].flat()[index] ?? NaN;
}

function putAttempt(table: Table, event: StepEvent): void {
  table.put("step", event.step);
  table.put("t", event.t);
  table.put("dt", event.dt);
  putFields(table, "error", event.errors);
  putFields(table, "allowed", event.allowed);
}

export class RunLog {
  readonly accepted = new Table();
  /** Attempts that were estimated and found too inaccurate. */
  readonly rejected = new Table();
  /** Attempts that Newton's method could not solve. */
  readonly unsolved = new Table();
  /** Accepted in spite of their estimate; these are in `accepted` too. */
  readonly forced = new Table();
  /** Of a periodic run. */
  readonly cycles = new Table();
  /** Of a steady run; their numbers are in the column `t`. */
  readonly iterations = new Table();
  readonly monitors = new Map<string, Component[]>();
  warnings: Warning[] = [];
  snapshotTimes: number[] = [];
  unknowns?: number;
  summary?: SummaryEvent;
  /** Rises whenever files of results may have been replaced. */
  edition = 0;
  /** A run that misses its accuracy is repeated. */
  pass = 1;
  lastId = 0;
  private lastStep = 0;

  add(event: RunEvent): void {
    if (event.id <= this.lastId) return;
    this.lastId = event.id;
    switch (event.type) {
      case "start":
        this.unknowns = event.unknowns;
        this.summary = undefined;
        break;
      case "iteration":
        this.iterations.keepBelow("t", event.iteration);
        this.iterations.put("t", event.iteration);
        this.iterations.put("change", event.change);
        this.iterations.put("doubt", event.doubt);
        this.iterations.endRow();
        break;
      case "cycle":
        this.cycles.put("step", this.lastStep);
        this.cycles.put("t", event.t);
        this.cycles.put("difference", event.difference);
        putFields(this.cycles, "difference", event.differences);
        this.cycles.endRow();
        this.edition++;
        break;
      case "summary":
        this.summary = event;
        this.edition++;
        break;
      case "step":
        this.addStep(event);
        break;
      case "snapshot":
        this.snapshotTimes = [...this.snapshotTimes.slice(0, event.index), event.t];
        break;
      case "warning":
        this.addWarning(event);
        break;
      case "resumed":
        this.beginPass(event.pass ?? this.pass);
        this.rewind(event.step);
        this.edition++;
        this.snapshotTimes = this.snapshotTimes.filter((t) => t <= event.t);
        break;
    }
  }

  private addStep(event: StepEvent): void {
    this.lastStep = event.step;
    if (event.accepted) this.addAccepted(event);
    if (event.accepted && !event.forced) return;
    const discarded = event.failure === undefined ? this.rejected : this.unsolved;
    const table = event.accepted ? this.forced : discarded;
    putAttempt(table, event);
    table.endRow();
  }

  private addAccepted(event: StepEvent): void {
    const table = this.accepted;
    putAttempt(table, event);
    table.put("order", event.order);
    table.put("newton_iterations", event.newton_iterations);
    putFields(table, "error_implicit", event.errors_implicit);
    putFields(table, "norm", event.norms);
    putFields(table, "accuracy", event.accuracy);
    putFields(table, "true_error", event.reference_errors);
    for (const [name, value] of Object.entries(event.monitors ?? {})) {
      if (value === null || value === undefined) continue;
      const parts = [value].flat();
      const components: Component[] = Array.isArray(value)
        ? AXES.slice(0, parts.length)
        : ["value"];
      if (!this.monitors.has(name)) this.monitors.set(name, components);
      const errors = [event.monitor_errors?.[name]].flat();
      components.forEach((component, i) => {
        table.put(monitorColumn(name, component), parts[i]);
        table.put(errorColumn(name, component), errors[i]);
      });
    }
    table.endRow();
  }

  private addWarning({ code, message }: Message): void {
    if (this.warnings.some((known) => known.message === message)) return;
    this.warnings.push({ code, message, step: this.lastStep });
  }

  /** A job gives each warning once, so those of earlier passes stay. */
  private beginPass(pass: number): void {
    if (pass > this.pass) this.warnings = this.warnings.map((warning) => ({ ...warning, step: 0 }));
    this.pass = pass;
  }

  /** The estimated error of the run in each field, so far or in all. */
  get accuracy(): [Field, number][] {
    return FIELDS.flatMap((field) => {
      const error = this.summary?.accuracy?.[field] ?? this.accepted.last(`accuracy.${field}`);
      return error === undefined ? [] : [[field, error]];
    });
  }

  private rewind(step: number): void {
    for (const table of [this.accepted, this.rejected, this.unsolved, this.forced, this.cycles]) {
      table.keepBelow("step", step + 1);
    }
    // A run that goes on may yet become periodic, and says so again if it does not.
    this.warnings = this.warnings.filter((it) => it.step <= step && it.code !== "not_periodic");
    this.lastStep = step;
  }
}
