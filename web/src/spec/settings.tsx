// Form fields for the settings that change most often. They read and write the spec's text.
import { useState } from "preact/hooks";
import { type Json, type JsonObject, pointerKeys, valueAt } from "../base/json";
import { type Mark, printInline, withField } from "./text";

interface Setting {
  label: string;
  pointer: string;
  /** From what was typed, which is never blank. */
  read: (typed: string) => Json;
  choices?: string[];
  /** Keys beside it that a value for it removes. */
  rivals?: string[];
}

/** What is not JSON goes in as text, for the server to say what it wants there. */
function readValue(typed: string): Json {
  if (Number.isFinite(Number(typed))) return Number(typed);
  try {
    return JSON.parse(typed) as Json;
  } catch {
    return typed;
  }
}

const readList = (typed: string) =>
  typed
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);

const SETTINGS: Setting[] = [
  { label: "Name", pointer: "/name", read: String },
  { label: "Tags", pointer: "/tags", read: readList },
  { label: "End time", pointer: "/time/end", read: readValue },
  {
    label: "Accuracy",
    pointer: "/time/accuracy",
    read: readValue,
    rivals: ["tolerance", "relative_tolerance", "dt"],
  },
  { label: "Tolerance", pointer: "/time/tolerance", read: readValue, rivals: ["accuracy"] },
  { label: "Method", pointer: "/time/method", read: String, choices: ["bdf2", "auto"] },
  {
    label: "Estimator",
    pointer: "/time/estimator",
    read: String,
    choices: ["li", "implicit", "both"],
  },
];

function show(value: Json | undefined): string {
  if (value === undefined) return "";
  if (Array.isArray(value)) return value.map(show).join(", ");
  return typeof value === "string" ? value : printInline(value);
}

function withSetting(spec: JsonObject, { pointer, read, rivals = [] }: Setting, typed: string) {
  const path = pointerKeys(pointer);
  if (!typed.trim()) return withField(spec, path);
  return rivals.reduce(
    (changed, rival) => withField(changed, [...path.slice(0, -1), rival]),
    withField(spec, path, read(typed)),
  );
}

interface SettingsProps {
  /** Undefined while the text is not JSON. */
  spec: JsonObject | undefined;
  marks: Mark[];
  onChange: (spec: JsonObject) => void;
}

function Field({ setting, spec, marks, onChange }: SettingsProps & { setting: Setting }) {
  // Shown while it has the focus, or "1e-" and "a, " could never be typed.
  const [typed, setTyped] = useState<string>();
  const path = pointerKeys(setting.pointer);
  const fault = marks.find(({ pointer }) => `${pointer ?? ""}/`.startsWith(`${setting.pointer}/`));
  const faultId = `fault-${path.join("-")}`;
  const control = {
    value: typed ?? show(valueAt(spec, ...path)),
    disabled: !spec,
    "aria-label": setting.label,
    "aria-invalid": fault !== undefined,
    "aria-describedby": fault && faultId,
    onBlur: () => setTyped(undefined),
    onInput({ currentTarget: { value } }: { currentTarget: { value: string } }) {
      setTyped(value);
      if (spec) onChange(withSetting(spec, setting, value));
    },
  };
  return (
    <label class="field">
      {setting.label}
      {setting.choices ? (
        <select {...control}>
          <option value="">default</option>
          {setting.choices.map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      ) : (
        <input {...control} spellcheck={false} />
      )}
      {fault && (
        <span class="fault" id={faultId}>
          {fault.message}
        </span>
      )}
    </label>
  );
}

export function Settings(props: SettingsProps) {
  return (
    <div class="settings">
      {SETTINGS.map((setting) => (
        <Field key={setting.pointer} setting={setting} {...props} />
      ))}
    </div>
  );
}
