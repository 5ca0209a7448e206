// The error that a spec allows each field, and which field comes closest to it.
import { type Field, FIELDS } from "../api/types";
import { type JsonObject, numberAt, valueAt } from "../base/json";
import type { Table } from "./log";

function setting(spec: JsonObject, key: string, field: Field): number {
  return numberAt(spec, "time", key) ?? numberAt(spec, "time", key, field) ?? 0;
}

export function estimatedFields(steps: Table): Field[] {
  return FIELDS.filter((field) => steps.has(`error.${field}`));
}

export function isSteady(spec: JsonObject): boolean {
  return valueAt(spec, "time", "steady") === true;
}

/** The one absolute tolerance that all `fields` share, if they do. */
export function sharedTolerance(spec: JsonObject, fields: Field[]): number | undefined {
  const tolerances = new Set(fields.map((field) => setting(spec, "tolerance", field)));
  const relative = fields.some((field) => setting(spec, "relative_tolerance", field) > 0);
  const [first] = tolerances;
  return tolerances.size === 1 && !relative && first !== 0 ? first : undefined;
}

/** For each step, what it says, or in an older log tolerance + relative_tolerance × norm. */
export function allowedErrors(spec: JsonObject, steps: Table, field: Field): readonly number[] {
  if (steps.has(`allowed.${field}`)) return steps.column(`allowed.${field}`);
  const absolute = setting(spec, "tolerance", field);
  const relative = setting(spec, "relative_tolerance", field);
  return steps.column(`norm.${field}`).map((norm) => absolute + relative * norm);
}

/**
 * For each of `attempts`, the largest share of its allowance that a field's error takes. A step is
 * good if this is at most 1. `estimator` is the prefix of the errors' columns.
 */
export function sharesOfAllowance(
  spec: JsonObject,
  steps: Table,
  attempts: Table,
  estimator: string,
): number[] {
  const shares = Array<number>(attempts.length).fill(NaN);
  for (const field of FIELDS) {
    const ofSteps = allowedErrors(spec, steps, field);
    const own = attempts.column(`allowed.${field}`);
    const numbers = attempts.column("step");
    attempts.column(`${estimator}.${field}`).forEach((error, i) => {
      // An older log does not say what an attempt was allowed, which is nearly what its step was.
      const allowed = own[i] || (ofSteps[(numbers[i] ?? 0) - 1] ?? ofSteps.at(-1) ?? NaN);
      const share = error / allowed;
      if (Number.isFinite(share)) shares[i] = Math.max(share, shares[i] || 0);
    });
  }
  return shares;
}

export interface FieldErrors {
  field: Field;
  errors: readonly number[];
  allowed: readonly number[];
}

/** The field that most often comes closest to its allowed error, and at what share of steps. */
export function limitingField(fields: FieldErrors[]): { field: Field; share: number } | undefined {
  const tallies = fields.map((field) => ({ ...field, steps: 0 }));
  const length = fields[0]?.errors.length ?? 0;
  let estimated = 0;
  for (let i = 0; i < length; i++) {
    let worst = 0;
    let leader;
    for (const tally of tallies) {
      const ratio = (tally.errors[i] ?? NaN) / (tally.allowed[i] ?? NaN);
      if (ratio > worst) {
        worst = ratio;
        leader = tally;
      }
    }
    if (!leader) continue;
    leader.steps++;
    estimated++;
  }
  const [first] = tallies.sort((a, b) => b.steps - a.steps);
  return first && estimated > 0
    ? { field: first.field, share: first.steps / estimated }
    : undefined;
}
