// A picture of a domain, with the name of each boundary on it.
import { useLayoutEffect, useMemo } from "preact/hooks";
import { percent } from "../base/format";
import { useObserved } from "../base/observable";
import { theme } from "../base/theme";
import { boundsOf } from "../field/mesh";
import { Stage, useStage } from "../field/stage";
import { contextOf } from "../ui/sheet";
import { placeCallouts } from "./callouts";

export interface Domain {
  points: Float64Array;
  boundaries: { name: string; edges: number[][]; colour: string }[];
  /** `pixels` holds the points' positions on the canvas. */
  paint: (context: CanvasRenderingContext2D, pixels: Float64Array) => void;
}

/** The middle of the edge nearest to the boundary's centre, which is on the boundary itself. */
function labelPosition(pixels: Float64Array, edges: number[][]): number[] {
  const middles = edges.map(([a = 0, b = 0]) =>
    [0, 1].map((axis) => ((pixels[2 * a + axis] ?? 0) + (pixels[2 * b + axis] ?? 0)) / 2),
  );
  const mean = (axis: number) =>
    middles.reduce((sum, at) => sum + (at[axis] ?? 0), 0) / edges.length;
  const [centreX, centreY] = [mean(0), mean(1)];
  const distance = ([x = 0, y = 0]: number[]) => Math.hypot(x - centreX, y - centreY);
  return middles.reduce((best, at) => (distance(at) < distance(best) ? at : best), [Infinity, 0]);
}

export function Plan({ domain }: { domain: Domain }) {
  const { points, boundaries, paint } = domain;
  const stage = useStage(
    useMemo(() => boundsOf(points), [points]),
    "Domain",
  );
  const { canvas, projection } = stage;
  const pixels = useMemo(() => projection.toPixels(points), [points, projection]);
  const currentTheme = useObserved(theme);
  useLayoutEffect(() => {
    if (canvas.current) paint(contextOf(canvas.current), pixels);
  }, [canvas, paint, pixels, currentTheme]);

  const callouts = placeCallouts(
    boundaries.map(({ name, edges, colour }) => {
      const [x = 0, y = 0] = labelPosition(pixels, edges);
      const color = `var(--${colour})`;
      return { name, color, x: x / projection.width, y: y / projection.height };
    }),
  );
  const names = callouts.map(({ target: { name, color }, row, x, width }) => (
    <span
      key={name}
      class="boundary-name"
      title={name}
      style={{ [row]: 0, left: percent(x), maxWidth: percent(width), borderColor: color }}
    >
      {name}
    </span>
  ));
  const leaders = callouts.map(({ target, row, x }) => (
    <line
      key={target.name}
      x1={percent(x)}
      y1={row === "top" ? 0 : "100%"}
      x2={percent(target.x)}
      y2={percent(target.y)}
      style={{ stroke: target.color }}
    />
  ));
  return (
    <div class="plan">
      <Stage stage={stage}>
        <svg class="leaders" aria-hidden="true">
          {leaders}
        </svg>
      </Stage>
      {names}
    </div>
  );
}
