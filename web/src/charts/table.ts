// Every value of a chart, unthinned, as CSV.
import { type Cell, formatCsv } from "../base/csv";
import type { Trace } from "./types";

/** A column for each trace, and a row for each time at which one of them has a value. */
export function tracesAsCsv(traces: Trace[], variable = "t"): string {
  const columns = traces.flatMap(({ label, t, values, errors }) => [
    { label, t, values },
    ...(errors ? [{ label: `${label} error`, t, values: errors }] : []),
  ]);
  const rows: Cell[][] = [];
  const rowAt = new Map<number, Cell[]>();
  columns.forEach((trace, index) => {
    trace.t.forEach((t, i) => {
      if (!Number.isFinite(trace.values[i])) return;
      let row = rowAt.get(t);
      // Two attempts may end at the same time.
      if (!row || row[index + 1] !== undefined) {
        row = [t, ...columns.map(() => undefined)];
        rows.push(row);
        rowAt.set(t, row);
      }
      row[index + 1] = trace.values[i];
    });
  });
  rows.sort((a, b) => Number(a[0]) - Number(b[0]));
  return formatCsv([[variable, ...columns.map((trace) => trace.label)], ...rows]);
}
