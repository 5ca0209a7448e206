// The charts of one job: each is there if the job has data for it.
import { type Field, FIELDS } from "../api/types";
import { capitalise } from "../base/format";
import { isObject, type JsonObject, numberAt, objectAt, stringAt } from "../base/json";
import { type ChartData, DASHED, type Section, seriesStyle, type Trace } from "../charts/types";
import { errorColumn, monitorColumn, type RunLog, type Table } from "./log";
import {
  allowedErrors,
  estimatedFields,
  isSteady,
  limitingField,
  sharedTolerance,
  sharesOfAllowance,
} from "./tolerance";

type Look = Partial<Trace>;
/** A chart without its data. If it shows one column, that is its key. */
export type Heading = Omit<ChartData, "traces">;

/** A list of one trace, or of none if the column has no values. */
export function columnTrace(table: Table, column: string, label: string, look?: Look): Trace[] {
  if (!table.has(column) || table.length === 0) return [];
  return [
    { label, t: table.column("t"), values: table.column(column), ...seriesStyle(0), ...look },
  ];
}

export function withoutEmpty(sections: Section[]): Section[] {
  return sections
    .map(({ title, charts }) => ({ title, charts: charts.filter((it) => it.traces.length > 0) }))
    .filter(({ charts }) => charts.length > 0);
}

const fieldStyle = (field: Field) => seriesStyle(FIELDS.indexOf(field));

function fieldTraces(steps: Table, prefix: string): Trace[] {
  return FIELDS.flatMap((field) =>
    columnTrace(steps, `${prefix}.${field}`, field, fieldStyle(field)),
  );
}

const MARKERS = {
  rejected: { marker: "cross", colour: "series-1" },
  unsolved: { marker: "diamond", colour: "series-3" },
  forced: { marker: "triangle", colour: "text" },
} satisfies Record<string, Look>;

function attemptMarkers(log: RunLog): Trace[] {
  return [
    ...columnTrace(log.rejected, "dt", "rejected", MARKERS.rejected),
    ...columnTrace(log.unsolved, "dt", "not solved", MARKERS.unsolved),
    ...columnTrace(log.forced, "dt", "forced", MARKERS.forced),
  ];
}

/** A list of one level line, or of none if there is no level. */
function levelLine(steps: Table, label: string, level: number | undefined): Trace[] {
  if (level === undefined || steps.length === 0) return [];
  const t = steps.column("t");
  return [{ label, t, values: t.map(() => level), colour: "muted", dash: DASHED }];
}

function accuracyChart(spec: JsonObject, steps: Table): ChartData {
  const asked = levelLine(steps, "asked", numberAt(spec, "time", "accuracy"));
  return {
    key: "accuracy",
    title: "Error of the run",
    note: "The largest so far, over the field’s size",
    scale: "log",
    traces: [...fieldTraces(steps, "accuracy"), ...asked],
  };
}

function errorChart(spec: JsonObject, steps: Table, tolerance: Trace[]): ChartData {
  const fields = estimatedFields(steps).map((field) => ({
    field,
    errors: steps.column(`error.${field}`),
    allowed: allowedErrors(spec, steps, field),
  }));
  const limits = fields.map(({ field, allowed }) => ({
    ...fieldStyle(field),
    label: `${field} tolerance`,
    t: steps.column("t"),
    values: allowed,
    dash: DASHED,
  }));
  const limiting = limitingField(fields);
  return {
    key: "errors",
    title: "Error by field",
    note: limiting
      ? `${capitalise(limiting.field)} leads in ${Math.round(100 * limiting.share)} % of steps`
      : "Estimated for each step",
    scale: "log",
    traces: [...fieldTraces(steps, "error"), ...(tolerance.length > 0 ? tolerance : limits)],
  };
}

function estimateChart(spec: JsonObject, log: RunLog): ChartData {
  const trace = (attempts: Table, estimator: string, label: string, look: Look): Trace[] => {
    if (attempts.length === 0 || !attempts.has(`${estimator}.velocity`)) return [];
    const values = sharesOfAllowance(spec, log.accepted, attempts, estimator);
    return [{ label, t: attempts.column("t"), values, ...seriesStyle(0), ...look }];
  };
  const implicit = stringAt(spec, "time", "estimator") === "implicit";
  const main = trace(log.accepted, "error", implicit ? "implicit" : "LI", {});
  return {
    key: "estimate",
    title: "Error estimate",
    note: "Error over allowance, in the worst field",
    scale: "log",
    traces: [
      ...main,
      ...trace(log.accepted, "error_implicit", "implicit", { ...seriesStyle(5), dash: [3, 3] }),
      ...levelLine(log.accepted, "allowed", main.length > 0 ? 1 : undefined),
      ...trace(log.rejected, "error", "rejected", MARKERS.rejected),
      ...trace(log.forced, "error", "forced", MARKERS.forced),
    ],
  };
}

