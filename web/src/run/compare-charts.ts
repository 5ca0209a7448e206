// The charts of several jobs: one quantity to a chart, one colour to a job.
import { FIELDS } from "../api/types";
import { capitalise } from "../base/format";
import type { JsonObject } from "../base/json";
import type { ChartData, Section, Trace } from "../charts/types";
import {
  CHARTS,
  choosesOrder,
  columnTrace,
  describeMonitor,
  type Heading,
  normHeading,
  withoutEmpty,
} from "./job-charts";
import { monitorColumn, monitorTitle, type RunLog } from "./log";
import { isSteady } from "./tolerance";

export interface Contender {
  label: string;
  style: Pick<Trace, "colour" | "dash">;
  spec: JsonObject;
  log: RunLog;
}

function stepHeadings(jobs: Contender[]): Heading[] {
  return [
    CHARTS.dt,
    ...FIELDS.map((field): Heading => ({
      key: `error.${field}`,
      title: `${capitalise(field)} error`,
      note: "Estimated for each step",
      scale: "log",
    })),
    ...FIELDS.map((field) => ({
      ...CHARTS.trueError,
      key: `true_error.${field}`,
      title: `True ${field} error`,
    })),
    ...(jobs.some(({ spec }) => choosesOrder(spec)) ? [CHARTS.order] : []),
  ];
}

function monitorHeadings(jobs: Contender[]): Heading[] {
  const headings = new Map<string, Heading>();
  for (const { spec, log } of jobs) {
    for (const [name, components] of log.monitors) {
      for (const component of components) {
        const key = monitorColumn(name, component);
        const title = monitorTitle(name, component);
        const note = describeMonitor(spec, name);
        const agreed = (headings.get(key)?.note ?? note) === note;
        headings.set(key, { key, title, note: agreed ? note : "Differs by job", scale: "linear" });
      }
    }
  }
  return [...headings.values()];
}

/** A steady job has no history to chart. */
export function compareCharts(all: Contender[]): Section[] {
  const jobs = all.filter(({ spec }) => !isSteady(spec));
  const chart = (heading: Heading): ChartData => ({
    ...heading,
    traces: jobs.flatMap((job) => columnTrace(job.log.accepted, heading.key, job.label, job.style)),
  });
  return withoutEmpty([
    { title: "Monitors", charts: monitorHeadings(jobs).map(chart) },
    { title: "Time stepping", charts: stepHeadings(jobs).map(chart) },
    { title: "Solver", charts: [...FIELDS.map(normHeading), CHARTS.newton].map(chart) },
  ]);
}
