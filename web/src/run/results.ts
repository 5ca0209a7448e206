// What a job's monitors came to: the solver's statistics, or until it gives them, those of the
// steps.
import type { Statistic } from "../api/types";
import { formatNumber, formatToError, formatWithError, formatWithin } from "../base/format";
import { rangeOf } from "../base/numbers";
import { errorColumn, monitorColumn, monitorTitle, partOf, type RunLog } from "./log";

/** NaN stands for none. `error` is the largest estimated time error. */
export interface MonitorResult extends Record<Statistic | "error", number> {
  name: string;
  title: string;
}

/** By the trapezoidal rule, with the first value held back to the start. */
function meanOverTime(t: readonly number[], values: readonly number[]): number {
  const integral = values.reduce(
    (sum, value, i) =>
      sum + (((t[i] ?? NaN) - (t[i - 1] ?? 0)) * (value + (values[i - 1] ?? value))) / 2,
    0,
  );
  return integral / (t.at(-1) ?? NaN);
}

export function monitorResults({ monitors, accepted, summary }: RunLog): MonitorResult[] {
  return [...monitors].flatMap(([name, components]) =>
    components.map((component, index) => {
      const values = accepted.column(monitorColumn(name, component));
      const errors = accepted.column(errorColumn(name, component));
      const [min = NaN, max = NaN] = rangeOf(values) ?? [];
      const stated = summary?.monitors?.[name];
      const figure = (statistic: Statistic, soFar = NaN) =>
        stated ? partOf(stated[statistic], index) : soFar;
      // The solver stops estimating once the errors are as large as the solution.
      const errorSoFar = Number.isNaN(errors.at(-1)) ? NaN : (rangeOf(errors)?.[1] ?? NaN);
      return {
        name,
        title: monitorTitle(name, component),
        final: figure("final", values.at(-1)),
        min: figure("min", min),
        max: figure("max", max),
        mean: figure("mean", meanOverTime(accepted.column("t"), values)),
        amplitude: figure("amplitude"),
        frequency: figure("frequency"),
        error: summary ? partOf(summary.monitor_errors?.[name], index) : errorSoFar,
      };
    }),
  );
}

/** With no more digits than its error bar leaves meaning. */
export function formatStatistic(result: MonitorResult, statistic: Statistic): string {
  const { error, min, max } = result;
  if (error > 0) return formatToError(result[statistic], error, [min, max]);
  return max > min
    ? formatWithin(result[statistic], [min, max])
    : formatNumber(result[statistic], 6);
}

export function formatFinal(result: MonitorResult): string {
  const { final, error } = result;
  return error > 0 ? formatWithError(final, error) : formatStatistic(result, "final");
}
