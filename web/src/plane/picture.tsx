// One snapshot on its plane mesh, with the value under the pointer.
import { useLayoutEffect, useMemo } from "preact/hooks";
import { formatAtStep, formatWithin } from "../base/format";
import { clamp } from "../base/numbers";
import { useObserved } from "../base/observable";
import { theme } from "../base/theme";
import { deform, type Mesh, outlineOf } from "../field/mesh";
import { paintCells, strokeSegments } from "../field/paint";
import { type Coverage, rasterise } from "../field/raster";
import type { ColourScale } from "../field/scale";
import { type Projection, Stage, type StageState } from "../field/stage";
import { drawScaleBar } from "../ui/scale-bar";
import { contextOf } from "../ui/sheet";
import {
  densityOf,
  drawAxis,
  drawStreamlines,
  drawWalls,
  fieldColours,
  strokeOutlined,
} from "./drawing";
import type { Frame } from "./frame";
import type { Line } from "./profile";
import { flowOf, type Point, streamlinesOf } from "./streamlines";

const STREAMLINE_SPACING = 10;
const WALL_REACH = 12;
const ON_AXIS = 1e-9; // of the mesh's length

/** The mesh as it lies in the picture: once, or with its mirror image. */
interface Layout {
  copies: Float64Array[];
  coverage: Coverage;
}

function layOut(
  mesh: Mesh,
  points: Float64Array,
  projection: Projection,
  mirrored: boolean,
): Layout {
  const pixels = projection.toPixels(points);
  const reflected = mirrored
    ? projection.toPixels(points.map((it, i) => (i & 1 ? -it : it)))
    : undefined;
  const coverage = rasterise(mesh, pixels, projection.width, projection.height, reflected);
  return { copies: reflected ? [pixels, reflected] : [pixels], coverage };
}

/** About an axis, those of the half that fills more of the picture are reflected into the other. */
function streamlinesIn({ mesh, velocity }: Frame, { coverage }: Layout, axis?: number): Point[][] {
  if (!velocity) return [];
  const { width, height } = coverage;
  const flipped = axis !== undefined && axis < height / 2;
  const spacing = STREAMLINE_SPACING * Math.min(2, devicePixelRatio);
  const edge = axis === undefined ? height : axis + (flipped ? spacing : -spacing) / 4;
  const divide = clamp(Math.round(edge), 0, height);
  const half = { top: flipped ? divide : 0, bottom: flipped ? height : divide, flipped };
  const lines = streamlinesOf(flowOf(mesh, velocity, coverage, half), width, height, spacing);
  if (axis === undefined) return lines;
  return [...lines, ...lines.map((line) => line.map(([x, y]): Point => [x, 2 * axis - y]))];
}

function withoutAxis(outline: number[], points: Float64Array, length: number): number[] {
  const isOff = (i: number) => Math.abs(points[2 * (outline[i] ?? 0) + 1] ?? 0) > ON_AXIS * length;
  return outline.filter((_, i) => isOff(i) || isOff(i ^ 1));
}

function nearestWallValue({ walls, values }: Frame, { copies, coverage }: Layout, pixel: number) {
  const [x, y] = [pixel % coverage.width, Math.floor(pixel / coverage.width)];
  let [nearest, value] = [WALL_REACH * devicePixelRatio, NaN];
  for (const pixels of copies) {
    for (const node of walls?.sides ?? []) {
      const distance = Math.hypot((pixels[2 * node] ?? 0) - x, (pixels[2 * node + 1] ?? 0) - y);
      if (distance < nearest) [nearest, value] = [distance, values[node] ?? NaN];
    }
  }
  return value;
}

interface PictureProps {
  stage: StageState;
  frame: Frame;
  scale: ColourScale;
  mirrored: boolean;
  magnification: number;
  edges: boolean;
  enlarged: boolean;
  line?: Line;
}

function Probe({ stage, frame, scale, layout }: PictureProps & { layout: Layout }) {
  const pointer = useObserved(stage.pointer);
  if (!pointer) return null;
  const { x, y, pixel, resolution } = stage.projection.locate(pointer);
  const value =
    frame.quantity.where === "wall"
      ? nearestWallValue(frame, layout, pixel)
      : frame.field.at(layout.coverage, pixel);
  if (Number.isNaN(value)) return null;
  const place = [x, y].map((coordinate) => formatAtStep(coordinate, 10 * resolution)).join(", ");
  return (
    <div class="probe">
      {frame.quantity.title} <b>{formatWithin(value, scale.data)}</b> at ({place})
    </div>
  );
}

function drawLine(context: CanvasRenderingContext2D, projection: Projection, line: Line): void {
  const [x0 = 0, y0 = 0, x1 = 0, y1 = 0] = projection.toPixels(Float64Array.from(line));
  const path = new Path2D();
  path.arc(x0, y0, 2 * densityOf(context), 0, 2 * Math.PI);
  path.addPath(new Path2D(`M${x0} ${y0}L${x1} ${y1}`));
  strokeOutlined(context, path, 2);
}

export function Picture(props: PictureProps) {
  const { stage, frame, scale, mirrored, magnification, edges, enlarged, line } = props;
  const { mesh, displacement } = frame;
  const { canvas, projection, bounds } = stage;
  const outline = useMemo(() => {
    const whole = outlineOf(mesh);
    return mirrored ? withoutAxis(whole, mesh.points, bounds.right - bounds.left) : whole;
  }, [mesh, mirrored, bounds]);
  const layout = useMemo(() => {
    const points = displacement ? deform(mesh.points, displacement, magnification) : mesh.points;
    return layOut(mesh, points, projection, mirrored);
  }, [mesh, displacement, magnification, projection, mirrored]);
  const axis = mirrored ? projection.origin.y : undefined;
  const streamlines = useMemo(() => streamlinesIn(frame, layout, axis), [frame, layout, axis]);

  const currentTheme = useObserved(theme);
  useLayoutEffect(() => {
    if (!canvas.current?.clientWidth) return;
    const context = contextOf(canvas.current);
    const density = densityOf(context);
    const { coverage, copies } = layout;
    const { field, walls, values, quantity } = frame;
    paintCells(context, coverage, fieldColours(frame.mesh, field, coverage, scale, density), edges);
    if (axis !== undefined) drawAxis(context, axis);
    drawStreamlines(context, streamlines, quantity);
    for (const pixels of copies) {
      strokeSegments(context, pixels, outline, "outline", 1);
      if (walls && quantity.where === "wall") drawWalls(context, pixels, walls, values, scale);
    }
    if (line) drawLine(context, projection, line);
    context.save();
    context.scale(density, density);
    drawScaleBar(context, projection.scale / density, 12, canvas.current.clientHeight - 8);
    context.restore();
  }, [
    canvas,
    projection,
    frame,
    layout,
    scale,
    edges,
    outline,
    axis,
    streamlines,
    line,
    currentTheme,
  ]);

  return (
    <Stage stage={stage} enlarged={enlarged}>
      <Probe {...props} layout={layout} />
    </Stage>
  );
}
