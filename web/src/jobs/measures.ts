// The numbers that a job yields, each under the name of its column in a study's table.csv.
import type { Job } from "../api/types";
import { formatNumber } from "../base/format";
import { type Json, type JsonObject, numberAt, objectAt, valueAt } from "../base/json";

export const STATISTICS = ["final", "mean", "min", "max", "amplitude", "frequency"];
const WALL_FIELDS = { tawss: "TAWSS", osi: "OSI" };
const STEADY_WALL_FIELDS = { tawss: "Shear" };
const WALL_STATISTICS = ["mean", "min", "max"];

export interface Measure {
  key: string;
  /** What is measured, such as "force_x", and which figure of it, such as "mean". */
  subject: string;
  statistic?: string;
  value: number;
  /** The estimated error in time. */
  error?: number;
  /** One of those that sum the job up. */
  leads?: boolean;
}

/** What a job's summary and a study's member both have. */
interface Outcome {
  monitors?: Json;
  monitor_errors?: Json;
  average?: Json;
}

export function labelOf({ subject, statistic }: Measure): string {
  return statistic ? `${subject}, ${statistic}` : subject;
}

/** To the digits that its error leaves meaningful, and one more. */
export function formatMeasure({ value, error }: Pick<Measure, "value" | "error">): string {
  // A drop of a few pascals must show in a pressure of 13 kPa.
  if (!error) return formatNumber(value, Math.abs(value) < 1000 ? 5 : 7);
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(error)) + 2;
  return formatNumber(value, Math.min(7, Math.max(2, digits)));
}

/** Each number that a monitor reports, by its title. Titles follow proto/job/channels.c. */
function channelsOf(monitors: JsonObject): Map<string, { name: string; component?: number }> {
  const channels = new Map<string, { name: string; component?: number }>();
  for (const name of Object.keys(monitors)) {
    const final = valueAt(monitors, name, "final");
    for (const component of Array.isArray(final) ? final.keys() : [undefined]) {
      let title = component === undefined ? name : `${name}_${"xyz".charAt(component)}`;
      while (channels.has(title)) title = `monitor_${title}`;
      channels.set(title, { name, component });
    }
  }
  return channels;
}

function monitorMeasures({ monitors, monitor_errors, average }: Outcome, isSteady: boolean) {
  const leading = average && !isSteady ? "mean" : "final";
  return [...channelsOf(objectAt(monitors))].flatMap(([subject, { name, component }]) => {
    const pick = (value: Json | undefined) =>
      numberAt(component !== undefined && Array.isArray(value) ? value[component] : value);
    return (isSteady ? ["final"] : STATISTICS).flatMap((statistic): Measure[] => {
      const value = pick(valueAt(monitors, name, statistic));
      const error = statistic === "frequency" ? undefined : pick(valueAt(monitor_errors, name));
      const key = `${subject}_${statistic}`;
      const leads = statistic === leading;
      return value === undefined ? [] : [{ key, subject, statistic, value, error, leads }];
    });
  });
}

function wallMeasures({ average }: Outcome, isSteady: boolean): Measure[] {
  return Object.entries(objectAt(average, "walls")).flatMap(([wall, fields]) =>
    Object.entries(isSteady ? STEADY_WALL_FIELDS : WALL_FIELDS).flatMap(([field, name]) =>
      WALL_STATISTICS.flatMap((statistic) => {
        const value = numberAt(fields, field, statistic);
        const key = `${field}_${wall}_${statistic}`;
        const leads = field === "tawss" && statistic === "mean";
        return value === undefined
          ? []
          : [{ key, subject: `${name} on ${wall}`, statistic, value, leads }];
      }),
    ),
  );
}

export function resultMeasures(outcome: Outcome, isSteady: boolean): Measure[] {
  return [...monitorMeasures(outcome, isSteady), ...wallMeasures(outcome, isSteady)];
}

/** Leaves out what is no number. */
export function plainMeasures(values: [key: string, subject: string, value: unknown][]): Measure[] {
  return values.flatMap(([key, subject, value]) =>
    typeof value === "number" ? [{ key, subject, value }] : [],
  );
}

export function jobMeasures({ summary, spec, end }: Job): Measure[] {
  const errors = Object.values(objectAt(summary, "accuracy")).map(
    (error) => numberAt(error) ?? NaN,
  );
  return [
    ...resultMeasures(objectAt(summary), end === null),
    ...plainMeasures([
      ...Object.entries(objectAt(spec, "parameters")).map(
        ([name, value]): [string, string, unknown] => [`/parameters/${name}`, name, value],
      ),
      ["accuracy", "Time error", errors.length > 0 ? Math.max(...errors) : undefined],
      ["cycles", "Cycles", valueAt(summary, "periodic", "cycles")],
      ["steps", "Steps", summary?.steps],
      ["unknowns", "Unknowns", summary?.unknowns],
    ]),
  ];
}

export interface Measured {
  measures: Measure[];
}

export function findMeasure({ measures }: Measured, key: string): Measure | undefined {
  return measures.find((measure) => measure.key === key);
}

/** One of each that any of the rows has, in the order in which they first come. */
export function measuresAmong(rows: Measured[]): Measure[] {
  return [...new Map(rows.flatMap(({ measures }) => measures.map((it) => [it.key, it]))).values()];
}

/** Rows without the measure come last, whichever way they are sorted. */
export function sortedBy<Row extends Measured>(rows: Row[], key: string, sign: number): Row[] {
  return rows
    .map((row) => ({ row, rank: sign * (findMeasure(row, key)?.value ?? NaN) }))
    .sort((a, b) => Number(isNaN(a.rank)) - Number(isNaN(b.rank)) || a.rank - b.rank || 0)
    .map(({ row }) => row);
}
