// A spec as text: laying it out, reading it, and finding a field in it.
import {
  findNodeAtLocation,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { exponential } from "../base/format";
import { isObject, type Json, type JsonObject, pointerKeys } from "../base/json";

const LINE_LENGTH = 84;

/** What is not JSON goes in as text, for the server to say what it wants there. */
export function readValue(typed: string): Json {
  if (/^\s*[+-]?[\d.]+(e[+-]?\d+)?\s*$/i.test(typed) && Number.isFinite(Number(typed))) {
    return Number(typed);
  }
  try {
    const value = JSON.parse(typed) as Json;
    return typeof value === "number" ? typed : value;
  } catch {
    return typed;
  }
}

/** Text needs no quotes outside JSON. */
export function printValue(value: Json | undefined): string {
  return typeof value === "string" ? value : value === undefined ? "" : printInline(value);
}

/** 1.5e9 and 1e-6, whose zeros nobody wants to count. */
function printNumber(value: number): string {
  const [plain, short] = [JSON.stringify(value), exponential(value)];
  return /0000/.test(plain) && short.length + 1 < plain.length && Number.isFinite(value)
    ? short
    : plain;
}

export function printInline(value: Json | undefined): string {
  if (typeof value === "number") return printNumber(value);
  if (Array.isArray(value)) return `[${value.map(printInline).join(", ")}]`;
  if (!isObject(value)) return JSON.stringify(value);
  return `{${members(value)
    .map(([key, inner]) => key + printInline(inner))
    .join(", ")}}`;
}

/** Each with what precedes its value. */
function members(value: JsonObject | Json[]): [string, Json | undefined][] {
  if (Array.isArray(value)) return value.map((item) => ["", item]);
  const entries = Object.entries(value).filter(([, inner]) => inner !== undefined);
  return entries.map(([key, inner]) => [`${JSON.stringify(key)}: `, inner]);
}

/** Whatever fits on its line stays on it, and so does any list without objects. */
export function printSpec(value: Json | undefined, indent = "", lead = 0): string {
  const inline = printInline(value);
  if (typeof value !== "object" || value === null) return inline;
  const flat = Array.isArray(value) && !value.some(isObject);
  if (flat || (indent !== "" && indent.length + lead + inline.length <= LINE_LENGTH)) return inline;
  const inner = `${indent}  `;
  const lines = members(value).map(
    ([key, item]) => inner + key + printSpec(item, inner, key.length),
  );
  return `${inline.charAt(0)}\n${lines.join(",\n")}\n${indent}${inline.slice(-1)}`;
}

interface Span {
  offset: number;
  length: number;
}

export interface Mark extends Span {
  message: string;
  /** Absent for a fault of syntax. */
  pointer?: string;
}

/** Gives the spec, or else a mark where the text stops being one. */
export function readSpec(text: string): { spec?: JsonObject; fault?: Mark } {
  try {
    const spec: unknown = JSON.parse(text);
    if (isObject(spec)) return { spec };
    return { fault: { offset: 0, length: 1, message: "A spec is a JSON object, in braces." } };
  } catch {
    const errors: ParseError[] = [];
    parseTree(text, errors, { disallowComments: true });
    const [first] = errors;
    const cause = first ? printParseErrorCode(first.error).replace(/\B[A-Z]/g, " $&") : "bad text";
    const message = `This is not JSON: ${cause.toLowerCase()}.`;
    return { fault: { offset: first?.offset ?? 0, length: first?.length ?? 0, message } };
  }
}

/** A value's key, and the value too unless it is a whole object or list. */
function spanOf(node: Node): Span {
  const key = node.parent?.type === "property" ? node.parent.children?.[0] : undefined;
  if (node.children) return { offset: (key ?? node).offset, length: key?.length ?? 1 };
  const { offset, length } = key && node.parent ? node.parent : node;
  return { offset, length };
}

/** Where a pointer leads in the text; for a field that is missing, to what should contain it. */
export function locate(text: string, pointer: string): Span {
  let node = parseTree(text);
  if (!node) return { offset: 0, length: 0 };
  for (const key of pointerKeys(pointer)) {
    const child = findNodeAtLocation(node, [node.type === "array" ? Number(key) : key]);
    if (!child) break;
    node = child;
  }
  return spanOf(node);
}

/** A copy with one field set, or removed if `value` is undefined. */
export function withField(spec: JsonObject, [key, ...rest]: string[], value?: Json): JsonObject {
  if (key === undefined) return spec;
  const inner = isObject(spec[key]) ? spec[key] : {};
  return { ...spec, [key]: rest.length > 0 ? withField(inner, rest, value) : value };
}
