// Sections of charts on one timeline, whose zoom is kept in the address.
import { useLayoutEffect, useMemo } from "preact/hooks";
import { formatAtStep } from "../base/format";
import { type Range, rangeOf } from "../base/numbers";
import { useObserved } from "../base/observable";
import { numberSetting, route, updateQuery } from "../base/route";
import { ZOOM_STEP } from "../ui/gestures";
import { IconButton } from "../ui/icons";
import { Chart } from "./chart";
import { Timeline } from "./timeline";
import type { Section } from "./types";

function extentOf(sections: Section[]): Range {
  const traces = sections.flatMap(({ charts }) => charts).flatMap((chart) => chart.traces);
  const end = rangeOf(traces.map((trace) => trace.t.at(-1) ?? null))?.[1];
  return [0, end ?? 1];
}

function describe([from, to]: Range): [from: string, to: string] {
  const precision = (to - from) / 100;
  return [formatAtStep(from, precision), formatAtStep(to, precision)];
}

function useTimeline(variable: string): Timeline {
  const timeline = useMemo(() => new Timeline(variable), [variable]);
  useLayoutEffect(() => {
    const read = () => {
      const [from, to] = ["from", "to"].map((name) => numberSetting(route.value.query, name));
      const given = typeof from === "number" && typeof to === "number" && from < to;
      timeline.zoomed.set(given ? [from, to] : null);
    };
    read();
    addEventListener("hashchange", read);
    const unsubscribe = timeline.zoomed.subscribe(() => {
      const [from, to] = timeline.zoomed.value ? describe(timeline.window) : [];
      updateQuery({ from, to });
    });
    return () => {
      removeEventListener("hashchange", read);
      unsubscribe();
    };
  }, [timeline]);
  return timeline;
}

function ZoomBar({ timeline }: { timeline: Timeline }) {
  const zoomed = useObserved(timeline.zoomed);
  return (
    <div class="zoom-bar" role="group" aria-label="Time axis">
      {zoomed ? (
        <output>
          {timeline.variable} = {describe(zoomed).join(" to ")}
        </output>
      ) : (
        <span class="hint">Drag to zoom, Shift-drag to pan</span>
      )}
      <IconButton icon="zoomIn" label="Zoom in" onClick={() => timeline.zoom(ZOOM_STEP)} />
      <IconButton icon="zoomOut" label="Zoom out" onClick={() => timeline.zoom(1 / ZOOM_STEP)} />
      <IconButton icon="fit" label="Show all" disabled={!zoomed} onClick={() => timeline.reset()} />
    </div>
  );
}

interface BoardProps {
  sections: Section[];
  subject: string;
  /** What the charts are drawn against. */
  variable?: string;
}

export function Board({ sections, subject, variable = "t" }: BoardProps) {
  const timeline = useTimeline(variable);
  timeline.extent = useMemo(() => extentOf(sections), [sections]);
  return (
    <>
      {sections.map(({ title, charts }, index) => (
        <section key={title} class="board">
          <header>
            <h2>{title}</h2>
            {index === 0 && <ZoomBar timeline={timeline} />}
          </header>
          <div class="charts">
            {charts.map((chart) => (
              <Chart key={chart.key} chart={chart} timeline={timeline} subject={subject} />
            ))}
          </div>
        </section>
      ))}
    </>
  );
}
