// A chart's legend, which reads out values at the cursor, and the cursor itself.
import { formatCount, formatNumber, formatWithError, formatWithin, percent } from "../base/format";
import { nearestIndex } from "../base/numbers";
import { useObserved } from "../base/observable";
import { LINE_WIDTH, swatchPath } from "./markers";
import type { Plot } from "./plot";
import type { Timeline } from "./timeline";
import type { Trace } from "./types";

/** The index of a line's point at the cursor, or its last without one; -1 past its end. */
function indexAt({ t, gaps }: Trace, cursor: number | null): number {
  if (cursor === null) return t.length - 1;
  return cursor > (t.at(-1) ?? NaN) || (gaps && cursor < (t[0] ?? NaN))
    ? -1
    : nearestIndex(t, cursor);
}

function reading(trace: Trace, cursor: number | null): string {
  if (trace.marker) return formatCount(trace.t.length);
  if (trace.gaps && cursor === null) return "";
  const index = indexAt(trace, cursor);
  const [value = NaN, error = NaN] = [trace.values[index], trace.errors?.[index]];
  return error > 0 ? formatWithError(value, error) : formatNumber(value);
}

export function Swatch({ colour, dash, marker }: Pick<Trace, "colour" | "dash" | "marker">) {
  return (
    <svg
      class="swatch"
      viewBox="0 0 16 12"
      aria-hidden="true"
      style={{ color: `var(--${colour})` }}
    >
      <path
        d={swatchPath(marker, 8, 6)}
        stroke-width={marker ? LINE_WIDTH : 2.5}
        stroke-dasharray={dash?.join(" ")}
      />
    </svg>
  );
}

interface LegendProps {
  traces: Trace[];
  hidden: string[];
  timeline: Timeline;
  onToggle: (label: string) => void;
}

export function Legend({ traces, hidden, timeline, onToggle }: LegendProps) {
  const cursor = useObserved(timeline.cursor);
  return (
    <div class="legend">
      {traces.map((trace) => (
        <button
          key={trace.label}
          aria-pressed={!hidden.includes(trace.label)}
          title={`Show or hide ${trace.label}`}
          onClick={() => onToggle(trace.label)}
        >
          <Swatch {...trace} />
          <span class="label">{trace.label}</span>
          <span class={trace.marker ? "count" : trace.errors ? "reading long" : "reading"}>
            {reading(trace, cursor)}
          </span>
        </button>
      ))}
    </div>
  );
}

const inView = (fraction: number) => fraction >= 0 && fraction <= 1;

interface CursorProps {
  plot: Plot;
  traces: Trace[];
  timeline: Timeline;
}

export function Cursor({ plot, traces, timeline }: CursorProps) {
  const cursor = useObserved(timeline.cursor);
  if (cursor === null || !inView(timeline.fractionOf(cursor))) return null;
  const dots = traces
    .filter((trace) => !trace.marker)
    .map((trace) => {
      const index = indexAt(trace, cursor);
      const x = timeline.fractionOf(trace.t[index] ?? NaN);
      const y = plot.depthOf(trace.values[index] ?? NaN);
      const style = { left: percent(x), top: percent(y), background: `var(--${trace.colour})` };
      return inView(x) && inView(y) && <div key={trace.label} class="cursor-dot" style={style} />;
    });
  return (
    <>
      <div class="cursor-line" style={{ left: percent(timeline.fractionOf(cursor)) }}>
        <span style={{ translate: percent(-timeline.fractionOf(cursor)) }}>
          {timeline.variable} = {formatWithin(cursor, timeline.window)}
        </span>
      </div>
      {dots}
    </>
  );
}
