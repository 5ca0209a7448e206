// Draws a field in the plane, and the lines over it.
import { clamp } from "../base/numbers";
import { themeColour } from "../base/theme";
import type { Mesh, Walls } from "../field/mesh";
import { greyed, packColour, paletteOf } from "../field/paint";
import type { Quantity } from "../field/quantity";
import type { Coverage } from "../field/raster";
import type { ColourScale } from "../field/scale";
import type { NodalField } from "./nodal";
import type { Point } from "./streamlines";

// In CSS pixels.
const HATCH_PERIOD = 7;
const WALL_WIDTH = 6;
const ARROW_SIZE = 3.5;

const POINTS_PER_ARROW = 110;

export function densityOf({ canvas }: CanvasRenderingContext2D): number {
  return canvas.width / canvas.clientWidth;
}

/** A solid is hatched, unless the quantity is the solid's own. */
export function fieldColours(
  mesh: Mesh,
  field: NodalField,
  coverage: Coverage,
  scale: ColourScale,
  density: number,
) {
  const palette = paletteOf(scale.quantity.colours);
  const [fluid, solid] = [packColour(themeColour("fluid")), packColour(themeColour("solid"))];
  const hatch = packColour(themeColour("outline"));
  const period = Math.round(HATCH_PERIOD * density);
  const hatched = scale.quantity.where !== "solid";
  return (pixel: number, cell: number): number => {
    const inSolid = mesh.regions[cell] === 1;
    const fraction = scale.fractionOf(field.at(coverage, pixel));
    const shade = palette[clamp(fraction * palette.length, 0, palette.length - 1) | 0] ?? 0;
    if (!inSolid || !hatched) return Number.isNaN(fraction) ? fluid : shade;
    const diagonal = (pixel % coverage.width) + Math.floor(pixel / coverage.width);
    if (diagonal % period < density) return hatch;
    return Number.isNaN(fraction) ? solid : greyed(greyed(shade));
  };
}

export function drawWalls(
  context: CanvasRenderingContext2D,
  pixels: Float64Array,
  { sides }: Walls,
  values: Float64Array,
  scale: ColourScale,
): void {
  context.lineWidth = WALL_WIDTH * densityOf(context);
  context.lineCap = "round";
  sides.forEach((node, i) => {
    if (i % 3 === 2) return;
    const middle = sides[i - (i % 3) + 2] ?? 0;
    const [x0 = 0, y0 = 0] = pixels.subarray(2 * node);
    const [x1 = 0, y1 = 0] = pixels.subarray(2 * middle);
    const gradient = context.createLinearGradient(x0, y0, x1, y1);
    [node, middle].forEach((end, at) =>
      gradient.addColorStop(at, scale.colourOf(values[end] ?? 0)),
    );
    context.strokeStyle = gradient;
    context.stroke(new Path2D(`M${x0} ${y0}L${x1} ${y1}`));
  });
}

/** Light on dark, which shows on any colour. */
export function strokeOutlined(
  context: CanvasRenderingContext2D,
  path: Path2D,
  width: number,
): void {
  const density = densityOf(context);
  context.lineCap = context.lineJoin = "round";
  context.strokeStyle = "#0005";
  context.lineWidth = (width + 1.2) * density;
  context.stroke(path);
  context.strokeStyle = "#fff";
  context.lineWidth = width * density;
  context.stroke(path);
}

export function drawStreamlines(
  context: CanvasRenderingContext2D,
  lines: Point[][],
  { signed, where }: Quantity,
): void {
  const path = streamlinePath(lines, densityOf(context));
  const fluidIsPlain = where === "wall" || where === "solid";
  if (signed || fluidIsPlain) {
    // Signed quantities are pale in either theme.
    context.strokeStyle = signed ? "#000b" : themeColour("muted");
    context.lineWidth = 0.8 * densityOf(context);
    context.stroke(path);
  } else {
    strokeOutlined(context, path, 1);
  }
}

function streamlinePath(lines: Point[][], density: number): Path2D {
  const path = new Path2D();
  for (const line of lines) {
    line.forEach(([x, y], i) => (i === 0 ? path.moveTo(x, y) : path.lineTo(x, y)));
    const first = Math.floor(line.length / 2) % POINTS_PER_ARROW;
    for (let i = first || 1; i < line.length; i += POINTS_PER_ARROW) {
      const [[x0, y0] = [0, 0], [x, y] = [0, 0]] = [line[i - 1], line[i]];
      const size = (ARROW_SIZE * density) / Math.hypot(x - x0, y - y0);
      const [dx, dy] = [size * (x - x0), size * (y - y0)];
      path.moveTo(x - dx - 0.7 * dy, y - dy + 0.7 * dx);
      path.lineTo(x, y);
      path.lineTo(x - dx + 0.7 * dy, y - dy - 0.7 * dx);
    }
  }
  return path;
}

/** The dash-dotted line of an axis of symmetry, at a row of pixels. */
export function drawAxis(context: CanvasRenderingContext2D, row: number): void {
  const density = densityOf(context);
  context.save();
  context.setLineDash([12, 4, 2, 4].map((length) => length * density));
  context.strokeStyle = "#8889";
  context.lineWidth = density;
  context.stroke(new Path2D(`M0 ${row}H${context.canvas.width}`));
  context.restore();
}
