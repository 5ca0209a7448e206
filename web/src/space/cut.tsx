// The plane that cuts a body, as the address gives it and as the user moves it.
import { useMemo } from "preact/hooks";
import { formatAtStep, formatNumber } from "../base/format";
import { clamp, type Range } from "../base/numbers";
import { useObserved } from "../base/observable";
import { numberSetting, route, updateQuery } from "../base/route";
import { NumberInput } from "../field/controls";
import type { Quantity } from "../field/quantity";
import type { Body } from "./body";
import { towardsEye } from "./camera";
import { AXES, dot, spanOf, unit, type Vector } from "./geometry";
import type { Plane } from "./sheet";
import type { Space } from "./view";

const SLIDER_STEPS = 200;
const FACING = "facing";
const DIRECTIONS = {
  along: "Cut lengthwise",
  across: "Cut across",
  x: "Cut at x",
  y: "Cut at y",
  z: "Cut at z",
};

/** Of the two senses, the one in which the largest component is positive. */
function positive(normal: Vector): Vector {
  const sign = Math.sign(normal.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)));
  return [sign * normal[0], sign * normal[1], sign * normal[2]];
}

/** `direction` is a name, or three numbers with commas between them. */
function normalOf(direction: string, { bearings }: Body): Vector | undefined {
  const named = { ...AXES, along: positive(bearings.thin), across: positive(bearings.long) };
  const [x = NaN, y = NaN, z = NaN] = direction.split(",").map(Number);
  const length = Math.hypot(x, y, z);
  if (length > 0 && length < Infinity) return unit([x, y, z]);
  return new Map<string, Vector>(Object.entries(named)).get(direction);
}

export interface Cut {
  direction: string;
  plane: Plane;
  /** The heights at which it meets the body. */
  span: Range;
}

/** The velocity says nothing on a wall, so it is always cut; what lives on walls never is. */
export function useCut(body: Body, { where }: Quantity): Cut | undefined {
  const { query } = useObserved(route);
  const asked = query.get("cut") ?? "";
  const fallback = where === "everywhere" ? "along" : "";
  const direction = where === "wall" ? "" : normalOf(asked, body) ? asked : fallback;
  const at = numberSetting(query, "at");
  return useMemo(() => {
    const normal = normalOf(direction, body);
    if (!normal) return undefined;
    const span = spanOf(body.points, normal);
    const step = (span[1] - span[0]) / SLIDER_STEPS;
    const middle = Math.round(dot(normal, body.bearings.centre) / step) * step;
    const height = at ?? Number(formatAtStep(middle, 100 * step));
    return { direction, span, plane: { normal, height } };
  }, [body, direction, at]);
}

export function describePlane({ normal, height }: Plane): string {
  const axis = Object.entries(AXES).find(([, along]) => dot(along, normal) > 1 - 1e-12)?.[0];
  if (axis) return `${axis} = ${formatNumber(height, 6)}`;
  const parts = normal.map((part) => Number(part.toFixed(3)));
  return `(${parts.join(", ")}) · (x, y, z) = ${formatNumber(height, 6)}`;
}

export function CutControls({
  cut,
  optional,
  space,
}: {
  cut?: Cut;
  optional: boolean;
  space: Space;
}) {
  const choose = (direction: string) => {
    const facing = positive(towardsEye(space.camera.value)).map((part) => Number(part.toFixed(3)));
    updateQuery({ cut: direction === FACING ? facing.join() : direction, at: "" });
  };
  const direction = cut?.direction ?? "";
  const [low, high] = cut?.span ?? [0, 1];
  const step = (high - low) / SLIDER_STEPS;
  return (
    <div class="cut">
      <select
        aria-label="Cut"
        value={direction}
        onChange={(event) => choose(event.currentTarget.value)}
      >
        {optional && <option value="">Surface</option>}
        {Object.entries(DIRECTIONS).map(([name, label]) => (
          <option key={name} value={name}>
            {label}
          </option>
        ))}
        {direction.includes(",") && <option value={direction}>Oblique cut</option>}
        <option value={FACING}>Cut facing me</option>
      </select>
      {cut && (
        <>
          <input
            type="range"
            aria-label="Move the cut"
            min={1}
            max={SLIDER_STEPS - 1}
            value={clamp(Math.round((cut.plane.height - low) / step), 0, SLIDER_STEPS)}
            onInput={({ currentTarget }) =>
              updateQuery({ at: formatAtStep(low + step * currentTarget.valueAsNumber, 10 * step) })
            }
          />
          <NumberInput
            label="Place of the cut"
            value={cut.plane.height}
            invalid={cut.plane.height < low || cut.plane.height > high}
            onChange={(at) => updateQuery({ at: at?.toString() })}
          />
        </>
      )}
    </div>
  );
}
