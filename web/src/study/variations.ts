// What a study may vary in a spec, and the values that a user types for it.
import { isObject, type Json, type JsonObject, numberAt, objectAt, pointerTo } from "../base/json";
import { printValue, readValue } from "../spec/text";

const MOST_VALUES = 2000;
const MOST_CHOICES = 500;
// These change no result.
const INERT = ["name", "description", "tags", "priority", "format", "$schema", "max_wall_seconds"];
const BULKY = ["csv", "t", "values"];
const BODIES = ["box", "cylinder", "sphere", "revolve"];
// In 3D, halving every edge twice would make 64 times the cells.
const FINER_IN_SPACE = [1, 1.3, 1.69];

export interface Variation {
  pointer: string;
  typed: string;
}

/** Every single value in the spec by its pointer, the parameters first. */
export function variablesOf(spec: JsonObject): Map<string, Json> {
  const found = new Map<string, Json>();
  const walk = (value: Json | undefined, path: string[]) => {
    if (value === undefined || value === null) return;
    if (typeof value !== "object") return void found.set(pointerTo(path), value);
    for (const [key, inner] of Object.entries(value)) {
      const isSkipped = path[0] === "waveforms" && path.length === 2 && BULKY.includes(key);
      const isFull = path.length > 2 && found.size > MOST_CHOICES;
      if (!isSkipped && !isFull) walk(inner, [...path, key]);
    }
  };
  for (const key of new Set(["parameters", ...Object.keys(spec)])) {
    if (!INERT.includes(key)) walk(spec[key], [key]);
  }
  return found;
}

/** At the commas and semicolons that are in no brackets or quotes. */
function split(typed: string): string[] {
  const items = [""];
  let depth = 0;
  for (const [token] of typed.matchAll(/"(?:[^"\\]|\\.)*"|./gs)) {
    if ("([{".includes(token)) depth++;
    if (")]}".includes(token)) depth--;
    if (depth === 0 && ",;".includes(token)) items.push("");
    else items.push((items.pop() ?? "") + token);
  }
  return items.map((item) => item.trim()).filter(Boolean);
}

/** 3 × 0.1 becomes 0.3. */
const tidy = (value: number, digits = 12) => Number(value.toPrecision(digits));

function expandRange(item: string, from: number, to: number, step: number): number[] {
  const count = Math.floor((to - from) / step + 1e-9) + 1;
  if (!(count >= 1) || step === 0) throw new Error(`“${item}” never gets from ${from} to ${to}.`);
  if (count > MOST_VALUES) throw new Error(`“${item}” is over the limit of ${MOST_VALUES} jobs.`);
  return Array.from({ length: count }, (_, i) => {
    const value = from + i * step;
    return Math.abs(value) < 1e-9 * Math.abs(step) ? 0 : tidy(value);
  });
}

/** Reads "1, 2, 5", "1 2 5" and "0.1 to 0.5 by 0.1". Throws what is wrong with a range. */
export function readValues(typed: string): Json[] {
  return split(typed).flatMap((item): Json[] => {
    const words = item.split(/\s+/).map(readValue);
    if (words.every((word) => typeof word === "number")) return words;
    const [from, to, last, by, step, ...rest] = words;
    if (to !== "to" || typeof from !== "number") return [readValue(item)];
    if (typeof last !== "number" || by !== "by" || typeof step !== "number" || rest.length > 0) {
      throw new Error(`Write a range as “1 to 5 by 0.5”, not “${item}”.`);
    }
    return expandRange(item, from, last, step);
  });
}

/** Three meshes, from the spec's own to finer ones. */
export function finerMeshes(spec: JsonObject, pointer: string, value: Json | undefined): Variation {
  if (pointer === "/mesh/refine") {
    const refine = numberAt(spec, "mesh", "refine") ?? 0;
    return { pointer, typed: [refine, refine + 1, refine + 2].join(", ") };
  }
  if (pointer === "/mesh/id") return { pointer, typed: printValue(value) };
  const sizes = FINER_IN_SPACE.map((factor) => {
    if (factor === 1) return printValue(value);
    return typeof value === "number" ? tidy(value / factor, 3) : `(${printValue(value)})/${factor}`;
  });
  return { pointer, typed: sizes.join(", ") };
}

export function usualRefinement(spec: JsonObject): string {
  const { geometry } = objectAt(spec, "mesh");
  const isBody = (shape: Json) => isObject(shape) && BODIES.some((body) => body in shape);
  return Array.isArray(geometry) && geometry.some(isBody) ? "/mesh/size" : "/mesh/refine";
}
