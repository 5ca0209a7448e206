// The flow card: which quantity of which snapshot is shown, all of it kept in the address.
import { useMemo } from "preact/hooks";
import { useNewest } from "../api/poll";
import { type JsonObject, valueAt } from "../base/json";
import { clamp } from "../base/numbers";
import { useObserved } from "../base/observable";
import { numberSetting, route, updateQuery } from "../base/route";
import { PlaneField } from "../plane/field";
import { SpaceField } from "../space/field";
import { Check, Deformation, QuantityChoice } from "./controls";
import { type Geometry, type Quantity, quantitiesOf } from "./quantity";
import { Scrubber } from "./scrubber";
import { type Results, SnapshotStore, type Source, timeOf } from "./snapshots";
import { arrayIn, type Choice, type ViewProps } from "./view";

interface FlowProps {
  jobId: string;
  spec: JsonObject;
  /** The snapshots that the events have announced; a new array whenever they change. */
  times: number[];
  /** Rises whenever results that were written may have been replaced. */
  edition: number;
  steady: boolean;
  subject: string;
}

/** A wall map is what a 3D job with an average was run for. */
function firstOf(offered: Map<string, Quantity>, geometry: Geometry): string {
  const wanted = geometry === "space" && offered.has("tawss") ? "tawss" : "speed";
  return offered.has(wanted) ? wanted : "mean_speed";
}

function Player({
  store,
  results,
  ...job
}: FlowProps & { store: SnapshotStore; results: Results }) {
  const { query } = useObserved(route);
  const { mesh, walls } = results;
  // Until a resumed run writes the index again, it lists snapshots that are void.
  const last = Math.min(results.snapshots.length, job.times.length) - 1;
  const chosen = numberSetting(query, "snapshot");
  const position = clamp(Math.round(chosen ?? last), 0, last);
  const snapshot = results.snapshots[position];
  // That of a steady flow only repeats its snapshot.
  const average = job.steady && snapshot ? undefined : results.average;

  const revolved = valueAt(job.spec, "mesh", "axisymmetric") === true;
  const geometry = mesh.nodesPerCell === 10 ? "space" : revolved ? "revolved" : "plane";
  const arrays = Object.keys({ ...snapshot?.arrays, ...average?.arrays }).join();
  const offered = useMemo(() => quantitiesOf(arrays.split(","), geometry), [arrays, geometry]);
  const asked = query.get("field") ?? "";
  const name = offered.has(asked) ? asked : firstOf(offered, geometry);
  const quantity = offered.get(name);
  const source = quantity && [snapshot, average].find((it) => it && quantity.array in it.arrays);
  const choice = useMemo(
    (): Choice | undefined => source && { store, walls, source, quantity },
    [store, walls, source, quantity],
  );
  const [low, high, log] = [
    numberSetting(query, "low"),
    numberSetting(query, "high"),
    query.has("log"),
  ];
  const scaleWish = useMemo(() => ({ low, high, log }), [low, high, log]);
  if (!choice) return <p class="placeholder">Loading the flow…</p>;

  const magnification = numberSetting(query, "magnify") ?? 1;
  const edges = query.has("mesh");
  const controls = (
    <>
      <QuantityChoice offered={offered} name={name} />
      {arrayIn(choice.source, "displacement") && <Deformation magnification={magnification} />}
      <Check label="Mesh" checked={edges} onChange={(on) => updateQuery({ mesh: on ? "1" : "" })} />
    </>
  );
  const scrubber = (shown: Source | undefined) =>
    source === snapshot &&
    !job.steady && (
      <Scrubber
        position={position}
        last={last}
        following={chosen === null}
        shown={shown !== undefined && timeOf(shown) === snapshot?.t}
      />
    );
  const enlarged = query.has("large");
  const view: ViewProps = {
    ...job,
    choice,
    scaleWish,
    magnification,
    edges,
    enlarged,
    controls,
    scrubber,
  };
  return mesh.nodesPerCell === 10 ? (
    <SpaceField {...view} volume={mesh} />
  ) : (
    <PlaneField {...view} mesh={mesh} mirrored={revolved} />
  );
}

export function Flow(props: FlowProps) {
  const { jobId, times, edition } = props;
  const store = useMemo(() => new SnapshotStore(jobId), [jobId]);
  const wish = useMemo(() => ({ times, edition }), [times, edition]);
  const { data, error } = useNewest(wish, store.readIndex);
  return (
    <section class="card flow" aria-label="Flow">
      {data ? (
        <Player {...props} store={store} results={data} />
      ) : (
        <p class="placeholder">{error?.message ?? "Loading the flow…"}</p>
      )}
    </section>
  );
}
