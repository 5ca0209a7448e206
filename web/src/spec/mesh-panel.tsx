// The mesh that the job will run on, with its figures and the condition on each boundary.
import { useMemo, useRef, useState } from "preact/hooks";
import type { MeshDrawing } from "../api/previews";
import { useReply } from "../api/question";
import { isObject, objectAt, valueAt } from "../base/json";
import { SpaceView } from "../space/view";
import { Notice, Prose } from "../ui/notice";
import { Boundaries } from "./boundaries";
import type { Check } from "./check";
import { planeDomain, regionColours, surfaceParts } from "./domains";
import { type Editing, effective, Fields, type Setting } from "./field";
import { JobFigures } from "./figures";
import { Plan } from "./plan";
import { readSpec } from "./text";

// More make a drawing of over 10 MB, which would stall the page at every edit.
const MOST_TRIANGLES_UNASKED = 300_000;

/** All that a drawing depends on. A new name or end time is no reason to fetch it again. */
function shapeOf({ body, verdict }: Check): string {
  const spec = verdict?.spec ?? readSpec(body ?? "").spec ?? {};
  const places = Object.entries(objectAt(spec, "boundaries")).map(([name, condition]) => [
    name,
    valueAt(condition, "where"),
  ]);
  const sound = verdict && [verdict.cells, spec.solid, valueAt(spec, "fluid", "region"), places];
  return JSON.stringify([spec.case, spec.parameters, spec.mesh, sound]);
}

/** Follows the check, which has then made the mesh already. */
function useDrawing(check: Check, isWanted: boolean) {
  const asked = useRef<{ shape: string; body?: string }>();
  const { body, verdict } = check;
  const shape = useMemo(() => shapeOf({ body, verdict }), [body, verdict]);
  if (body !== undefined && asked.current?.shape !== shape) asked.current = { shape, body };
  const wanted = isWanted ? asked.current?.body : undefined;
  const reply = useReply<MeshDrawing>("/previews/mesh", wanted);
  return { ...reply, isStale: reply.body !== wanted };
}

function Picture({ drawing }: { drawing: MeshDrawing }) {
  const picture = useMemo(
    () =>
      drawing.dimension === 3 ? (
        <SpaceView parts={surfaceParts(drawing)} label="Domain" />
      ) : (
        <Plan domain={planeDomain(drawing)} />
      ),
    [drawing],
  );
  const regions = useMemo(() => regionColours(drawing), [drawing]);
  return (
    <>
      {picture}
      {regions.length > 1 && (
        <p class="row hint">
          {regions.map(([name, colour]) => (
            <span key={name}>
              <span class="patch" style={{ background: `var(--${colour})` }} /> {name}
            </span>
          ))}
        </p>
      )}
    </>
  );
}

function meshSettings(editing: Editing): Setting[] {
  const { mesh } = editing.spec;
  const isUpload = isObject(mesh) && (mesh.id ?? mesh.file) !== undefined;
  return [
    ...(isUpload ? [] : [{ label: "Element size", path: ["mesh", "size"] }]),
    { label: "Scale", path: ["mesh", "scale"] },
    { label: "Refine", path: ["mesh", "refine"] },
  ];
}

export function MeshPanel({ editing, check }: { editing: Editing; check: Check }) {
  const [insists, setInsists] = useState(false);
  const isLarge = useRef(false);
  const { cells, extent } = check.verdict ?? {};
  if (cells !== undefined) isLarge.current = extent?.length === 2 && cells > MOST_TRIANGLES_UNASKED;
  const isWanted = insists || !isLarge.current;
  const { answer: drawing, refusal, error, isStale } = useDrawing(check, isWanted);
  const trouble = error ?? refusal;
  return (
    <section class="card padded stack preview" aria-label="Mesh" aria-busy={isStale}>
      <h2>Mesh</h2>
      {drawing ? (
        <Picture drawing={drawing} />
      ) : (
        <p class="placeholder">
          {isWanted ? (
            <Prose text={trouble?.faults[0]?.detail ?? trouble?.message ?? "Meshing…"} />
          ) : (
            <button onClick={() => setInsists(true)}>Draw this large mesh</button>
          )}
        </p>
      )}
      {effective(editing, "mesh", "axisymmetric") === true && (
        <p class="hint">This half plane is turned about the x axis.</p>
      )}
      <JobFigures figures={check.verdict} drawing={drawing} />
      {check.verdict?.warnings.map(({ code, message }) => (
        <Notice key={message} kind="warning" title={`${code}:`}>
          {message}
        </Notice>
      ))}
      <div class="settings">
        <Fields settings={meshSettings(editing)} editing={editing} />
      </div>
      {drawing && <Boundaries drawing={drawing} editing={editing} />}
    </section>
  );
}
