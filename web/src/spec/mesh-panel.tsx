// The mesh that the job will run on, with its figures and the condition on each boundary.
import { useMemo, useRef } from "preact/hooks";
import type { MeshDrawing } from "../api/previews";
import { useReply } from "../api/question";
import { isObject, type JsonObject, objectAt, valueAt } from "../base/json";
import { Swatch } from "../charts/legend";
import { SpaceView } from "../space/view";
import { Notice, Prose } from "../ui/notice";
import type { Check } from "./check";
import { boundaryColours, planeDomain, regionColours, surfaceParts } from "./domains";
import { type Editing, effective, Fields, namesIn, type Setting, without } from "./field";
import { JobFigures } from "./figures";
import { Plan } from "./plan";
import { printInline, readSpec, withField } from "./text";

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
function useDrawing(check: Check) {
  const asked = useRef<{ shape: string; body?: string }>();
  const { body, verdict } = check;
  const shape = useMemo(() => shapeOf({ body, verdict }), [body, verdict]);
  if (body !== undefined && asked.current?.shape !== shape) asked.current = { shape, body };
  const reply = useReply<MeshDrawing>("/previews/mesh", asked.current?.body);
  return { ...reply, isStale: reply.body !== asked.current?.body };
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

const SINGLE_VALUES = { inflow: "Flow rate in", pressure: "Pressure" };

/** A field if it is one number or formula, and otherwise its JSON. */
function Condition({ name, editing }: { name: string; editing: Editing }) {
  const path = ["boundaries", name];
  const condition = effective(editing, ...path);
  const settings = Object.entries(SINGLE_VALUES)
    .filter(([key]) => valueAt(condition, key) !== undefined)
    .map(([key, label]) => ({ label, path: [...path, key], required: true }));
  if (settings.length > 0) return <Fields settings={settings} editing={editing} />;
  const text = printInline(valueAt(editing.resolved, ...path) ?? condition);
  return <code title={text}>{text}</code>;
}

function Boundaries({ drawing, editing }: { drawing: MeshDrawing; editing: Editing }) {
  const { spec, resolved, locked, change } = editing;
  const colours = boundaryColours(drawing);
  const names = [...colours.keys()];
  const given = namesIn(editing, "boundaries");
  const set = (name: string, value: JsonObject) =>
    change(withField(spec, ["boundaries", name], value));
  const button = (label: string, onClick: () => void) => (
    <button class="small" disabled={locked} onClick={onClick}>
      {label}
    </button>
  );
  // As they are after another mesh has been dropped on a case.
  const strays = given.filter(
    (name) =>
      !resolved && !names.includes(name) && !effective(editing, "boundaries", name, "where"),
  );
  return (
    <ul class="boundaries" aria-label="Boundaries">
      {names.map((name) => (
        <li key={name}>
          <Swatch colour={colours.get(name) ?? "border"} />
          <b>{name}</b>
          {given.includes(name) ? (
            <Condition name={name} editing={editing} />
          ) : (
            <>
              <span class="hint">No condition</span>
              {button("Wall", () => set(name, { velocity: Array(drawing.dimension).fill(0) }))}
              {button("Inlet", () => set(name, { inflow: 0 }))}
              {button("Outlet", () => set(name, { pressure: 0 }))}
            </>
          )}
        </li>
      ))}
      {strays.map((name) => (
        <li key={name}>
          <Swatch colour="border" />
          <b>{name}</b>
          <span class="hint">Not in this mesh</span>
          {button("Remove", () => change(without(editing, "boundaries", name)))}
        </li>
      ))}
      {names.length === 0 && (
        <li class="hint">
          <span>
            <Prose text="No boundary has a name. Select them with `where`." />
          </span>
        </li>
      )}
    </ul>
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
  const { answer: drawing, refusal, error, isStale } = useDrawing(check);
  const trouble = error ?? refusal;
  return (
    <section class="card padded stack preview" aria-label="Mesh" aria-busy={isStale}>
      <h2>Mesh</h2>
      {drawing ? (
        <Picture drawing={drawing} />
      ) : (
        <p class="placeholder">
          <Prose text={trouble?.faults[0]?.detail ?? trouble?.message ?? "Meshing…"} />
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
