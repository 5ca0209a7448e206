// Writing a spec, from a built-in case or an earlier job, and submitting it.
import { useCallback, useEffect, useMemo, useRef, useState } from "preact/hooks";
import { jobPath, requestJson } from "../api/client";
import { useAnswer } from "../api/poll";
import type { Inputs } from "../api/previews";
import { useReply, useSettled } from "../api/question";
import { type Job, jobTitle } from "../api/types";
import { type JsonObject, objectAt, pointerKeys, stringAt } from "../base/json";
import { navigate } from "../base/route";
import { FIRST_CASE, loadCases, submitAndShow, submitCommand } from "../jobs/submit";
import { useCheck } from "../spec/check";
import { Editor } from "../spec/code";
import { type Draft, draftOf, withFilesInside } from "../spec/draft";
import type { Editing } from "../spec/field";
import { FileChooser, useIntake, WAVEFORM_ENDINGS } from "../spec/intake";
import { MeshPanel } from "../spec/mesh-panel";
import { Parameters, Settings } from "../spec/settings";
import { type Mark, printSpec, readSpec } from "../spec/text";
import { Waveforms } from "../spec/waveforms";
import { CopyButton } from "../ui/copy";
import { Icon } from "../ui/icons";
import { Missing, Notice, Prose } from "../ui/notice";
import { useTask } from "../ui/task";
import { useTitle } from "../ui/title";

/** The draft is kept with the history entry, so that reloading or going back loses no edit. */
function useDraft(origin: JsonObject) {
  const [draft, setDraft] = useState(() => {
    const kept = history.state as Partial<Draft> | null;
    return kept?.text === undefined
      ? draftOf(origin)
      : { text: kept.text, files: { ...kept.files } };
  });
  const settled = useSettled(draft);
  useEffect(() => {
    try {
      history.replaceState(settled, "");
    } catch {
      history.replaceState({ text: settled.text }, ""); // browsers limit its size
    }
  }, [settled]);
  return { draft, settled, setDraft };
}

/** The last spec that the text has been, and whether it is none at the moment. */
function useSpec(text: string) {
  const spec = useMemo(() => readSpec(text).spec, [text]);
  const last = useRef<JsonObject>({});
  last.current = spec ?? last.current;
  return { spec: last.current, locked: !spec };
}

/** The values of the parameters and waveforms, if there are any. */
function useInputs(draft: Draft): Inputs | undefined {
  const asked = useRef<string>();
  asked.current = useMemo(() => {
    const { spec } = readSpec(withFilesInside(draft));
    if (!spec) return asked.current;
    const { case: base, parameters, waveforms } = spec;
    const body = JSON.stringify({ case: base, parameters, waveforms });
    return body === "{}" ? undefined : body;
  }, [draft]);
  return useReply<Inputs>("/previews/inputs", asked.current).answer;
}

interface VerdictProps {
  text: string;
  marks: Mark[] | undefined;
  onChoose: (mark: Mark) => void;
}

function Verdict({ text, marks, onChoose }: VerdictProps) {
  if (!marks) return <p class="hint">Checking…</p>;
  if (marks.length === 0)
    return (
      <p class="valid">
        <Icon name="succeeded" /> The spec is valid.
      </p>
    );
  return (
    <ul>
      {marks.map((mark, i) => (
        <li key={i}>
          <button class="quiet" onClick={() => onChoose(mark)}>
            <Icon name="failed" />
            <span>
              <b>Line {text.slice(0, mark.offset).split("\n").length}</b>{" "}
              <code>{pointerKeys(mark.pointer ?? "").join(".")}</code> <Prose text={mark.message} />
            </span>
          </button>
        </li>
      ))}
    </ul>
  );
}

function Form({ origin, cases }: { origin: JsonObject; cases: Record<string, JsonObject> }) {
  const { draft, settled, setDraft } = useDraft(origin);
  const { spec, locked } = useSpec(draft.text);
  const inputs = useInputs(settled);
  const check = useCheck(settled);
  const marks = draft === settled ? check.marks : undefined;
  const intake = useIntake(draft, setDraft);
  const body = useMemo(() => withFilesInside(draft), [draft]);
  const { busy, error, start } = useTask();
  const trouble = error?.faults.length === 0 ? error : check.error;
  const input = useRef<HTMLTextAreaElement>(null);
  const setText = (text: string) => setDraft({ ...draft, text });
  const select = ({ offset, length }: Mark) => {
    input.current?.focus();
    input.current?.setSelectionRange(offset, offset + length);
  };
  const editing: Editing = {
    spec,
    locked,
    base: objectAt(cases, stringAt(spec, "case") ?? ""),
    resolved: check.verdict?.spec,
    marks: marks ?? [],
    change: (changed) => setText(printSpec(changed)),
  };
  return (
    <div class="new-job">
      <section class="card job-form" aria-label="Job">
        <div class="part">
          <Settings editing={editing} />
        </div>
        <Parameters editing={editing} inputs={inputs} />
        <Waveforms editing={editing} files={draft.files} inputs={inputs} intake={intake} />
        <div class="part">
          <FileChooser
            class={intake.dragging ? "drop ready" : "drop"}
            label="File to add"
            multiple
            endings={[".msh", ...WAVEFORM_ENDINGS, ".json"]}
            onChoose={intake.give}
          >
            {intake.busy ? (
              "Uploading…"
            ) : (
              <>
                Drop a mesh (<code>.msh</code>), a waveform (<code>.csv</code>) or a spec (
                <code>.json</code>), or <u>choose files</u>
              </>
            )}
          </FileChooser>
          {intake.error && (
            <Notice kind="error" title="Not taken.">
              {intake.error.message}
            </Notice>
          )}
        </div>
        <Editor text={draft.text} marks={marks ?? []} input={input} onChange={setText} />
        <footer class="submit-bar">
          <div id="verdict" role="status">
            <Verdict text={draft.text} marks={marks} onChoose={select} />
          </div>
          <div class="row">
            <CopyButton text={submitCommand(body)} label="Copy as curl" />
            <button
              class="primary"
              disabled={busy || intake.busy || locked || Boolean(marks?.length)}
              onClick={() => start(() => submitAndShow(body))}
            >
              Submit
            </button>
          </div>
          {trouble && (
            <Notice kind="error" title={trouble === error ? "Not submitted." : "Not checked."}>
              {trouble.message}
            </Notice>
          )}
        </footer>
      </section>
      <MeshPanel editing={editing} check={check} />
    </div>
  );
}

export function NewJob({ query }: { query: URLSearchParams }) {
  useTitle("New job");
  const cloneId = query.get("clone");
  const caseName = query.get("case") ?? FIRST_CASE;
  const load = useCallback(async () => {
    const job = cloneId ? await requestJson<Job>(jobPath(cloneId)) : undefined;
    return { cases: await loadCases(), job };
  }, [cloneId]);
  const { data, error } = useAnswer(load);
  if (error) return <Missing title="There is nothing to start from">{error.message}</Missing>;
  if (!data) return null;
  const origin = data.job?.spec ?? data.cases[caseName];
  if (!origin)
    return <Missing title="No such case">No built-in case is called {caseName}.</Missing>;
  return (
    <>
      <header class="page-header">
        <h1>New job</h1>
        <label class="row">
          Start from
          <select
            value={data.job ? "" : caseName}
            onChange={(event) => navigate(["new"], { case: event.currentTarget.value })}
          >
            {data.job && <option value="">A copy of {jobTitle(data.job)}</option>}
            {Object.keys(data.cases).map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        </label>
      </header>
      <Form key={caseName} origin={origin} cases={data.cases} />
    </>
  );
}
