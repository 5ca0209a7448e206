// The form's fields for what changes most often: the job's name, its time and its parameters.
import type { Inputs } from "../api/previews";
import { formatNumber } from "../base/format";
import { type JsonObject, valueAt } from "../base/json";
import { type Editing, effective, Fields, namesIn, type Setting, without } from "./field";
import { withField } from "./text";

const NAMING: Setting[] = [
  { label: "Name", path: ["name"], read: String, span: 2 },
  { label: "Tags", path: ["tags"], read: String, isList: true, span: 2 },
];

const END: Setting = { label: "End time", path: ["time", "end"] };
const PERIOD: Setting = { label: "Period", path: ["time", "period"], required: true };
const ACCURACY: Setting = {
  label: "Accuracy",
  path: ["time", "accuracy"],
  rivals: ["tolerance", "relative_tolerance", "dt"],
};
const TOLERANCE: Setting = {
  label: "Tolerance",
  path: ["time", "tolerance"],
  rivals: ["accuracy"],
};
const METHOD: Setting = { label: "Method", path: ["time", "method"], choices: ["bdf2", "auto"] };
const ESTIMATOR: Setting = {
  label: "Estimator",
  path: ["time", "estimator"],
  choices: ["li", "implicit", "both"],
};
const CYCLE_TOLERANCE: Setting = { label: "Cycle tolerance", path: ["time", "cycle_tolerance"] };

/** Each has its fields, and the keys of `time` that no other kind may have. */
const RUNS = {
  timed: { label: "to an end", settings: [END, ACCURACY, TOLERANCE, METHOD, ESTIMATOR], keys: [] },
  periodic: {
    label: "until periodic",
    settings: [PERIOD, ACCURACY, CYCLE_TOLERANCE, { ...END, label: "Latest end" }, METHOD],
    keys: ["period", "cycle_tolerance", "accelerate"],
  },
  steady: { label: "steady", settings: [], keys: ["steady", "check_stability"] },
};
type Run = keyof typeof RUNS;

function runOf(editing: Editing): Run {
  if (effective(editing, "time", "steady") === true) return "steady";
  return effective(editing, "time", "period") === undefined ? "timed" : "periodic";
}

function withRun(editing: Editing, run: Run): JsonObject {
  const foreign = Object.values(RUNS).flatMap(({ keys }) => keys);
  // The end of a run of some cycles would be too tight a limit for one that waits for a repeat.
  const spec = [...foreign, ...(run === "periodic" ? ["end"] : [])].reduce(
    (changed, key) => without({ ...editing, spec: changed }, "time", key),
    editing.spec,
  );
  if (run === "steady") return withField(spec, ["time", "steady"], true);
  if (run === "timed") return spec;
  const periods = namesIn(editing, "waveforms").map((name) =>
    effective(editing, "waveforms", name, "period"),
  );
  return withField(spec, PERIOD.path, periods.find(Boolean) ?? "");
}

export function Settings({ editing }: { editing: Editing }) {
  const run = runOf(editing);
  return (
    <div class="settings">
      <Fields settings={NAMING} editing={editing} />
      <label class="field">
        Run
        <select
          aria-label="Run"
          value={run}
          disabled={editing.locked}
          onChange={(event) => editing.change(withRun(editing, event.currentTarget.value as Run))}
        >
          {Object.entries(RUNS).map(([name, { label }]) => (
            <option key={name} value={name}>
              {label}
            </option>
          ))}
        </select>
      </label>
      <Fields settings={RUNS[run].settings} editing={editing} />
    </div>
  );
}

export function Parameters({ editing, inputs }: { editing: Editing; inputs: Inputs | undefined }) {
  const settings = namesIn(editing, "parameters").map((name): Setting => {
    const path = ["parameters", name];
    const isFormula = typeof effective(editing, ...path) === "string";
    const value = inputs?.parameters[name];
    return {
      label: name,
      path,
      required: valueAt(editing.base, ...path) === undefined,
      note: isFormula && value !== undefined ? `= ${formatNumber(value, 6)}` : undefined,
    };
  });
  if (settings.length === 0) return null;
  return (
    <section class="part" aria-label="Parameters">
      <h2>Parameters</h2>
      <div class="settings parameters">
        <Fields settings={settings} editing={editing} />
      </div>
    </section>
  );
}
