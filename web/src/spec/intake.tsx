// Takes files into a draft: a spec replaces it, a mesh is uploaded, and a CSV becomes a waveform.
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { asApiError, requestJson } from "../api/client";
import { type JsonObject, objectAt, valueAt } from "../base/json";
import { Icon } from "../ui/icons";
import { useTask } from "../ui/task";
import { decodeText, type Draft, waveformsFor, withWaveformFile } from "./draft";
import { printSpec, readSpec, withField } from "./text";

const UPLOAD_TIMEOUT_MS = 600_000;
const MOST_TEXT_BYTES = 16 << 20;
export const WAVEFORM_ENDINGS = [".csv", ".tsv", ".txt", ".dat", ".flow"];

const endsIn = (file: File, endings: string[]) =>
  endings.some((ending) => file.name.toLowerCase().endsWith(ending));
const isSpec = (file: File) => endsIn(file, [".json"]);

/** Is applied to the draft as it is by then, which may be edited while a file is on its way. */
type Change = (draft: Draft) => Draft;

async function textOf(file: File): Promise<string> {
  if (file.size > MOST_TEXT_BYTES) throw new Error("it is over the 16 MiB that a spec can hold.");
  const text = decodeText(new Uint8Array(await file.arrayBuffer()));
  if (text.includes("\0")) throw new Error("it is not text; save it as CSV.");
  return text;
}

function specOf({ text }: Draft): JsonObject {
  const { spec } = readSpec(text);
  if (!spec)
    throw new Error("the spec is not JSON at the moment; mend it, and give the file again.");
  return spec;
}

async function takeMesh(body: File): Promise<Change> {
  const signal = AbortSignal.timeout(UPLOAD_TIMEOUT_MS);
  const { id, dimension } = await requestJson<{ id: string; dimension: number }>("/meshes", {
    method: "POST",
    body,
    signal,
  });
  return (draft) => {
    const spec = specOf(draft);
    const old = objectAt(spec, "mesh");
    // A file's scale is likely that of the next. Without its axis, a job would silently be plane.
    const kept = old.id || old.file ? { scale: old.scale, refine: old.refine } : {};
    const axisymmetric = dimension === 2 ? valueAt(old, "axisymmetric") : undefined;
    return { ...draft, text: printSpec(withField(spec, ["mesh"], { id, ...kept, axisymmetric })) };
  };
}

async function takeWaveform(file: File, waveform?: string): Promise<Change> {
  const content = await textOf(file);
  return (draft) => {
    const spec = specOf(draft);
    const parameters = Object.keys(objectAt(spec, "parameters"));
    const names = waveform ? [waveform] : waveformsFor(spec, file.name, parameters);
    return {
      text: printSpec(names.reduce((all, name) => withWaveformFile(all, name, file.name), spec)),
      files: { ...draft.files, [file.name]: content },
    };
  };
}

async function takeSpec(file: File): Promise<Change> {
  const text = await textOf(file);
  return (draft) => ({ ...draft, text });
}

function take(file: File, waveform?: string): Promise<Change> {
  if (waveform || endsIn(file, WAVEFORM_ENDINGS)) return takeWaveform(file, waveform);
  return isSpec(file) ? takeSpec(file) : takeMesh(file);
}

/** A file may land anywhere on the page: a near miss would otherwise open it and lose the spec. */
function useDroppedFiles(onDrop: (files: File[]) => void): boolean {
  const [dragging, setDragging] = useState(false);
  // A plain effect waits for the paint, and a file dropped before it would find no listener.
  useLayoutEffect(() => {
    const stop = new AbortController();
    const listen = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setDragging(event.type === "dragover");
      if (event.type === "drop") onDrop([...event.dataTransfer.files]);
    };
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      addEventListener(type, listen, { signal: stop.signal });
    }
    return () => stop.abort();
  }, [onDrop]);
  return dragging;
}

export function useIntake(draft: Draft, onChange: (draft: Draft) => void) {
  const { busy, error, start } = useTask();
  const latest = useRef(draft);
  latest.current = draft;
  /** With `waveform`, the file is that one's samples. */
  const give = (files: File[], waveform?: string) =>
    start(async () => {
      for (const file of [...files.filter(isSpec), ...files.filter((it) => !isSpec(it))]) {
        try {
          const change = await take(file, waveform);
          onChange((latest.current = change(latest.current)));
        } catch (cause) {
          const { faults, message } = asApiError(cause);
          throw new Error(`${file.name}: ${faults[0]?.detail ?? message}`);
        }
      }
    });
  return { give, busy, error, dragging: useDroppedFiles(give) };
}

export type Intake = ReturnType<typeof useIntake>;

interface ChooserProps {
  label: string;
  endings: string[];
  class: string;
  multiple?: boolean;
  onChoose: (files: File[]) => void;
  children: ComponentChildren;
}

export function FileChooser({ label, endings, onChoose, children, ...props }: ChooserProps) {
  const choose = ({ currentTarget: input }: { currentTarget: HTMLInputElement }) => {
    onChoose([...(input.files ?? [])]);
    input.value = "";
  };
  return (
    <label class={props.class}>
      <Icon name="upload" />
      <span>{children}</span>
      <input
        class="offscreen"
        type="file"
        multiple={props.multiple}
        accept={endings.join()}
        aria-label={label}
        onChange={choose}
      />
    </label>
  );
}
