// Draws traces with uPlot. Each has its own times, and is thinned anew for every window.
import uPlot from "uplot";
import { lowerBound, type Range, rangeOf } from "../base/numbers";
import { themeColour, themeFont } from "../base/theme";
import { axisRange, axisTicks, tickLabels } from "./axis";
import { LINE_WIDTH, MARKER_RADIUS, markerPath } from "./markers";
import { type Points, thinLine, thinMarkers } from "./thin";
import type { ChartData, Marker, Trace } from "./types";

type Scale = ChartData["scale"];

const TICK_FONT_SIZE = 11;
const DIGIT_WIDTH = 6.6;
// A line that rises and falls by more than this many heights of the plot is drawn one pixel wide,
// which shows more of it, and which a canvas strokes many times faster.
const BUSY_TRAVEL = 12;
const BAND_OPACITY = 0.22;

function markerPaths(marker: Marker): uPlot.Series.PathBuilder {
  return (plot, index) => {
    const [t, values] = plot.data[index] as unknown as Points;
    const radius = MARKER_RADIUS * uPlot.pxRatio;
    const outlines = t.map((time, i) => {
      const y = plot.valToPos(values[i] ?? NaN, "y", true);
      return markerPath(marker, plot.valToPos(time, "x", true), y, radius);
    });
    return { stroke: new Path2D(outlines.join("")) };
  };
}

const brokenPaths: uPlot.Series.PathBuilder = (plot, index) => {
  const [t, values] = plot.data[index] as unknown as Points;
  const stroke = new Path2D();
  values.forEach((value, i) => {
    if (!Number.isFinite(value)) return;
    const at = [plot.valToPos(t[i] ?? NaN, "x", true), plot.valToPos(value, "y", true)] as const;
    if (Number.isFinite(values[i - 1])) stroke.lineTo(...at);
    else stroke.moveTo(...at);
  });
  return { stroke };
};

/** The outline of the errors about the points that are drawn of a trace. */
function bandOf({ t: times, errors }: Trace, [t, values]: Points): Points {
  if (!errors) return [[], []];
  const edge = (side: number) =>
    values.map((value, i) => value + side * (errors[lowerBound(times, t[i] ?? NaN)] || 0));
  return [
    [...t, ...[...t].reverse()],
    [...edge(1), ...edge(-1).reverse()],
  ];
}

function series(scale: Scale, { colour, dash, marker, gaps }: Trace): uPlot.Series {
  // A count holds for the whole of the step that ends at its time.
  const line = scale === "integer" ? uPlot.paths.stepped?.({ align: -1 }) : uPlot.paths.linear?.();
  return {
    facets: [{ scale: "x" }, { scale: "y" }],
    stroke: themeColour(colour),
    dash: dash?.map((length) => length * uPlot.pxRatio),
    pxAlign: false,
    paths: marker ? markerPaths(marker) : gaps ? brokenPaths : line,
  };
}

function axis(scale: Scale, pixelsPerTick: number, length: (plot: uPlot) => number): uPlot.Axis {
  return {
    stroke: themeColour("muted"),
    font: themeFont(TICK_FONT_SIZE),
    grid: { stroke: themeColour("grid"), width: 1 },
    ticks: { show: false },
    splits: (plot, _, low, high) =>
      axisTicks(scale, [low, high], Math.max(2, Math.floor(length(plot) / pixelsPerTick))),
    filter: (_, ticks) => ticks,
    values: (_, ticks) => tickLabels(scale, ticks),
  };
}

function valueAxisWidth(_: uPlot, labels: string[] | null): number {
  return 10 + DIGIT_WIDTH * Math.max(5, ...(labels ?? []).map((label) => label.length));
}

/** The values in `window`, and where a line leaves it, which may lie between two far points. */
function visibleValues([t, values]: Points, [from, to]: Range): number[] {
  const inside = values.filter((_, i) => (t[i] ?? NaN) >= from && (t[i] ?? NaN) <= to);
  return inside.length >= 8 ? inside : values;
}

