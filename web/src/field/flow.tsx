// The flow card: which quantity of which snapshot is shown, all of it kept in the address.
import { useEffect, useMemo, useState } from "preact/hooks";
import { useNewest } from "../api/poll";
import { capitalise, formatCount } from "../base/format";
import { clamp } from "../base/numbers";
import { useObserved } from "../base/observable";
import { numberSetting, route, updateQuery } from "../base/route";
import { IconButton } from "../ui/icons";
import { Notice } from "../ui/notice";
import { loadFrame } from "./frame";
import type { Mesh } from "./mesh";
import { Picture } from "./picture";
import { QUANTITIES, type QuantityName } from "./quantity";
import { type Snapshot, SnapshotStore } from "./snapshots";

const MAGNIFICATIONS = [0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 1e4, 1e5];
const PLAY_MS = 90;

interface ScrubberProps {
  position: number;
  last: number;
  following: boolean;
  /** Whether the snapshot at `position` is on the screen, so that playing may go on. */
  shown: boolean;
}

function Scrubber({ position, last, following, shown }: ScrubberProps) {
  const [playing, setPlaying] = useState(false);
  const go = (snapshot: number | null) => updateQuery({ snapshot: snapshot?.toString() });
  useEffect(() => {
    if (!playing || !shown) return undefined;
    const timer = setTimeout(() => {
      go(position < last ? position + 1 : null);
      setPlaying(position < last);
    }, PLAY_MS);
    return () => clearTimeout(timer);
  }, [playing, shown, position, last]);

  const play = () => {
    if (!playing && position === last) go(0);
    setPlaying(!playing);
  };
  const choose = (snapshot: number | null) => {
    setPlaying(false);
    go(snapshot);
  };
  return (
    <div class="scrubber">
      <IconButton
        icon={playing ? "pause" : "play"}
        label={playing ? "Pause" : "Play"}
        onClick={play}
      />
      <input
        type="range"
        aria-label="Snapshot"
        min={0}
        max={last}
        value={position}
        onInput={(event) => choose(event.currentTarget.valueAsNumber)}
      />
      <span class="position">
        {position + 1} / {last + 1}
      </span>
      <label class="check" title="Always show the newest snapshot">
        <input
          type="checkbox"
          checked={following}
          onChange={() => choose(following ? position : null)}
        />
        Follow
      </label>
    </div>
  );
}

function Deformation({ magnification }: { magnification: number }) {
  return (
    <select
      aria-label="Deformation"
      value={magnification}
      onChange={(event) => updateQuery({ magnify: event.currentTarget.value })}
    >
      {[...new Set([...MAGNIFICATIONS, magnification])].map((factor) => (
        <option key={factor} value={factor}>
          {factor === 0 ? "Undeformed" : `Deformed ×${formatCount(factor)}`}
        </option>
      ))}
    </select>
  );
}

interface PlayerProps {
  store: SnapshotStore;
  mesh: Mesh;
  snapshots: [Snapshot, ...Snapshot[]];
  subject: string;
}

function Player({ store, mesh, snapshots, subject }: PlayerProps) {
  const { query } = useObserved(route);
  const last = snapshots.length - 1;
  const chosen = numberSetting(query, "snapshot");
  const position = clamp(Math.round(chosen ?? last), 0, last);
  const snapshot = snapshots[position] ?? snapshots[0];
  const names = (Object.keys(QUANTITIES) as QuantityName[]).filter(
    (name) => QUANTITIES[name].field in snapshot.arrays,
  );
  const name = names.find((known) => known === query.get("field")) ?? "speed";
  const magnification = numberSetting(query, "magnify") ?? 1;
  const edges = query.has("mesh");
  const wish = useMemo(() => ({ store, mesh, snapshot, name }), [store, mesh, snapshot, name]);
  const { data: frame, error } = useNewest(wish, loadFrame);
  return (
    <>
      <header>
        <div class="segments" role="group" aria-label="Quantity">
          {names.map((field) => (
            <button
              key={field}
              aria-pressed={field === name}
              onClick={() => updateQuery({ field })}
            >
              {capitalise(field)}
            </button>
          ))}
        </div>
        {names.includes("displacement") && <Deformation magnification={magnification} />}
        <label class="check">
          <input
            type="checkbox"
            checked={edges}
            onChange={() => updateQuery({ mesh: edges ? "" : "1" })}
          />
          Mesh
        </label>
        <Scrubber
          position={position}
          last={last}
          following={chosen === null}
          shown={frame?.snapshot.t === snapshot.t}
        />
      </header>
      {error && (
        <Notice kind="error" title="This snapshot cannot be read.">
          {error.message}
        </Notice>
      )}
      {frame && (
        <Picture frame={frame} magnification={magnification} edges={edges} subject={subject} />
      )}
    </>
  );
}

interface FlowProps {
  jobId: string;
  /** The snapshots that the events have announced; a new array whenever they change. */
  times: number[];
  subject: string;
}

export function Flow({ jobId, times, subject }: FlowProps) {
  const store = useMemo(() => new SnapshotStore(jobId), [jobId]);
  const { data, error } = useNewest(times, store.readIndex);
  if (data && !data.mesh) {
    return (
      <section aria-label="Flow">
        <Notice kind="info" title="3D fields are not drawn here.">
          Download the results, and open <code>solution.xdmf</code> in ParaView.
        </Notice>
      </section>
    );
  }
  // Until a resumed run writes the index again, it lists snapshots that are void.
  const [first, ...rest] = data?.snapshots.slice(0, times.length) ?? [];
  return (
    <section class="card flow" aria-label="Flow">
      {data?.mesh && first ? (
        <Player store={store} mesh={data.mesh} snapshots={[first, ...rest]} subject={subject} />
      ) : (
        <p class="placeholder">{error?.message ?? "Loading the flow…"}</p>
      )}
    </section>
  );
}
