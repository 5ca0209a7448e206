// The key to a field's colours, drawn on a canvas so that page and exported picture share it.
import { formatWithin } from "../base/format";
import { themeColour, themeFont } from "../base/theme";
import { axisTicks, tickLabels } from "../charts/axis";
import type { ColourScale } from "./scale";

export const COLOUR_BAR_HEIGHT = 30;
const STRIP_HEIGHT = 12;
const TIP_WIDTH = 10;
const GRADIENT_STOPS = 32;
const PIXELS_PER_TICK = 48;
const LABEL_GAP = 8;

/** An end is pointed if some values lie beyond it. */
function drawStrip(context: CanvasRenderingContext2D, scale: ColourScale, width: number): void {
  const [low, high] = scale.range;
  const [left, right] = [TIP_WIDTH, width - TIP_WIDTH];
  const gradient = context.createLinearGradient(left, 0, right, 0);
  for (let i = 0; i <= GRADIENT_STOPS; i++) {
    const place = i / GRADIENT_STOPS;
    gradient.addColorStop(place, high > low ? scale.quantity.colours(place) : scale.colourOf(low));
  }
  const [under, over] = [scale.data[0] < low ? 0 : left, scale.data[1] > high ? width : right];
  const [middle, bottom] = [STRIP_HEIGHT / 2, STRIP_HEIGHT];
  context.fillStyle = gradient;
  context.fill(
    new Path2D(
      `M${left} 0H${right}L${over} ${middle}L${right} ${bottom}H${left}L${under} ${middle}z`,
    ),
  );
}

/** Round values first, and then the ends where there is room for them. */
function marksOf(scale: ColourScale, width: number): { label: string; fraction: number }[] {
  const { range } = scale;
  const kind = scale.log ? "log" : "linear";
  const ticks = range[1] > range[0] ? axisTicks(kind, range, width / PIXELS_PER_TICK) : [];
  return [
    ...tickLabels(kind, ticks).map((label, i) => ({
      label,
      fraction: scale.fractionOf(ticks[i] ?? NaN),
    })),
    ...range.map((end, fraction) => ({ label: formatWithin(end, range), fraction })),
  ];
}

export function drawColourBar(
  context: CanvasRenderingContext2D,
  scale: ColourScale,
  width: number,
): void {
  drawStrip(context, scale, width);
  context.font = themeFont(11);
  context.textAlign = "left";
  context.textBaseline = "top";
  context.fillStyle = themeColour("muted");
  const written: { left: number; right: number }[] = [];
  for (const { label, fraction } of marksOf(scale, width)) {
    const x = TIP_WIDTH + fraction * (width - 2 * TIP_WIDTH - 1);
    const length = context.measureText(label).width;
    const left = Math.max(0, Math.min(x - length / 2, width - length));
    const right = left + length + LABEL_GAP;
    if (written.some((other) => left < other.right && other.left < right)) continue;
    written.push({ left, right });
    context.fillRect(Math.round(x), STRIP_HEIGHT, 1, 4);
    context.fillText(label, left, STRIP_HEIGHT + 6);
  }
}