export class Plot {
  private readonly plot: uPlot;
  private window: Range = [0, 1];
  private range: Range = [1, 10];
  private bands: { colour: string; outline: Points }[] = [];

  /** Later traces are drawn over earlier ones. Their looks are fixed; their data is not. */
  constructor(
    host: HTMLElement,
    private readonly scale: Scale,
    traces: Trace[],
  ) {
    const options: uPlot.Options = {
      mode: 2,
      width: host.clientWidth,
      height: host.clientHeight,
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: () => [...this.window] },
        y: { distr: scale === "log" ? 3 : 1, range: () => [...this.range] },
      },
      axes: [
        { ...axis("linear", 65, (plot) => plot.width), size: 24 },
        { ...axis(scale, 30, (plot) => plot.height), size: valueAxisWidth },
      ],
      hooks: { drawAxes: [(plot) => this.drawBands(plot)] },
      series: [{}, ...traces.map((trace) => series(scale, trace))],
    };
    this.plot = new uPlot(options, Plot.faceted(traces.map(() => [[], []])), host);
  }

  /** uPlot's typings do not describe the data of its second mode. */
  private static faceted(points: Points[]): uPlot.AlignedData {
    return [null, ...points] as unknown as uPlot.AlignedData;
  }

  /** The element that covers the area within the axes. */
  get area(): HTMLElement {
    return this.plot.over;
  }

  get canvas(): HTMLCanvasElement {
    return this.plot.ctx.canvas;
  }

  draw(traces: Trace[], window: Range, width: number, height: number): void {
    const floor = this.scale === "log" ? 0 : -Infinity;
    const points = traces.map((trace): Points => {
      if (trace.gaps) return [[...trace.t], [...trace.values]];
      return trace.marker
        ? thinMarkers(trace, window, width / (2 * MARKER_RADIUS), floor)
        : thinLine(trace, window, width, floor);
    });
    this.window = window;
    this.bands = traces.map((trace, i) => ({
      colour: trace.colour,
      outline: bandOf(trace, points[i] ?? [[], []]),
    }));
    const ranges = [...points, ...this.bands.map(({ outline }) => outline)].map((trace) =>
      rangeOf(visibleValues(trace, window)),
    );
    this.range = axisRange(
      this.scale,
      ranges.flatMap((range, i): Range[] => {
        if (!range) return [];
        return traces[i]?.converges ? [range, [range[0], range[0]]] : [range];
      }),
    );
    this.plot.series.slice(1).forEach((drawn, i) => {
      const busy = !traces[i]?.marker && this.travel(points[i]?.[1] ?? []) > BUSY_TRAVEL;
      drawn.width = busy ? 1 / uPlot.pxRatio : LINE_WIDTH;
    });
    this.plot.batch(() => {
      if (width !== this.plot.width || height !== this.plot.height) {
        this.plot.setSize({ width, height });
      }
      this.plot.setData(Plot.faceted(points));
    });
  }

  private drawBands(plot: uPlot): void {
    const { ctx: context, bbox } = plot;
    context.save();
    context.beginPath();
    context.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    context.clip();
    context.globalAlpha = BAND_OPACITY;
    for (const {
      colour,
      outline: [t, values],
    } of this.bands) {
      if (t.length === 0) continue;
      context.beginPath();
      t.forEach((time, i) =>
        context.lineTo(plot.valToPos(time, "x", true), plot.valToPos(values[i] ?? NaN, "y", true)),
      );
      context.fillStyle = themeColour(colour);
      context.fill();
    }
    context.restore();
  }

  private travel(values: number[]): number {
    const depths = values.map((value) => this.depthOf(value));
    return depths.reduce((sum, depth, i) => sum + Math.abs(depth - (depths[i - 1] ?? depth)), 0);
  }

  /** How far down the area a value lies, from 0 to 1 if it is in view. */
  depthOf(value: number): number {
    const map = this.scale === "log" ? Math.log : Number;
    const [low, high] = this.range;
    return (map(high) - map(value)) / (map(high) - map(low));
  }

  destroy(): void {
    this.plot.destroy();
  }
}
