// How an uploaded 3D mesh is drawn: its surface, seen from a corner, coloured by boundary.
import { themeColour } from "../base/theme";
import { seriesStyle } from "../charts/types";
import type { Domain } from "./plan";

type Triple = [number, number, number];

export interface SurfaceDrawing {
  points: Triple[];
  triangles: Triple[];
  boundaries: Record<string, Triple[]>;
}

const TURN = 0.6;
const TILT = 0.4;

/** Across the page, up it, and towards the eye. The longest axis goes across. */
function viewOf(points: number[][], extent: [number, number][]): number[][] {
  const lengths = extent.map(([low, high]) => high - low);
  const longest = lengths.indexOf(Math.max(...lengths));
  return points.map((point) => {
    const [x = 0, y = 0, z = 0] = [0, 1, 2].map((axis) => point[(longest + axis) % 3]);
    const near = z * Math.cos(TURN) - x * Math.sin(TURN);
    return [
      x * Math.cos(TURN) + z * Math.sin(TURN),
      y * Math.cos(TILT) - near * Math.sin(TILT),
      y * Math.sin(TILT) + near * Math.cos(TILT),
    ];
  });
}

export function surfaceDomain({ points, triangles, boundaries }: SurfaceDrawing): Domain {
  const extent = [0, 1, 2].map((axis) =>
    points.reduce<[number, number]>(
      ([low, high], point) => [Math.min(low, point[axis] ?? 0), Math.max(high, point[axis] ?? 0)],
      [Infinity, -Infinity],
    ),
  );
  const view = viewOf(points, extent);
  const groups = Object.entries(boundaries);
  const colours = new Map(
    groups.flatMap(([, faces], i) => faces.map((face) => [face.join(), seriesStyle(i).colour])),
  );
  const faces = triangles
    .map((corners) => ({
      corners,
      colour: colours.get(corners.join()) ?? "fluid",
      nearness: corners.reduce((sum, corner) => sum + (view[corner]?.[2] ?? 0), 0),
    }))
    .sort((a, b) => a.nearness - b.nearness);
  const paint: Domain["paint"] = (context, pixels) => {
    const fills = new Map([...new Set(colours.values()), "fluid"].map((c) => [c, themeColour(c)]));
    context.clearRect(0, 0, context.canvas.width, context.canvas.height);
    context.strokeStyle = themeColour("surface");
    context.lineWidth = 0.5;
    for (const { corners, colour } of faces) {
      context.beginPath();
      for (const at of corners) context.lineTo(pixels[2 * at] ?? 0, pixels[2 * at + 1] ?? 0);
      context.closePath();
      context.fillStyle = fills.get(colour) ?? "";
      context.fill();
      context.stroke();
    }
  };
  return {
    points: Float64Array.from(view.flatMap((point) => point.slice(0, 2))),
    boundaries: Object.fromEntries(
      groups.map(([name, own]) => [name, own.map(([a, b]) => [a, b])]),
    ),
    regions: [],
    extent,
    paint,
  };
}
