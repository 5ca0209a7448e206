// The chart under a plane field: along a line that the user chooses, or along a wall.
import { useMemo } from "preact/hooks";
import { type JsonObject, objectAt, valueAt } from "../base/json";
import { updateQuery } from "../base/route";
import { NumberInput } from "../field/controls";
import type { Walls } from "../field/mesh";
import { ProfileChart } from "../field/profile-chart";
import type { Frame } from "./frame";
import { type Line, lineProfile, stretchesOf, wallProfile } from "./profile";

const ENDS = ["Start x", "Start y", "End x", "End y"];

/** Four numbers with commas between them, for a line of some length. */
export function parseLine(text: string | null): Line | undefined {
  const [x0 = NaN, y0 = NaN, x1 = NaN, y1 = NaN] = text?.split(",").map(Number) ?? [];
  const length = Math.hypot(x1 - x0, y1 - y0);
  return length > 0 && length < Infinity ? [x0, y0, x1, y1] : undefined;
}

interface ProfileProps {
  frame: Frame;
  caption: string;
  subject: string;
}

/** The profiles that the spec asks for, where their ends are plain numbers. */
function namedLines(spec: JsonObject): [name: string, line: string][] {
  return Object.entries(objectAt(spec, "output", "profiles")).flatMap(([name, profile]) => {
    const ends = [valueAt(profile, "from"), valueAt(profile, "to")].flat();
    const text = ends.filter((it) => typeof it === "number").join();
    return parseLine(text) ? [[name, text]] : [];
  });
}

interface AlongLineProps extends ProfileProps {
  line: Line;
  mirrored: boolean;
  spec: JsonObject;
}

export function AlongLine({ line, mirrored, spec, ...props }: AlongLineProps) {
  const { mesh, points, field } = props.frame;
  const profile = useMemo(
    () => lineProfile(mesh, points, field, line, mirrored),
    [mesh, points, field, line, mirrored],
  );
  const end = (k: number) => (
    <NumberInput
      label={ENDS[k] ?? ""}
      value={line[k] ?? null}
      onChange={(value) => {
        const text = line.map((old, i) => (i === k ? (value ?? old) : old)).join();
        if (parseLine(text)) updateQuery({ line: text });
      }}
    />
  );
  return (
    <ProfileChart {...props} profile={profile} title="Along the line" place={line.join()}>
      <span class="hint">Drag on the flow, or type: from</span> {end(0)} {end(1)}
      <span class="hint">to</span> {end(2)} {end(3)}
      {namedLines(spec).map(([name, text]) => (
        <button key={name} class="small" onClick={() => updateQuery({ line: text })}>
          {name}
        </button>
      ))}
    </ProfileChart>
  );
}

/** All walls, unless `name` is one's. */
export function AlongWall({
  walls,
  name,
  ...props
}: ProfileProps & { walls: Walls; name: string | null }) {
  const { mesh, points, field } = props.frame;
  const place = walls.names.find((it) => it === name) ?? "";
  const stretches = useMemo(
    () =>
      walls.names.flatMap((it, wall) =>
        place && it !== place ? [] : stretchesOf(mesh.points, walls, wall),
      ),
    [mesh, walls, place],
  );
  const profile = useMemo(() => wallProfile(points, field, stretches), [points, field, stretches]);
  const note = field.rows.columns > 1 ? "; negative where the flow runs the other way" : "";
  return (
    <ProfileChart
      {...props}
      profile={profile}
      title={`Along ${place || "the walls"}`}
      place={place}
      note={note}
    >
      {walls.names.length > 1 && (
        <div class="segments" role="group" aria-label="Wall">
          {["", ...walls.names].map((it) => (
            <button key={it} aria-pressed={it === place} onClick={() => updateQuery({ wall: it })}>
              {it || "All walls"}
            </button>
          ))}
        </div>
      )}
    </ProfileChart>
  );
}
