// Reads a job's mesh and fields out of its HDF5 files, by the byte offsets in snapshots.json.
import { ApiError, filePath, request, requestJson } from "../api/client";
import type { Field } from "../api/types";
import type { Mesh } from "./mesh";

const FORMAT = 1;
const CACHE_BYTES = 96e6;
const TRIANGLE_NODES = 6;
const UNREADABLE = 415;

interface StoredArray {
  offset: number;
  type: "float64" | "int32";
  shape: number[];
}

interface StoredFile<Name extends string> {
  file: string;
  arrays: Partial<Record<Name, StoredArray>>;
}

export interface Snapshot extends StoredFile<Field> {
  index: number;
  t: number;
}

interface SnapshotIndex {
  format: number;
  mesh: StoredFile<"points" | "cells" | "solid">;
  snapshots: Snapshot[];
}

export class SnapshotStore {
  /** In the order of their last use. */
  private readonly cache = new Map<string, Float64Array>();
  private mesh?: Mesh;

  constructor(private readonly jobId: string) {}

  /** The mesh is fetched once, and is the same object ever after. One of tetrahedra is left out. */
  readonly readIndex = async (): Promise<{ mesh: Mesh | undefined; snapshots: Snapshot[] }> => {
    const index = await requestJson<SnapshotIndex>(filePath(this.jobId, "snapshots.json"));
    if (index.format !== FORMAT) {
      throw new ApiError(UNREADABLE, `This page cannot read snapshots of format ${index.format}.`);
    }
    if (index.mesh.arrays.cells?.shape[1] === TRIANGLE_NODES) {
      this.mesh ??= await this.readMesh(index.mesh);
    }
    return { mesh: this.mesh, snapshots: index.snapshots };
  };

  async readField(snapshot: Snapshot, field: Field): Promise<Float64Array> {
    // A resumed run may write another time under the same name.
    const key = `${snapshot.file} ${snapshot.t} ${field}`;
    const values = this.cache.get(key) ?? new Float64Array(await this.readArray(snapshot, field));
    this.cache.delete(key);
    this.cache.set(key, values);
    for (const oldest of this.cache.keys()) {
      if (this.cache.size * values.byteLength <= CACHE_BYTES) break;
      this.cache.delete(oldest);
    }
    return values;
  }

  private async readMesh(stored: SnapshotIndex["mesh"]): Promise<Mesh> {
    return {
      points: new Float64Array(await this.readArray(stored, "points")),
      cells: new Int32Array(await this.readArray(stored, "cells")),
      nodesPerCell: TRIANGLE_NODES,
      regions: new Int32Array(await this.readArray(stored, "solid")),
    };
  }

  private async readArray<Name extends string>(stored: StoredFile<Name>, name: Name) {
    const array = stored.arrays[name];
    if (!array) throw new ApiError(UNREADABLE, `${stored.file} has no ${name}.`);
    const bytes = array.shape.reduce((a, b) => a * b, array.type === "float64" ? 8 : 4);
    const end = array.offset + bytes;
    const headers = { Range: `bytes=${array.offset}-${end - 1}` };
    const response = await request(filePath(this.jobId, stored.file), { headers });
    const body = await response.arrayBuffer();
    // A proxy may ignore the range and send the whole file.
    return response.status === 206 ? body : body.slice(array.offset, end);
  }
}
