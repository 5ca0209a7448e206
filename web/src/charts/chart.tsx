// One chart in its card: plot, legend, and the buttons that enlarge and export it.
import type { RefObject } from "preact";
import { createPortal } from "preact/compat";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { download, downloadPicture } from "../base/download";
import { percent } from "../base/format";
import { clamp, type Range } from "../base/numbers";
import { useObserved } from "../base/observable";
import { theme } from "../base/theme";
import { listenToGestures, type Navigable } from "../ui/gestures";
import { PictureButtons } from "../ui/picture-buttons";
import { useSize } from "../ui/size";
import { Cursor, Legend } from "./legend";
import { chartPicture } from "./picture";
import { Plot } from "./plot";
import { tracesAsCsv } from "./table";
import type { Timeline } from "./timeline";
import type { ChartData, Trace } from "./types";

const RESTING_MS = 200;

function navigation(timeline: Timeline, showSelection: (part: Range | null) => void): Navigable {
  return {
    pan: ({ x }) => timeline.pan(-x),
    zoom: (factor, { x }) => timeline.zoom(factor, x),
    reset: () => timeline.reset(),
    hover: (at) => timeline.cursor.set(at && timeline.timeAt(at.x)),
    select(start, end, done) {
      const from = clamp(Math.min(start, end), 0, 1);
      const to = clamp(Math.max(start, end), 0, 1);
      showSelection(done || from === to ? null : [from, to]);
      if (done) timeline.show(timeline.timeAt(from), timeline.timeAt(to));
    },
  };
}

/** The timeline's window. A chart that is scrolled out of sight follows only once that rests. */
function useWindow(timeline: Timeline, host: RefObject<HTMLElement>): Range {
  const [zoomed, setZoomed] = useState(timeline.zoomed.value);
  useLayoutEffect(() => {
    let timer: number | undefined;
    const follow = () => setZoomed(timeline.zoomed.value);
    const unsubscribe = timeline.zoomed.subscribe(() => {
      const { top = 0, bottom = 0 } = host.current?.getBoundingClientRect() ?? {};
      clearTimeout(timer);
      if (bottom > 0 && top < innerHeight) follow();
      else timer = window.setTimeout(follow, RESTING_MS);
    });
    return () => {
      clearTimeout(timer);
      unsubscribe();
    };
  }, [timeline, host]);
  return zoomed ?? timeline.extent;
}

/** Makes a plot in the host element, and a new one whenever the theme or a trace's look changes. */
function usePlot(scale: ChartData["scale"], traces: Trace[], timeline: Timeline) {
  const host = useRef<HTMLDivElement>(null);
  const [made, setMade] = useState<{ plot: Plot; looks: string }>();
  const { width, height } = useSize(host);
  const styles = traces.map(({ colour, dash, marker, gaps }) => ({ colour, dash, marker, gaps }));
  const looks = JSON.stringify([useObserved(theme), styles]);
  useLayoutEffect(() => {
    if (!host.current) return undefined;
    const plot = new Plot(host.current, scale, (JSON.parse(looks) as [string, Trace[]])[1]);
    setMade({ plot, looks });
    return () => plot.destroy();
  }, [scale, looks]);

  const plot = made?.looks === looks ? made.plot : undefined;
  const window = useWindow(timeline, host);
  useLayoutEffect(() => {
    if (width > 0) plot?.draw(traces, window, width, height);
  }, [plot, traces, window, width, height]);
  return { host, plot };
}

interface ChartProps {
  chart: ChartData;
  timeline: Timeline;
  /** What the chart is of, for the titles and names of exported files. */
  subject: string;
}

export function Chart({ chart, timeline, subject }: ChartProps) {
  const [hidden, setHidden] = useState<string[]>([]);
  const [enlarged, setEnlarged] = useState(false);
  const [selection, setSelection] = useState<Range | null>(null);
  const traces = useMemo(
    () => chart.traces.filter((trace) => !hidden.includes(trace.label)),
    [chart.traces, hidden],
  );
  const { host, plot } = usePlot(chart.scale, traces, timeline);
  useLayoutEffect(
    () => plot && listenToGestures(plot.area, chart.title, navigation(timeline, setSelection)),
    [plot, chart.title, timeline],
  );

  const title = `${subject}: ${chart.title}`;
  const toggle = (label: string) =>
    setHidden(hidden.includes(label) ? hidden.filter((it) => it !== label) : [...hidden, label]);
  const saveTable = () =>
    download(
      new Blob([tracesAsCsv(chart.traces, timeline.variable)], { type: "text/csv" }),
      title,
      "csv",
    );
  const savePicture = () =>
    plot && downloadPicture(chartPicture(plot.canvas, title, traces, timeline.variable), title);
  const overlay = plot && (
    <>
      <Cursor plot={plot} traces={traces} timeline={timeline} />
      {selection && (
        <div
          class="selection"
          style={{ left: percent(selection[0]), right: percent(1 - selection[1]) }}
        />
      )}
    </>
  );

  return (
    <figure class={enlarged ? "card chart enlarged" : "card chart"} aria-label={chart.title}>
      <header>
        <div class="titles">
          <h3>{chart.title}</h3>
          <p title={chart.note}>{chart.note}</p>
        </div>
        <button class="quiet small" title="Save every value" onClick={saveTable}>
          CSV
        </button>
        <PictureButtons enlarged={enlarged} onSave={savePicture} onResize={setEnlarged} />
      </header>
      <div class="plot" ref={host} />
      {plot && createPortal(overlay, plot.area)}
      <Legend traces={chart.traces} hidden={hidden} timeline={timeline} onToggle={toggle} />
    </figure>
  );
}
