// Any result of a study against any of the values that it varies.
import { useMemo } from "preact/hooks";
import { updateQuery } from "../base/route";
import { Graph } from "../charts/graph";
import { fitsAxis } from "../charts/graph-layout";
import { MeasureOptions } from "../jobs/columns";
import { type Measure, measuresAmong } from "../jobs/measures";
import { axisChoices, responseGraph, type Row } from "./rows";

interface AxisProps {
  label: string;
  name: "x" | "y";
  choices: Measure[];
  chosen: string;
  /** Undefined if the axis has no numbers. */
  log: boolean | undefined;
}

function AxisChooser({ label, name, choices, chosen, log }: AxisProps) {
  return (
    <div class="row">
      <label class="row">
        {label}
        <select
          aria-label={label}
          value={chosen}
          onChange={(event) => updateQuery({ [name]: event.currentTarget.value })}
        >
          <MeasureOptions measures={choices} />
        </select>
      </label>
      <label class="check">
        <input
          type="checkbox"
          aria-label={`Logarithmic ${name} axis`}
          checked={log ?? false}
          disabled={log === undefined}
          onChange={() => updateQuery({ [`log${name}`]: log ? "" : "1" })}
        />
        log
      </label>
    </div>
  );
}

interface ResponseProps {
  rows: Row[];
  pointers: string[];
  title: string;
  query: URLSearchParams;
}

export function Response({ rows, pointers, title, query }: ResponseProps) {
  const { x: wantedX, y: wantedY, logx, logy } = Object.fromEntries(query);
  const view = useMemo(() => {
    const results = measuresAmong(rows).filter(({ key }) => !pointers.includes(key));
    const axes = axisChoices(rows, pointers);
    const y = results.find(({ key }) => key === wantedY) ?? results.find(({ leads }) => leads);
    const x = axes.find(({ key }) => key === wantedX) ?? axes[0];
    if (!x || !y) return undefined;
    const graph = responseGraph(rows, pointers, x.key, y);
    graph.x.log = graph.x.categories ? undefined : Boolean(logx);
    graph.y.log = Boolean(logy);
    return { results, axes, x, y, graph };
  }, [rows, pointers, wantedX, wantedY, logx, logy]);
  if (!view) {
    const isDone = rows.some(({ member }) => member.state === "succeeded");
    return (
      <p class="card placeholder">
        {isDone ? "The spec has no monitors to plot." : "Results appear as the jobs succeed."}
      </p>
    );
  }
  const { results, axes, x, y, graph } = view;
  const points = graph.series.flatMap((series) => series.points);
  const unfit = points.filter((at) => !fitsAxis(graph.x, at.x) || !fitsAxis(graph.y, at.y)).length;
  return (
    <section class="card padded stack" aria-label="Results">
      <div class="row axes">
        <AxisChooser label="Plot" name="y" choices={results} chosen={y.key} log={graph.y.log} />
        <AxisChooser label="against" name="x" choices={axes} chosen={x.key} log={graph.x.log} />
      </div>
      <Graph
        graph={graph}
        title={`${title}: ${graph.y.label} against ${graph.x.label}`}
        height={320}
      >
        {points.length < rows.length &&
          `${points.length} of ${rows.length} jobs have this result. `}
        {unfit > 0 && `A logarithmic axis leaves out the ${unfit} at zero or below. `}
        {points.some(({ error }) => error) && "Bars are the estimated error in time. "}A dot leads
        to its job.
      </Graph>
    </section>
  );
}
