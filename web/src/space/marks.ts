// What is written over a view in 3D: its axes and the names of its parts.
import { themeColour, themeFont } from "../base/theme";
import type { Size } from "../ui/size";
import { type Camera, project } from "./camera";
import { add, AXES, centreOf, dot, type Vector, vectorAt } from "./geometry";
import type { Part } from "./part";

const AXIS_PIXELS = 20;
const LABEL_HEIGHT = 19;
const LABEL_LIFT = 22;

export interface Label {
  name: string;
  colour: string;
  at: Vector;
}

/**
 * The centre of a bent or hollow part lies off it, so a label points at the point nearest to that.
 */
export function labelsOf(parts: Part[]): Label[] {
  return parts.flatMap(({ name, colour, points, triangles }) => {
    if (name === undefined || triangles.length === 0) return [];
    const centre = centreOf(points, triangles);
    const distance = (point: number) => Math.hypot(...add(vectorAt(points, point), centre, -1));
    const nearest = triangles.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    return [{ name, colour, at: vectorAt(points, nearest) }];
  });
}

export function drawAxes(context: CanvasRenderingContext2D, camera: Camera, size: Size): void {
  const [x, y] = [AXIS_PIXELS + 14, size.height - AXIS_PIXELS - 14];
  context.font = themeFont(11, 600);
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.strokeStyle = context.fillStyle = themeColour("muted");
  context.lineWidth = 1.2;
  for (const [name, axis] of Object.entries(AXES)) {
    const [across, down] = [dot(axis, camera.right), -dot(axis, camera.up)];
    const reach = AXIS_PIXELS + 7 / (Math.hypot(across, down) || 1);
    context.stroke(new Path2D(`M${x} ${y}l${AXIS_PIXELS * across} ${AXIS_PIXELS * down}`));
    context.fillText(name, x + reach * across, y + reach * down);
  }
}

export function drawLabels(
  context: CanvasRenderingContext2D,
  labels: Label[],
  camera: Camera,
  size: Size,
): void {
  context.font = themeFont(12, 600);
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.lineWidth = 1.5;
  const taken: DOMRect[] = [];
  const collides = (box: DOMRect) =>
    taken.some(
      (it) => it.left < box.right && box.left < it.right && Math.abs(it.y - box.y) < box.height,
    );
  for (const { name, colour, at } of labels) {
    const { x, y } = project(camera, size, at);
    const width = context.measureText(name).width + 12;
    const left = Math.max(1, Math.min(x - width / 2, size.width - width - 1));
    const box = new DOMRect(left, Math.max(1, y - LABEL_LIFT - LABEL_HEIGHT), width, LABEL_HEIGHT);
    while (collides(box)) box.y += LABEL_HEIGHT + 3;
    taken.push(box);
    context.strokeStyle = themeColour("text");
    context.stroke(new Path2D(`M${x} ${y}L${left + width / 2} ${box.y + LABEL_HEIGHT / 2}`));
    context.strokeStyle = themeColour(colour);
    context.fillStyle = themeColour("surface");
    context.fillRect(left, box.y, width, LABEL_HEIGHT);
    context.strokeRect(left, box.y, width, LABEL_HEIGHT);
    context.fillStyle = themeColour("text");
    context.fillText(name, left + width / 2, box.y + LABEL_HEIGHT / 2 + 0.5);
  }
}
