// A study's members as rows of numbers, and the graphs that they make.
import type { Member, Study } from "../api/studies";
import { formatCount } from "../base/format";
import { valueAt } from "../base/json";
import type { Axis, GraphData, Point, Series } from "../charts/graph-layout";
import { seriesStyle } from "../charts/types";
import {
  findMeasure,
  formatMeasure,
  labelOf,
  type Measure,
  type Measured,
  measuresAmong,
  plainMeasures,
  resultMeasures,
} from "../jobs/measures";
import { describeValues, pointerLabel, valueLabel } from "./labels";

export interface Row extends Measured {
  member: Member;
}

export function rowsOf({ members, pointers }: Pick<Study, "members" | "pointers">): Row[] {
  return members.map((member) => ({
    member,
    measures: [
      ...resultMeasures(member, member.end === null),
      ...plainMeasures(pointers.map((it) => [it, pointerLabel(it), member.values[it]])),
      ...plainMeasures([
        ["accuracy", "Time error", member.accuracy],
        ["cycles", "Cycles", valueAt(member.periodic, "cycles")],
        ["cells", "Cells", member.cells],
      ]),
    ],
  }));
}

/** Every pointer can be an axis, also one whose values are no numbers. */
export function axisChoices(rows: Row[], pointers: string[]): Measure[] {
  return [
    ...pointers.map((key) => ({ key, subject: pointerLabel(key), value: NaN })),
    ...measuresAmong(rows).filter(({ key }) => !pointers.includes(key)),
  ];
}

function axisAcross(rows: Row[], pointers: string[], key: string) {
  const choice = axisChoices(rows, pointers).find((it) => it.key === key);
  const axis: Axis = { label: choice ? labelOf(choice) : key };
  if (!pointers.includes(key) || rows.every((row) => findMeasure(row, key))) {
    return { axis, place: (row: Row) => findMeasure(row, key)?.value };
  }
  const textOf = (row: Row) => JSON.stringify([row.member.values[key]]);
  const values = new Map(rows.map((row) => [textOf(row), row.member.values[key]]));
  const places = new Map([...values.keys()].map((text, i) => [text, i]));
  axis.categories = [...values.values()].map(valueLabel);
  return { axis, place: (row: Row) => places.get(textOf(row)) };
}

export function pointOf(row: Row, pointers: string[], x: number, measure: Measure): Point {
  const { member } = row;
  const title = `${describeValues(member.values, pointers)}, ${formatCount(member.cells)} cells: ${formatMeasure(measure)}`;
  return { x, y: measure.value, error: measure.error, title, link: `#/jobs/${member.id}` };
}

/** Members that differ only in `along` lie on one line. If no two do, there are only dots. */
function linesOf(rows: Row[], pointers: string[], along: string | undefined): Row[][] | undefined {
  const others = pointers.filter((pointer) => pointer !== along);
  const lines = new Map<string, Row[]>();
  for (const row of rows) {
    const name = JSON.stringify(others.map((pointer) => [row.member.values[pointer]]));
    lines.set(name, [...(lines.get(name) ?? []), row]);
  }
  return lines.size < rows.length ? [...lines.values()] : undefined;
}

/** One result against a varied value, or against another result. */
export function responseGraph(rows: Row[], pointers: string[], x: string, y: Measure): GraphData {
  const { axis, place } = axisAcross(rows, pointers, x);
  const along = pointers.includes(x) ? x : pointers[0];
  const lines = linesOf(rows, pointers, along);
  const others = pointers.filter((pointer) => pointer !== along);
  const series = (lines ?? [rows]).map((line, i): Series => {
    const points = line.flatMap((row) => {
      const [across, measure] = [place(row), findMeasure(row, y.key)];
      return across === undefined || !measure ? [] : [pointOf(row, pointers, across, measure)];
    });
    return {
      label: (lines && line[0] && describeValues(line[0].member.values, others)) || labelOf(y),
      ...seriesStyle(i),
      points: points.sort((a, b) => a.x - b.x),
      line: lines !== undefined && !axis.categories,
      dots: true,
    };
  });
  return { x: axis, y: { label: labelOf(y) }, series };
}
