// Each waveform of the spec: its samples and the curve that the job will get, and its settings.
import { useMemo } from "preact/hooks";
import type { Inputs, Signal, Waveform } from "../api/previews";
import { formatCount, formatNumber } from "../base/format";
import { objectAt, pointerKeys } from "../base/json";
import { rangeOf } from "../base/numbers";
import { Graph } from "../charts/graph";
import type { GraphData } from "../charts/graph-layout";
import { IconButton } from "../ui/icons";
import { Notice, Prose } from "../ui/notice";
import { type Draft, fileNamedBy, fileOf } from "./draft";
import {
  type Editing,
  effective,
  faultsWithin,
  Fields,
  namesIn,
  type Setting,
  without,
} from "./field";
import { FileChooser, type Intake, WAVEFORM_ENDINGS } from "./intake";
import { withField } from "./text";

const LINES_SHOWN = 4;
const LABELS = {
  period: "Repeats every",
  time_scale: "Time scale",
  value_scale: "Value scale",
  harmonics: "Harmonics",
  columns: "Columns",
};

const pointsOf = ({ t, values }: Signal) => t.map((x, i) => ({ x, y: values[i] ?? NaN }));

function Curve({ name, waveform }: { name: string; waveform: Waveform }) {
  const graph = useMemo(
    (): GraphData => ({
      x: { label: "t" },
      y: { label: `${name}(t)` },
      series: [
        { label: "curve", colour: "series-0", points: pointsOf(waveform.curve), line: true },
        { label: "samples", colour: "series-1", points: pointsOf(waveform.samples), dots: true },
      ],
    }),
    [name, waveform],
  );
  const [low = NaN, high = NaN] = rangeOf(waveform.curve.values) ?? [];
  return (
    <Graph graph={graph} title={`Waveform ${name}`} height={190}>
      {formatCount(waveform.sample_count)} samples; from {formatNumber(low)} to {formatNumber(high)}
      , mean {formatNumber(waveform.mean ?? NaN)}
      {waveform.period === null && "; does not repeat"}
    </Graph>
  );
}

function isInflow(name: string, editing: Editing): boolean {
  return namesIn(editing, "boundaries").some(
    (boundary) => effective(editing, "boundaries", boundary, "inflow") === `${name}(t)`,
  );
}

/** Offered until some formula calls the waveform. */
function Use({ name, editing }: { name: string; editing: Editing }) {
  const formulas = JSON.stringify([editing.base, { ...editing.spec, waveforms: undefined }]);
  if (!/^\w+$/.test(name) || new RegExp(`\\b${name}\\s*\\(`).test(formulas)) return null;
  const feed = (boundary: string) => {
    const path = ["boundaries", boundary];
    const { where, profile } = objectAt(editing.spec, ...path);
    editing.change(withField(editing.spec, path, { where, inflow: `${name}(t)`, profile }));
  };
  return (
    <p class="row hint">
      <span>
        Nothing uses it yet. Write <code>{name}(t)</code> in a formula, or
      </span>
      <select
        aria-label={`Use ${name} as an inflow`}
        disabled={editing.locked}
        onChange={(event) => feed(event.currentTarget.value)}
      >
        <option value="">make it the flow rate into…</option>
        {namesIn(editing, "boundaries").map((boundary) => (
          <option key={boundary}>{boundary}</option>
        ))}
      </select>
    </p>
  );
}

interface WaveformsProps {
  editing: Editing;
  files: Draft["files"];
  inputs: Inputs | undefined;
  intake: Intake;
}

function WaveformForm({ name, editing, files, inputs, intake }: WaveformsProps & { name: string }) {
  const path = ["waveforms", name];
  const file = fileNamedBy(editing.spec, name);
  const isTable = file !== undefined || effective(editing, ...path, "csv") !== undefined;
  const settings = Object.entries(LABELS)
    .filter(([key]) => key !== "columns" || isTable)
    .map(([key, label]): Setting => ({ label, path: [...path, key], isList: key === "columns" }));
  const [fault] = faultsWithin(editing.marks, path).filter(
    ({ pointer = "" }) => !Object.hasOwn(LABELS, pointerKeys(pointer)[2] ?? ""),
  );
  const content = fileOf({ files }, file ?? "");
  const isMissing = file !== undefined && content === undefined;
  const waveform = inputs && Object.hasOwn(inputs.waveforms, name) && inputs.waveforms[name];
  return (
    <section class="part" aria-label={`Waveform ${name}`}>
      <header class="row">
        <h2>
          Waveform <code>{name}</code>
        </h2>
        <span class="hint">{file}</span>
        <FileChooser
          class="button quiet small"
          label={`Samples of ${name}`}
          endings={WAVEFORM_ENDINGS}
          onChoose={(chosen) => intake.give(chosen, name)}
        >
          {isMissing ? "Choose the file" : "Other samples"}
        </FileChooser>
        <IconButton
          icon="trash"
          label={`Remove ${name}`}
          disabled={editing.locked}
          onClick={() => editing.change(without(editing, ...path))}
        />
      </header>
      {isMissing ? (
        <Notice kind="warning" title={`The page does not have ${file}.`}>
          Drop it here.
        </Notice>
      ) : (
        fault && (
          <Notice kind="error" title="The samples cannot be used:">
            <Prose text={fault.message} />
            {content && <pre>{content.split(/\r\n?|\n/, LINES_SHOWN).join("\n")}</pre>}
          </Notice>
        )
      )}
      {waveform && <Curve name={name} waveform={waveform} />}
      <div class="settings">
        <Fields settings={settings} editing={editing} />
      </div>
      {waveform && (waveform.mean ?? 0) < 0 && isInflow(name, editing) && (
        <Notice kind="warning" title="On average this draws fluid out.">
          An `inflow` is positive inwards. If the file counts outwards, as SimVascular does, make
          the value scale negative.
        </Notice>
      )}
      <Use name={name} editing={editing} />
    </section>
  );
}

export function Waveforms(props: WaveformsProps) {
  return (
    <>
      {namesIn(props.editing, "waveforms").map((name) => (
        <WaveformForm key={name} name={name} {...props} />
      ))}
    </>
  );
}
