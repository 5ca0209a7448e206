// The flow of a plane or axisymmetric job.
import { useCallback, useMemo, useRef } from "preact/hooks";
import { useNewest } from "../api/poll";
import { formatAtStep } from "../base/format";
import { useObserved } from "../base/observable";
import { route, updateQuery } from "../base/route";
import { Check } from "../field/controls";
import { Key } from "../field/key";
import { type Bounds, boundsOf, type Mesh } from "../field/mesh";
import { ColourScale } from "../field/scale";
import { type Projection, useStage } from "../field/stage";
import { Unread } from "../field/unread";
import { captionOf, type ViewProps } from "../field/view";
import type { Position } from "../ui/gestures";
import { type Frame, loadFrame } from "./frame";
import { Picture } from "./picture";
import { AlongLine, AlongWall, parseLine } from "./profiles";

// A line that is drawn this nearly along an axis is meant to be parallel to it.
const SNAP_SLOPE = 0.08;
const SHORTEST_PIXELS = 5;
const MARGIN_PIXELS = 20; // room for the scale bar

interface PlaneProps extends ViewProps {
  mesh: Mesh;
  mirrored: boolean;
}

function drawLine(projection: Projection, from: Position, to: Position): void {
  const [start, end] = [projection.locate(from), projection.locate(to)];
  const [across, up] = [Math.abs(end.x - start.x), Math.abs(end.y - start.y)];
  if (Math.hypot(across, up) < SHORTEST_PIXELS * start.resolution) return;
  const x = across < SNAP_SLOPE * up ? start.x : end.x;
  const y = up < SNAP_SLOPE * across ? start.y : end.y;
  const ends = [start.x, start.y, x, y].map((it) => formatAtStep(it, 10 * start.resolution));
  updateQuery({ line: ends.join() });
}

function lineAcross({ left, right, bottom, top }: Bounds): string {
  const x = (left + right) / 2;
  return [x, bottom, x, top].map((it) => Number(it.toPrecision(8))).join();
}

function Shown({ frame, bounds, ...view }: PlaneProps & { frame: Frame; bounds: Bounds }) {
  const { query } = useObserved(route);
  const { quantity, values, walls } = frame;
  const onWall = quantity.where === "wall";
  const text = onWall ? null : query.get("line");
  const line = useMemo(() => parseLine(text), [text]);
  const projection = useRef<Projection>();
  const trace = useCallback((from: Position, to: Position) => {
    if (projection.current) drawLine(projection.current, from, to);
  }, []);
  const stage = useStage(bounds, "Flow field", { margin: MARGIN_PIXELS, trace: line && trace });
  projection.current = stage.projection;
  const { scaleWish } = view;
  const scale = useMemo(
    () => new ColourScale(quantity, values, scaleWish),
    [quantity, values, scaleWish],
  );
  const shared = { ...view, frame, scale, caption: captionOf(frame, view.steady) };
  return (
    <>
      <Picture {...shared} stage={stage} line={line} />
      {view.scrubber(frame.source)}
      <Key
        {...shared}
        wish={scaleWish}
        picture={stage.canvas}
        magnified={frame.displacement && view.magnification}
      />
      {line && <AlongLine {...shared} line={line} />}
      {onWall && walls && <AlongWall {...shared} walls={walls} name={query.get("wall")} />}
    </>
  );
}

export function PlaneField(props: PlaneProps) {
  const { choice, mesh, mirrored } = props;
  const { query } = useObserved(route);
  const streamlines = query.has("streamlines");
  const wish = useMemo(() => ({ ...choice, mesh, streamlines }), [choice, mesh, streamlines]);
  const answer = useNewest(wish, loadFrame);
  const bounds = useMemo(() => {
    const own = boundsOf(mesh.points);
    const radius = Math.max(own.top, -own.bottom);
    return mirrored ? { ...own, bottom: -radius, top: radius } : own;
  }, [mesh, mirrored]);
  return (
    <>
      <header>
        {props.controls}
        <Check
          label="Streamlines"
          checked={streamlines}
          onChange={(on) => updateQuery({ streamlines: on ? "1" : "" })}
        />
        {choice.quantity.where !== "wall" && (
          <Check
            label="Profile"
            title="Chart this quantity along a line"
            checked={query.has("line")}
            onChange={(on) => updateQuery({ line: on ? lineAcross(bounds) : "" })}
          />
        )}
      </header>
      <Unread answer={answer} />
      {answer.data && <Shown {...props} frame={answer.data} bounds={bounds} />}
    </>
  );
}
