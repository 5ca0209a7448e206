// Takes a Gmsh file, and shows the spec's uploaded mesh with the condition on each boundary.
import { useCallback, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { requestJson } from "../api/client";
import { useAnswer } from "../api/poll";
import type { MeshDrawing } from "../api/types";
import { formatCount } from "../base/format";
import { type JsonObject, objectAt } from "../base/json";
import { Swatch } from "../charts/legend";
import { seriesStyle } from "../charts/types";
import { Icon } from "../ui/icons";
import { Notice } from "../ui/notice";
import { useTask } from "../ui/task";
import { meshDomain, sketchDomain } from "./domains";
import { faceNamesOf, isAxisymmetric, sketchOf } from "./geometry";
import { Plan } from "./plan";
import { type SurfaceDrawing, surfaceDomain } from "./surface";
import { printInline, withField } from "./text";

const UPLOAD_TIMEOUT_MS = 600_000;

interface Upload {
  id: string;
  dimension: number;
}

interface SpecProps {
  spec: JsonObject;
  onChange: (spec: JsonObject) => void;
}

interface BoundariesProps extends SpecProps {
  names: string[];
  dimension: number;
}

function Boundaries({ names, dimension, spec, onChange }: BoundariesProps) {
  const conditions = objectAt(spec, "boundaries");
  const makeWall = (name: string) =>
    onChange(withField(spec, ["boundaries", name], { velocity: Array<number>(dimension).fill(0) }));
  if (names.length === 0) {
    return (
      <p class="hint">
        No boundary has a name. Select them with <code>where</code>.
      </p>
    );
  }
  return (
    <ul class="boundaries" aria-label="Boundaries">
      {names.map((name, i) => (
        <li key={name}>
          <Swatch colour={seriesStyle(i).colour} />
          <b>{name}</b>
          {Object.hasOwn(conditions, name) ? (
            <code>{printInline(conditions[name])}</code>
          ) : (
            <>
              <span class="hint">No condition</span>
              <button class="small" onClick={() => makeWall(name)}>
                Make it a wall
              </button>
            </>
          )}
        </li>
      ))}
    </ul>
  );
}

const isSurface = (drawing: MeshDrawing | SurfaceDrawing): drawing is SurfaceDrawing =>
  drawing.points[0]?.length === 3;

function UploadedMesh({ id, ...props }: SpecProps & { id: string }) {
  const { data, error } = useAnswer(
    useCallback(
      () => requestJson<MeshDrawing | SurfaceDrawing>(`/meshes/${encodeURIComponent(id)}/drawing`),
      [id],
    ),
  );
  const domain = useMemo(
    () => data && (isSurface(data) ? surfaceDomain(data) : meshDomain(data)),
    [data],
  );
  if (!data || !domain) return <p class="placeholder">{error?.message ?? "Loading the mesh…"}</p>;
  return (
    <>
      <Plan domain={domain}>
        <span>
          {formatCount(data.triangles.length)} {isSurface(data) ? "faces" : "triangles"}
        </span>
      </Plan>
      <Boundaries
        names={Object.keys(data.boundaries)}
        dimension={isSurface(data) ? 3 : 2}
        {...props}
      />
    </>
  );
}

function Geometry({ spec, onChange }: SpecProps) {
  const domain = useMemo(() => {
    const sketch = sketchOf(spec);
    return sketch && sketchDomain(sketch);
  }, [spec]);
  const faces = faceNamesOf(spec);
  const names = faces ?? (domain && Object.keys(domain.boundaries));
  return (
    <>
      {domain && <Plan domain={domain} />}
      {names && (
        <Boundaries names={names} dimension={faces ? 3 : 2} spec={spec} onChange={onChange} />
      )}
      <p class="hint">Gmsh meshes the geometry when the job starts.</p>
    </>
  );
}

/** A file may land anywhere on the page: a near miss would otherwise open it and lose the spec. */
function useDroppedFile(take: (file: File) => void): boolean {
  const [dragging, setDragging] = useState(false);
  // A plain effect waits for the paint, and a file dropped before it would find no listener.
  useLayoutEffect(() => {
    const stop = new AbortController();
    const listen = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setDragging(event.type === "dragover");
      const file = event.dataTransfer.files[0];
      if (event.type === "drop" && file) take(file);
    };
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      addEventListener(type, listen, { signal: stop.signal });
    }
    return () => stop.abort();
  }, [take]);
  return dragging;
}

export function MeshPanel({ id, spec, onChange }: SpecProps & { id: string | undefined }) {
  const { busy, error, start } = useTask();
  // The spec may be edited while a large file is on its way.
  const latest = useRef(spec);
  latest.current = spec;
  const upload = (body: File) =>
    start(async () => {
      const signal = AbortSignal.timeout(UPLOAD_TIMEOUT_MS);
      const mesh = await requestJson<Upload>("/meshes", { method: "POST", body, signal });
      // Without the key, the job would silently become a plane one.
      const turns = isAxisymmetric(latest.current) && mesh.dimension === 2;
      onChange(
        withField(latest.current, ["mesh"], { id: mesh.id, ...(turns && { axisymmetric: true }) }),
      );
    });
  const dragging = useDroppedFile(upload);
  const choose = ({ currentTarget: input }: { currentTarget: HTMLInputElement }) => {
    if (input.files?.[0]) upload(input.files[0]);
    input.value = "";
  };
  return (
    <section class="card padded stack" aria-label="Mesh">
      <h2>Mesh</h2>
      {id ? (
        <UploadedMesh key={id} id={id} spec={spec} onChange={onChange} />
      ) : (
        <Geometry spec={spec} onChange={onChange} />
      )}
      {isAxisymmetric(spec) && <p class="hint">This half plane is turned about the x axis.</p>}
      <label class={dragging ? "drop ready" : "drop"}>
        <Icon name="upload" />
        {busy ? (
          "Uploading…"
        ) : (
          <span>
            Drop your own <code>.msh</code> file, or <u>choose one</u>
          </span>
        )}
        <input
          class="offscreen"
          type="file"
          accept=".msh"
          aria-label="Mesh file"
          onChange={choose}
        />
      </label>
      {error && (
        <Notice kind="error" title="The mesh was refused:">
          {error.faults[0]?.detail ?? error.message}
        </Notice>
      )}
    </section>
  );
}
