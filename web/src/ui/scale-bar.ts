// A bar of a round length, which says how large the things in a picture are.
import { formatNumber } from "../base/format";
import { roundTicks } from "../base/numbers";
import { themeColour, themeFont } from "../base/theme";

const LEAST_PIXELS = 36;

/** Its left end is at (x, y). */
export function drawScaleBar(
  context: CanvasRenderingContext2D,
  pixelsPerUnit: number,
  x: number,
  y: number,
): void {
  const { step } = roundTicks([0, LEAST_PIXELS / pixelsPerUnit], 1);
  const length = step * pixelsPerUnit;
  const label = formatNumber(step);
  context.font = themeFont(11);
  context.fillStyle = themeColour("surface");
  context.fillRect(x - 4, y - 8, length + context.measureText(label).width + 14, 16);
  context.strokeStyle = context.fillStyle = themeColour("muted");
  context.lineWidth = 1.2;
  context.stroke(new Path2D(`M${x} ${y - 3}v6m0 -3h${length}m0 -3v6`));
  context.textAlign = "left";
  context.textBaseline = "middle";
  context.fillText(label, x + length + 6, y);
}
