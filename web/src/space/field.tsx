// The flow of a 3D job: a coloured surface, or a cut inside a transparent one.
import { useMemo, useRef } from "preact/hooks";
import { useNewest } from "../api/poll";
import { formatAtStep, formatWithin } from "../base/format";
import { objectAt } from "../base/json";
import { useObserved } from "../base/observable";
import { Key } from "../field/key";
import type { Volume } from "../field/mesh";
import { paletteOf } from "../field/paint";
import { ColourScale } from "../field/scale";
import { Unread } from "../field/unread";
import { captionOf, type ViewProps } from "../field/view";
import { Body } from "./body";
import { CutControls, describePlane, useCut } from "./cut";
import { type Frame, type Layer, loadFrame } from "./frame";
import type { Part } from "./part";
import { SpecProfiles } from "./profiles";
import { type Space, SpaceStage, useSpace } from "./view";

const GHOST_OPACITY = 0.22;

function partOf(layer: Layer, scale: ColourScale, magnification: number, edges: boolean): Part {
  const { sheet, role, values, displacement } = layer;
  const points = displacement
    ? sheet.points.map((x, i) => x + magnification * (displacement[i] ?? 0))
    : sheet.points;
  const { triangles } = sheet;
  if (role === "ghost") return { points, triangles, colour: "solid", opacity: GHOST_OPACITY };
  return {
    points,
    triangles,
    colour: scale.quantity.where === "solid" ? "fluid" : "solid",
    shades: values && new Float32Array(values.map((value) => scale.fractionOf(value))),
    palette: paletteOf(scale.quantity.colours),
    edges: edges ? sheet.edges : undefined,
    unlit: role === "cut",
  };
}

interface ProbeProps {
  space: Space;
  frame: Frame;
  parts: Part[];
  scale: ColourScale;
}

function Probe({ space, frame, parts, scale }: ProbeProps) {
  const hit = useObserved(space.hit);
  const values = hit && frame.layers[parts.indexOf(hit.part)]?.values;
  if (!values) return null;
  const value = hit.corners.reduce(
    (sum, point, k) => sum + (hit.weights[k] ?? 0) * (values[point] ?? NaN),
    0,
  );
  if (Number.isNaN(value)) return null;
  const place = hit.at.map((x) => formatAtStep(x, space.placement.length / 50)).join(", ");
  return (
    <div class="probe">
      {frame.quantity.title} <b>{formatWithin(value, scale.data)}</b> at ({place})
    </div>
  );
}

function Shown({ frame, space, ...view }: ViewProps & { frame: Frame; space: Space }) {
  const { layers, quantity, plane } = frame;
  const { scaleWish, magnification, edges, enlarged } = view;
  const scale = useMemo(() => {
    const values = layers.find((layer) => layer.values)?.values ?? new Float64Array();
    return new ColourScale(quantity, values, scaleWish);
  }, [layers, quantity, scaleWish]);
  const parts = useMemo(
    () => layers.map((layer) => partOf(layer, scale, magnification, edges)),
    [layers, scale, magnification, edges],
  );
  const canvas = useRef<HTMLCanvasElement>(null);
  const caption = captionOf(frame, view.steady) + (plane ? `, on ${describePlane(plane)}` : "");
  return (
    <>
      <SpaceStage
        space={space}
        parts={parts}
        label="Flow field"
        canvas={canvas}
        enlarged={enlarged}
      >
        <Probe space={space} frame={frame} parts={parts} scale={scale} />
      </SpaceStage>
      {view.scrubber(frame.source)}
      <Key
        {...view}
        scale={scale}
        wish={scaleWish}
        caption={caption}
        picture={canvas}
        magnified={layers[0]?.displacement && magnification}
      />
    </>
  );
}

export function SpaceField({ volume, ...view }: ViewProps & { volume: Volume }) {
  const { choice } = view;
  const { where } = choice.quantity;
  const body = useMemo(() => new Body(volume), [volume]);
  const space = useSpace(body);
  const cut = useCut(body, choice.quantity);
  const plane = cut?.plane;
  const wish = useMemo(() => ({ ...choice, body, plane }), [choice, body, plane]);
  const answer = useNewest(wish, loadFrame);
  const hasProfiles = Object.keys(objectAt(view.spec, "output", "profiles")).length > 0;
  return (
    <>
      <header>
        {view.controls}
        {where !== "wall" && (
          <CutControls cut={cut} optional={where !== "everywhere"} space={space} />
        )}
      </header>
      <Unread answer={answer} />
      {answer.data && <Shown {...view} frame={answer.data} space={space} />}
      {hasProfiles && (where === "everywhere" || where === "fluid") && <SpecProfiles {...view} />}
    </>
  );
}
