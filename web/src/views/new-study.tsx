// Making a study from a job: a sweep over some of its values, or the same job on finer meshes.
import { useCallback, useMemo, useState } from "preact/hooks";
import { asApiError, jobPath, requestJson } from "../api/client";
import { useAnswer } from "../api/poll";
import { useReply, useSettled } from "../api/question";
import type { StudyVerdict } from "../api/studies";
import { type Job, jobTitle } from "../api/types";
import { type Json, pointerKeys } from "../base/json";
import { address } from "../base/route";
import { submitAndShow, submitCommand } from "../jobs/submit";
import { printValue } from "../spec/text";
import { Planned, Refusal } from "../study/planned";
import { pointerLabel } from "../study/labels";
import {
  finerMeshes,
  readValues,
  usualRefinement,
  variablesOf,
  type Variation,
} from "../study/variations";
import { CopyButton } from "../ui/copy";
import { Icon, IconButton } from "../ui/icons";
import { Missing, Notice } from "../ui/notice";
import { useTask } from "../ui/task";
import { useTitle } from "../ui/title";

const sectionOf = (pointer: string) => pointerKeys(pointer)[0] ?? "";
const shapesMesh = (pointer: string) => /^\/(mesh\/(size|refine|id)$|parameters\/)/.test(pointer);

interface VariationProps {
  variation: Variation;
  pointers: string[];
  onPointer: (pointer: string) => void;
  onType: (typed: string) => void;
  onRemove: (() => void) | undefined;
}

function VariationRow({ variation, pointers, onPointer, onType, onRemove }: VariationProps) {
  return (
    <div class="variation">
      <label class="field">
        Vary
        <select
          aria-label="Vary"
          value={variation.pointer}
          onChange={(event) => onPointer(event.currentTarget.value)}
        >
          {[...new Set(pointers.map(sectionOf))].map((section) => (
            <optgroup key={section} label={section}>
              {pointers
                .filter((pointer) => sectionOf(pointer) === section)
                .map((pointer) => (
                  <option key={pointer} value={pointer}>
                    {pointerLabel(pointer)}
                  </option>
                ))}
            </optgroup>
          ))}
        </select>
      </label>
      <label class="field">
        Values
        <input
          aria-label={`Values of ${pointerLabel(variation.pointer)}`}
          spellcheck={false}
          value={variation.typed}
          onInput={(event) => onType(event.currentTarget.value)}
        />
      </label>
      <IconButton icon="close" label="Remove" disabled={!onRemove} onClick={() => onRemove?.()} />
    </div>
  );
}

interface Plan {
  name: string;
  isMeshStudy: boolean;
  variations: Variation[];
}

/** The request, or else why there is none. */
function requestOf(job: Job, { name, isMeshStudy, variations }: Plan) {
  try {
    const vary: Record<string, Json[]> = {};
    for (const { pointer, typed } of variations) vary[pointer] = readValues(typed);
    const spec = { ...job.spec, name };
    return { body: JSON.stringify({ spec, vary, mesh_study: isMeshStudy || undefined }) };
  } catch (cause) {
    return { slip: asApiError(cause).message };
  }
}

function Form({ job }: { job: Job }) {
  const variables = useMemo(() => variablesOf(job.spec), [job]);
  const begin = (pointer: string, isMeshStudy: boolean): Variation =>
    isMeshStudy
      ? finerMeshes(job.spec, pointer, variables.get(pointer))
      : { pointer, typed: printValue(variables.get(pointer)) };
  const firstVariations = (isMeshStudy: boolean) => [
    begin(isMeshStudy ? usualRefinement(job.spec) : ([...variables.keys()][0] ?? ""), isMeshStudy),
  ];
  const [plan, setPlan] = useState<Plan>(() => ({
    name: jobTitle(job),
    isMeshStudy: false,
    variations: firstVariations(false),
  }));
  const { isMeshStudy, variations } = plan;
  const setVariations = (changed: Variation[]) => setPlan({ ...plan, variations: changed });
  const replace = (old: Variation, next: Variation) =>
    setVariations(variations.map((it) => (it === old ? next : it)));
  const offered = (own?: Variation) =>
    [...variables.keys()]
      .filter((pointer) => !isMeshStudy || shapesMesh(pointer))
      .filter((pointer) => variations.every((it) => it === own || it.pointer !== pointer));

  const { body, slip } = requestOf(job, plan);
  const reply = useReply<StudyVerdict>("/studies?dry_run=1", useSettled(body));
  const isChecked = reply.body === body;
  const { busy, error, start } = useTask();
  const refusal = (isChecked ? reply.refusal : undefined) ?? reply.error ?? error;
  const kindButton = (label: string, kind: boolean) => (
    <button
      aria-pressed={kind === isMeshStudy}
      onClick={() => setPlan({ ...plan, isMeshStudy: kind, variations: firstVariations(kind) })}
    >
      {label}
    </button>
  );
  const [another] = offered();
  return (
    <section class="card new-study" aria-label="Study">
      <div class="part">
        <div class="row">
          <div class="segments" role="group" aria-label="Kind of study">
            {kindButton("Vary values", false)}
            {kindButton("Refine the mesh", true)}
          </div>
        </div>
        <label class="field">
          Name
          <input
            value={plan.name}
            onInput={(event) => setPlan({ ...plan, name: event.currentTarget.value })}
          />
        </label>
        {variations.map((variation, i) => (
          <VariationRow
            key={i}
            variation={variation}
            pointers={offered(variation)}
            onPointer={(pointer) => replace(variation, begin(pointer, isMeshStudy))}
            onType={(typed) => replace(variation, { ...variation, typed })}
            onRemove={
              variations.length > 1
                ? () => setVariations(variations.filter((it) => it !== variation))
                : undefined
            }
          />
        ))}
        <p class="row">
          {!isMeshStudy && another && (
            <button onClick={() => setVariations([...variations, begin(another, false)])}>
              <Icon name="plus" /> Vary another
            </button>
          )}
          <span class="hint">
            {isMeshStudy
              ? "Three meshes or more give each result's order, limit and mesh error."
              : "Write “1, 2, 5” or “1 to 5 by 0.5”. Each combination is a job."}
          </span>
        </p>
        {slip && <Notice kind="error" title={slip} />}
        {refusal && <Refusal refusal={refusal} />}
      </div>
      {reply.answer && <Planned verdict={reply.answer} isStale={!isChecked} />}
      <footer class="submit-bar">
        <p id="verdict" class="hint" role="status">
          {!isChecked && !slip && "Checking…"}
          {isChecked && reply.answer && `Jobs to run: ${reply.answer.members.length}`}
        </p>
        <div class="row">
          <CopyButton text={submitCommand(body ?? "", "studies")} label="Copy as curl" />
          <button
            class="primary"
            disabled={busy || !body || (isChecked && !reply.answer)}
            onClick={() => start(() => submitAndShow(body ?? "", "studies"))}
          >
            Submit
          </button>
        </div>
      </footer>
    </section>
  );
}

export function NewStudy({ id }: { id: string }) {
  useTitle("New study");
  const { data: job, error } = useAnswer(useCallback(() => requestJson<Job>(jobPath(id)), [id]));
  if (error || !id) {
    return <Missing title="There is no job to start from">Open a job, and choose Study.</Missing>;
  }
  if (!job) return null;
  return (
    <>
      <header class="page-header new-study">
        <h1>
          New study of <a href={address(["jobs", job.id])}>{jobTitle(job)}</a>
        </h1>
      </header>
      <Form key={job.id} job={job} />
    </>
  );
}
