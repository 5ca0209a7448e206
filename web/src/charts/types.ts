// What a chart shows, apart from how it is drawn.

export type Marker = "cross" | "triangle" | "diamond";

export interface Trace {
  label: string;
  /** Ascending, unless the trace has a marker. */
  t: readonly number[];
  /** NaN where there is no value. */
  values: readonly number[];
  /** The name of a colour in styles/theme.css. */
  colour: string;
  dash?: number[];
  /** Drawn at each point, in place of a line. */
  marker?: Marker;
  /** The error of each value, drawn as a band about the line. */
  errors?: readonly number[];
  /** The line breaks where there is no value. It is not thinned, so it must be short. */
  gaps?: boolean;
  /** Its least value is not round-off, and shows on a log axis however small it is. */
  converges?: boolean;
}

export interface ChartData {
  /** Unique among the charts of a view. */
  key: string;
  title: string;
  note?: string;
  scale: "linear" | "log" | "integer";
  traces: Trace[];
}

export interface Section {
  title: string;
  charts: ChartData[];
}

const SERIES_COLOURS = 7;
const DASHES = [undefined, [7, 4], [2, 3], [9, 3, 2, 3]];
export const DASHED = [5, 4];

/** Once the colours run out, they come round again with a dash pattern. */
export function seriesStyle(index: number): Pick<Trace, "colour" | "dash"> {
  const round = Math.floor(index / SERIES_COLOURS);
  return { colour: `series-${index % SERIES_COLOURS}`, dash: DASHES[round % DASHES.length] };
}
