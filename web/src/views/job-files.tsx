// A job's files, to download.
import { useCallback } from "preact/hooks";
import { API, filePath, jobPath, requestJson } from "../api/client";
import { useAnswer } from "../api/poll";
import { formatBytes } from "../base/format";
import { Icon } from "../ui/icons";

interface StoredFile {
  name: string;
  size: number;
}

const PURPOSES: Record<string, string> = {
  "solution.xdmf": "Opens in ParaView, with the .h5 files beside it",
  "steps.csv": "One row for each accepted step",
  "average.xdmf": "The mean flow, TAWSS, OSI and RRT, for ParaView",
  "wall.csv": "TAWSS, OSI and RRT at each node of the walls",
  "profiles.csv": "Velocity and pressure along the spec’s lines, at each snapshot",
  "average-profiles.csv": "The mean flow along the spec’s lines",
  "spec.json": "The spec, with every default filled in",
  "events.jsonl": "Every event of the run",
  "mesh.msh": "The mesh, for Gmsh",
  "checkpoint.h5": "Where a resumed run starts",
  "worker.log": "The solver’s standard error",
};

const pollInterval = () => 3000;

export function JobFiles({ id }: { id: string }) {
  const load = useCallback(() => requestJson<{ files: StoredFile[] }>(jobPath(id, "/files")), [id]);
  const { data, error } = useAnswer(load, pollInterval);
  if (!data) return <p class="placeholder">{error?.message ?? "Loading…"}</p>;
  const unexplained = ({ name }: StoredFile) => Number(!(name in PURPOSES));
  const files = [...data.files].sort(
    (a, b) => unexplained(a) - unexplained(b) || a.name.localeCompare(b.name),
  );
  const total = files.reduce((sum, { size }) => sum + size, 0);
  return (
    <section class="card">
      <header class="card-header">
        <h2>{formatBytes(total)} on the server</h2>
        <a class="button" href={API + jobPath(id, "/results.tar")} download>
          <Icon name="download" /> Download results.tar
        </a>
      </header>
      <table class="files">
        <tbody>
          {files.map(({ name, size }) => (
            <tr key={name}>
              <td>
                <a href={API + filePath(id, name)} download={name}>
                  {name}
                </a>
              </td>
              <td class="hint">{PURPOSES[name]}</td>
              <td>{formatBytes(size)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
