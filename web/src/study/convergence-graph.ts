// A result against the element size, with the limit that the server has drawn from three meshes.
import type { Convergence, Gci } from "../api/studies";
import type { GraphData, Series } from "../charts/graph-layout";
import { DASHED } from "../charts/types";
import { findMeasure } from "../jobs/measures";
import { pointOf, type Row } from "./rows";

const FIT_PIECES = 60;

export interface Judged {
  /** That of its measure. */
  key: string;
  channel: string;
  statistic: string;
  gci: Gci;
  timeError: number | undefined;
}

export function judgedIn({ monitors }: Convergence): Judged[] {
  return Object.entries(monitors).flatMap(([channel, entries]) =>
    Object.entries(entries).flatMap(([statistic, gci]) => {
      if (gci === null || typeof gci === "number") return [];
      const error = statistic === "frequency" ? undefined : entries.time_error;
      const timeError = typeof error === "number" ? error : undefined;
      return [{ key: `${channel}_${statistic}`, channel, statistic, gci, timeError }];
    }),
  );
}

/** The element size over that of the finest mesh, by the power of the cell count that `ratios` has. */
function relativeSize({ cells: [finest = 1, next = 1], ratios: [ratio = 1] }: Convergence) {
  const power = Math.log(ratio) / Math.log(finest / next);
  return (cells: number) => (finest / cells) ** power;
}

/** f + C hᵖ, from its limit to the coarsest of the three meshes. */
function fitOf({ values: [finest = NaN], order, extrapolated }: Gci, coarsest: number): Series[] {
  if (order === null || extrapolated === null) return [];
  const points = Array.from({ length: FIT_PIECES + 1 }, (_, i) => {
    const x = (coarsest * i) / FIT_PIECES;
    return { x, y: extrapolated + (finest - extrapolated) * x ** order };
  });
  const colour = "series-1";
  return [
    { label: `order ${order.toFixed(1)}`, colour, dash: DASHED, points, line: true },
    { label: "extrapolated", colour, points: points.slice(0, 1), dots: true },
  ];
}

export function convergenceGraph(
  convergence: Convergence,
  rows: Row[],
  pointers: string[],
  { key, channel, statistic, gci }: Judged,
): GraphData {
  const sizeOf = relativeSize(convergence);
  const points = rows.flatMap((row) => {
    const measure = findMeasure(row, key);
    return measure ? [pointOf(row, pointers, sizeOf(row.member.cells), measure)] : [];
  });
  const [finest = NaN] = gci.values;
  return {
    x: { label: "element size, over the finest" },
    y: { label: `${channel}, ${statistic}` },
    series: [
      ...fitOf(gci, sizeOf(convergence.cells.at(-1) ?? 1)),
      {
        label: points.some(({ error }) => error) ? "meshes, with time error" : "meshes",
        colour: "series-0",
        points,
        dots: true,
      },
    ],
    band:
      gci.band === null
        ? undefined
        : {
            label: "mesh error of the finest",
            range: [finest - gci.band, finest + gci.band],
          },
  };
}
