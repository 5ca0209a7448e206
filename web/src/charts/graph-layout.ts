// A graph of one quantity against another, and where its parts fall in a picture of a given size.
import { type Range, rangeOf } from "../base/numbers";
import { axisRange, axisTicks, tickLabels } from "./axis";

export interface Point {
  x: number;
  y: number;
  /** Half the height of its error bar. */
  error?: number;
  /** Shown under the pointer. */
  title?: string;
  link?: string;
}

export interface Series {
  label: string;
  /** The name of a colour in styles/theme.css. */
  colour: string;
  dash?: number[];
  points: Point[];
  line?: boolean;
  dots?: boolean;
}

export interface Axis {
  label: string;
  log?: boolean;
  /** For values that are no numbers: the names of 0, 1 and so on. */
  categories?: string[];
}

export interface GraphData {
  x: Axis;
  y: Axis;
  series: Series[];
  /** A range of y that is shaded. */
  band?: { label: string; range: Range };
}

export interface Scale {
  /** In pixels. What lies beyond an end, such as 0 on a logarithmic axis, is put there. */
  place: (value: number) => number;
  ticks: { at: number; label: string }[];
  ends: Range;
}

const MARGINS = { top: 8, right: 14, bottom: 40 };
const SMALL_COUNT = 20;
const TITLE_WIDTH = 32;
const DIGIT_WIDTH = 6.6;
const PIXELS_PER_TICK = { x: 80, y: 28 };

export function fitsAxis({ log }: Axis, value: number): boolean {
  return Number.isFinite(value) && (!log || value > 0);
}

function scaleOf(axis: Axis, values: number[], ends: Range, pixelsPerTick: number): Scale {
  const counts = values.every((value) => Number.isInteger(value) && Math.abs(value) <= SMALL_COUNT);
  const kind = axis.log ? "log" : axis.categories || counts ? "integer" : "linear";
  // One range for each value, so that a logarithmic axis leaves none out.
  const extremes = rangeOf(values.filter((value) => fitsAxis(axis, value))) ?? [];
  const range = axisRange(
    kind,
    [...extremes].map((value) => [value, value]),
  );
  const map = kind === "log" ? Math.log : Number;
  const [low, high] = range;
  const place = (value: number) => {
    const share = (map(Math.min(high, Math.max(low, value))) - map(low)) / (map(high) - map(low));
    return ends[0] + share * (ends[1] - ends[0]);
  };
  const count = Math.max(3, Math.floor(Math.abs(ends[1] - ends[0]) / pixelsPerTick));
  const ticks = axisTicks(kind, range, axis.categories ? 2 * count : count);
  const labels = axis.categories
    ? ticks.map((tick) => axis.categories?.[tick] ?? "")
    : tickLabels(kind, ticks);
  return {
    place,
    ends,
    ticks: ticks.map((tick, i) => ({ at: place(tick), label: labels[i] ?? "" })),
  };
}

export function layOut(graph: GraphData, width: number, height: number): { x: Scale; y: Scale } {
  const points = graph.series.flatMap((series) => series.points);
  const heights = points.flatMap(({ y, error = 0 }) => [y - error, y, y + error]);
  const y = scaleOf(
    graph.y,
    [...heights, ...(graph.band?.range ?? [])],
    [height - MARGINS.bottom, MARGINS.top],
    PIXELS_PER_TICK.y,
  );
  const left = TITLE_WIDTH + DIGIT_WIDTH * Math.max(3, ...y.ticks.map(({ label }) => label.length));
  const across = points.map((point) => point.x);
  return { x: scaleOf(graph.x, across, [left, width - MARGINS.right], PIXELS_PER_TICK.x), y };
}