function cycleChart(spec: JsonObject, { cycles, accepted }: RunLog): ChartData {
  const markers = ["diamond", "triangle", "cross"] as const;
  const differences = FIELDS.flatMap((field, i) =>
    columnTrace(cycles, `difference.${field}`, field, { ...fieldStyle(field), marker: markers[i] }),
  );
  const asked = differences.length > 0 ? numberAt(spec, "time", "cycle_tolerance") : undefined;
  return {
    key: "cycles",
    title: "Difference between cycles",
    note: "Of each from the one before",
    scale: "log",
    traces: [...differences, ...levelLine(accepted, "asked", asked)],
  };
}

/** Plain BDF2 has nothing to show here but its first step. */
export function choosesOrder(spec: JsonObject): boolean {
  return stringAt(spec, "time", "method") === "auto";
}

/** The titles of the charts that one job and a comparison share. */
export const CHARTS = {
  dt: { key: "dt", title: "Step size", note: "Δt against t", scale: "log" },
  order: { key: "order", title: "Order", note: "Of the BDF formula", scale: "integer" },
  newton: {
    key: "newton_iterations",
    title: "Newton iterations",
    note: "For each accepted step",
    scale: "integer",
  },
  trueError: {
    key: "true_error",
    title: "True error",
    note: "Relative L², against constant steps",
    scale: "log",
  },
} satisfies Record<string, Heading>;

export function normHeading(field: Field): Heading {
  const title = `${capitalise(field)} norm`;
  return { key: `norm.${field}`, title, note: "L² over the domain", scale: "linear" };
}

function stepCharts(spec: JsonObject, log: RunLog): ChartData[] {
  const steps = log.accepted;
  const tolerance = levelLine(steps, "tolerance", sharedTolerance(spec, estimatedFields(steps)));
  return [
    { ...CHARTS.dt, traces: [...columnTrace(steps, "dt", "Δt"), ...attemptMarkers(log)] },
    estimateChart(spec, log),
    errorChart(spec, steps, tolerance),
    accuracyChart(spec, steps),
    cycleChart(spec, log),
    { ...CHARTS.trueError, traces: fieldTraces(steps, "true_error") },
    { ...CHARTS.order, traces: choosesOrder(spec) ? columnTrace(steps, "order", "order") : [] },
  ];
}

/** As in "Pressure at (1, 3.5)" or "Flow rate: outlet". */
export function describeMonitor(spec: JsonObject, name: string): string {
  const { probe, at, ...others } = objectAt(spec, "monitors", name);
  delete others.exact;
  const list = (value: unknown) => [value].flat().join(", ");
  if (typeof probe === "string") return `${capitalise(probe)} at (${list(at)})`;
  const [kind = "", target] = Object.entries(others)[0] ?? [];
  const place = isObject(target) ? `cut through (${list(target.point)})` : list(target);
  return `${capitalise(kind.replaceAll("_", " "))}: ${place}`;
}

function monitorCharts(spec: JsonObject, log: RunLog): ChartData[] {
  return [...log.monitors].map(([name, components]) => ({
    key: name,
    title: name,
    note: describeMonitor(spec, name),
    scale: "linear",
    traces: components.flatMap((component, i) => {
      const column = errorColumn(name, component);
      const errors = log.accepted.has(column) ? log.accepted.column(column) : undefined;
      const look = { ...seriesStyle(i), errors };
      return columnTrace(log.accepted, monitorColumn(name, component), component, look);
    }),
  }));
}

function solverCharts(steps: Table): ChartData[] {
  return [
    ...FIELDS.map((field) => {
      const heading = normHeading(field);
      return { ...heading, traces: columnTrace(steps, heading.key, field, fieldStyle(field)) };
    }),
    { ...CHARTS.newton, traces: columnTrace(steps, "newton_iterations", "iterations") },
  ];
}

function steadyCharts({ iterations }: RunLog): ChartData[] {
  const chart = (column: string, title: string, note: string): ChartData => {
    const known = (_: number, i: number) => Number.isFinite(iterations.column(column)[i]);
    const look = {
      t: iterations.column("t").filter(known),
      values: iterations.column(column).filter(known),
      converges: true,
    };
    return {
      key: column,
      title,
      note,
      scale: "log",
      traces: columnTrace(iterations, column, column, look),
    };
  };
  return [
    chart("change", "Search for the steady state", "Relative change in each iteration"),
    chart("doubt", "Check of its stability", "It is stable once this falls to 1"),
  ];
}

/** Against time, or for a steady job against its iterations. */
export function jobCharts(spec: JsonObject, log: RunLog): Section[] {
  if (isSteady(spec)) return withoutEmpty([{ title: "Convergence", charts: steadyCharts(log) }]);
  return withoutEmpty([
    { title: "Monitors", charts: monitorCharts(spec, log) },
    { title: "Time stepping", charts: stepCharts(spec, log) },
    { title: "Solver", charts: solverCharts(log.accepted) },
  ]);
}
