// A form field that reads and writes one key of the spec's text.
import { useId, useState } from "preact/hooks";
import { type Json, type JsonObject, pointerTo, valueAt } from "../base/json";
import { Prose } from "../ui/notice";
import { type Mark, printValue, readValue, withField } from "./text";

/** What all parts of the form work on. */
export interface Editing {
  /** The last that the text has been, so that the form stays in view while it is half typed. */
  spec: JsonObject;
  /** While the text is not JSON. */
  locked: boolean;
  /** The built-in case that the spec patches, if any. */
  base: JsonObject;
  /** With its defaults, if the server has found it sound. */
  resolved: JsonObject | undefined;
  marks: Mark[];
  change: (spec: JsonObject) => void;
}

export interface Setting {
  label: string;
  path: string[];
  /** From what was typed; by default a number, JSON or a formula. */
  read?: (typed: string) => Json;
  /** Is shown without its brackets. */
  isList?: boolean;
  /** Blank does not remove the key, on which the field itself depends. */
  required?: boolean;
  choices?: string[];
  /** Keys beside it that a value for it removes. */
  rivals?: string[];
  /** Stands under the field, unless a fault does. */
  note?: string;
  /** In columns of the form. */
  span?: number;
}

/** What the spec has, or else its case. */
export function effective({ spec, base }: Editing, ...path: string[]): Json | undefined {
  const own = valueAt(spec, ...path);
  return own === undefined ? valueAt(base, ...path) : (own ?? undefined);
}

/** The keys of a section, with those that the spec's case brings along. */
export function namesIn(editing: Editing, section: string): string[] {
  const names = [editing.base, editing.spec].flatMap((from) => {
    const value = valueAt(from, section);
    return typeof value === "object" && !Array.isArray(value) ? Object.keys(value ?? {}) : [];
  });
  return [...new Set(names)].filter((name) => effective(editing, section, name) !== undefined);
}

/** Only null takes a key out of a built-in case. */
export function without({ spec, base }: Editing, ...path: string[]): JsonObject {
  return withField(spec, path, valueAt(base, ...path) === undefined ? undefined : null);
}

export function faultsWithin(marks: Mark[], path: string[]): Mark[] {
  return marks.filter(({ pointer }) => `${pointer ?? ""}/`.startsWith(`${pointerTo(path)}/`));
}

function withSetting(spec: JsonObject, setting: Setting, typed: string): JsonObject {
  const { path, read = readValue, rivals = [] } = setting;
  if (!typed.trim()) return withField(spec, path, setting.required ? "" : undefined);
  const items = typed.split(",").filter((item) => item.trim());
  return rivals.reduce(
    (changed, rival) => withField(changed, [...path.slice(0, -1), rival]),
    withField(spec, path, setting.isList ? items.map((item) => read(item.trim())) : read(typed)),
  );
}

function show(value: Json | undefined): string {
  return Array.isArray(value) ? value.map(printValue).join(", ") : printValue(value);
}

function Field({ setting, editing }: { setting: Setting; editing: Editing }) {
  // Shown while it has the focus, or "1e-" and "a, " could never be typed.
  const [typed, setTyped] = useState<string>();
  const { label, path, choices, note, span = 1 } = setting;
  const [fault] = faultsWithin(editing.marks, path);
  const remarkId = useId();
  const fallback = show(valueAt(editing.resolved ?? editing.base, ...path));
  const control = {
    value: typed ?? show(valueAt(editing.spec, ...path)),
    disabled: editing.locked,
    "aria-label": label,
    "aria-invalid": fault !== undefined,
    "aria-describedby": remarkId,
    onBlur: () => setTyped(undefined),
    onInput({ currentTarget: { value } }: { currentTarget: { value: string } }) {
      setTyped(value);
      editing.change(withSetting(editing.spec, setting, value));
    },
  };
  return (
    <label class={`field span-${span}`}>
      <span class="field-name" title={label}>
        {label}
      </span>
      {choices ? (
        <select {...control}>
          <option value="">default</option>
          {choices.map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      ) : (
        <input {...control} placeholder={fallback} spellcheck={false} />
      )}
      {(fault ?? note) && (
        <span class={fault && "fault"} id={remarkId}>
          <Prose text={fault?.message ?? note ?? ""} />
        </span>
      )}
    </label>
  );
}

export function Fields({ settings, editing }: { settings: Setting[]; editing: Editing }) {
  return (
    <>
      {settings.map((setting) => (
        <Field key={pointerTo(setting.path)} setting={setting} editing={editing} />
      ))}
    </>
  );
}
