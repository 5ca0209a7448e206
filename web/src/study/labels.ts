// A study and what it varies, in words.
import type { StudyHead } from "../api/studies";
import { STATES } from "../api/types";
import { type Json, type JsonObject, pointerKeys } from "../base/json";
import { printValue } from "../spec/text";

const LONGEST_VALUE = 24;

/** "Re" for a parameter, and "time.end" for any other key. */
export function pointerLabel(pointer: string): string {
  const keys = pointerKeys(pointer);
  return (keys[0] === "parameters" && keys.length === 2 ? keys.slice(1) : keys).join(".");
}

export function valueLabel(value: Json | undefined): string {
  const text = value === undefined ? "as in the spec" : printValue(value);
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE - 1)}…` : text;
}

export function describeValues(values: JsonObject, pointers = Object.keys(values)): string {
  return pointers.map((it) => `${pointerLabel(it)} = ${valueLabel(values[it])}`).join(", ");
}

export function tally({ counts }: StudyHead): string {
  const present = STATES.filter((state) => counts[state] > 0);
  return present.map((state) => `${counts[state]} ${state}`).join(", ");
}

export function purpose({ mesh_study, pointers }: StudyHead): string {
  const varied = pointers.map(pointerLabel).join(", ");
  return mesh_study ? `Mesh study by ${varied}` : `Varies ${varied || "nothing"}`;
}
