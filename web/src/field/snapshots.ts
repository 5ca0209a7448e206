// Reads a job's mesh and fields out of its HDF5 files, by the byte offsets in snapshots.json.
import { ApiError, filePath, request, requestJson } from "../api/client";
import { type CsvRow, parseCsv } from "../base/csv";
import type { Mesh, Volume, Walls } from "./mesh";
import type { Rows } from "./quantity";

const FORMAT = 1;
const CACHE_BYTES = 96e6;
const TRIANGLE_NODES = 6;
const UNREADABLE = 415;

interface StoredArray {
  offset: number;
  type: "float64" | "int32";
  shape: number[];
}

interface StoredFile {
  file: string;
  arrays: Partial<Record<string, StoredArray>>;
}

export interface Snapshot extends StoredFile {
  t: number;
}

export interface Average extends StoredFile {
  from: number;
  to: number;
}

export type Source = Snapshot | Average;

interface SnapshotIndex {
  format: number;
  mesh: StoredFile;
  walls?: StoredFile & { names: string[] };
  snapshots: Snapshot[];
  average?: Average;
}

/** All but the lists are the same objects at every reading. */
export interface Results {
  mesh: Mesh | Volume;
  walls?: Walls;
  snapshots: Snapshot[];
  average?: Average;
}

export function timeOf(source: Source): number {
  return "t" in source ? source.t : source.to;
}

function arrayOf(stored: StoredFile, name: string): StoredArray {
  const array = stored.arrays[name];
  if (!array) throw new ApiError(UNREADABLE, `${stored.file} has no ${name}.`);
  return array;
}

export class SnapshotStore {
  /** In the order of their last use. */
  private readonly cache = new Map<string, Float64Array>();
  private readonly selections = new WeakMap<Uint32Array, number>();
  private selectionCount = 0;
  private edition = 0;
  private mesh?: Mesh | Volume;
  private walls?: Walls;
  private profiles?: { key: string; rows: CsvRow[] };

  constructor(private readonly jobId: string) {}

  /** A new `edition` says that files may have been written again, as after a resume. */
  readonly readIndex = async ({ edition }: { edition: number }): Promise<Results> => {
    const index = await requestJson<SnapshotIndex>(filePath(this.jobId, "snapshots.json"));
    if (index.format !== FORMAT) {
      throw new ApiError(UNREADABLE, `This page cannot read snapshots of format ${index.format}.`);
    }
    this.edition = edition;
    this.mesh ??= await this.readMesh(index.mesh);
    if (index.walls) this.walls ??= await this.readWalls(index.walls);
    return { ...index, mesh: this.mesh, walls: this.walls };
  };

  /** At all nodes, or only at the ascending `nodes`. */
  async readField(source: Source, name: string, nodes?: Uint32Array): Promise<Rows> {
    if (nodes && !this.selections.has(nodes)) this.selections.set(nodes, ++this.selectionCount);
    const selection = nodes && this.selections.get(nodes);
    const key = [this.edition, source.file, timeOf(source), name, selection].join();
    const values =
      this.cache.get(key) ??
      new Float64Array(
        await (nodes ? this.readRows(source, name, nodes) : this.readArray(source, name)),
      );
    this.remember(key, values);
    return { values, columns: arrayOf(source, name).shape[1] ?? 1 };
  }

  /** The rows of `profiles.csv`, or of the average's, that are of this source. */
  async readProfiles(source: Source): Promise<CsvRow[]> {
    const name = "t" in source ? "profiles.csv" : "average-profiles.csv";
    const key = `${this.edition} ${name}`;
    const chosen = () =>
      this.profiles?.rows.filter(({ t }) => !t || Number(t) === timeOf(source)) ?? [];
    if (this.profiles?.key !== key || chosen().length === 0) {
      const response = await request(filePath(this.jobId, name));
      this.profiles = { key, rows: parseCsv(await response.text()) };
    }
    return chosen();
  }

  private remember(key: string, values: Float64Array): void {
    this.cache.delete(key);
    this.cache.set(key, values);
    let bytes = [...this.cache.values()].reduce((sum, kept) => sum + kept.byteLength, 0);
    for (const [oldest, kept] of this.cache) {
      if (bytes <= CACHE_BYTES) break;
      this.cache.delete(oldest);
      bytes -= kept.byteLength;
    }
  }

  private async readMesh(stored: StoredFile): Promise<Mesh | Volume> {
    const arrays = {
      points: new Float64Array(await this.readArray(stored, "points")),
      cells: new Int32Array(await this.readArray(stored, "cells")),
      regions: new Int32Array(await this.readArray(stored, "solid")),
    };
    const flat = arrayOf(stored, "cells").shape[1] === TRIANGLE_NODES;
    return flat ? { ...arrays, nodesPerCell: 6 } : { ...arrays, nodesPerCell: 10 };
  }

  private async readWalls(stored: StoredFile & { names: string[] }): Promise<Walls> {
    return {
      names: stored.names,
      sides: new Int32Array(await this.readArray(stored, "sides")),
      boundary: new Int32Array(await this.readArray(stored, "boundary")),
    };
  }

  private async readArray(stored: StoredFile, name: string): Promise<ArrayBuffer> {
    const array = arrayOf(stored, name);
    const bytes = array.shape.reduce((a, b) => a * b, array.type === "float64" ? 8 : 4);
    const end = array.offset + bytes;
    const headers = { Range: `bytes=${array.offset}-${end - 1}` };
    const response = await request(filePath(this.jobId, stored.file), { headers });
    const body = await response.arrayBuffer();
    // A proxy may ignore the range and send the whole file.
    return response.status === 206 ? body : body.slice(array.offset, end);
  }

  private async readRows(stored: StoredFile, name: string, rows: Uint32Array) {
    const { offset, shape } = arrayOf(stored, name);
    const query = `offset=${offset}&width=${Float64Array.BYTES_PER_ELEMENT * (shape[1] ?? 1)}`;
    const path = `${filePath(this.jobId, stored.file)}/rows?${query}`;
    return (await request(path, { method: "POST", body: rows.slice() })).arrayBuffer();
  }
}
