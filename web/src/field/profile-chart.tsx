// A chart under a field, of its quantity against a length.
import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import { rangeOf } from "../base/numbers";
import { Chart } from "../charts/chart";
import { Timeline } from "../charts/timeline";
import type { Trace } from "../charts/types";

/** What a chart is drawn against, and its lines. */
export interface Profile {
  variable: string;
  traces: Trace[];
}

interface ProfileChartProps {
  caption: string;
  subject: string;
  profile: Profile;
  title: string;
  /** Names the line or wall. The chart keeps its zoom for as long as this stays. */
  place: string;
  note?: string;
  children?: ComponentChildren;
}

export function ProfileChart({
  profile,
  title,
  place,
  note,
  caption,
  subject,
  children,
}: ProfileChartProps) {
  const { variable, traces } = profile;
  const { timeline } = useMemo(
    () => ({ place, timeline: new Timeline(variable) }),
    [place, variable],
  );
  timeline.extent = useMemo(() => rangeOf(traces.flatMap(({ t }) => t)) ?? [0, 1], [traces]);
  const chart = { key: title, title, note: `${caption}, against ${variable}${note ?? ""}`, traces };
  return (
    <div class="profile">
      <div class="row">{children}</div>
      <Chart
        key={place}
        chart={{ ...chart, scale: "linear" }}
        timeline={timeline}
        subject={`${subject}: ${caption}`}
      />
    </div>
  );
}
