// The figures by which to tell that a job is the one that was meant, and that it fits the server.
import type { Figures, MeshDrawing } from "../api/previews";
import { formatBytes, formatCount, formatNumber } from "../base/format";
import { rangeOf } from "../base/numbers";
import { printValue } from "./text";

const length = (value: number) => printValue(Number(value.toPrecision(3)));

function rangesOf({ dimension, points }: MeshDrawing) {
  return Array.from(
    { length: dimension },
    (_, axis) => rangeOf(points.map((point) => point[axis] ?? NaN)) ?? ([0, 0] as const),
  );
}

interface FiguresProps {
  /** Undefined while the spec has faults. */
  figures: Figures | undefined;
  drawing: MeshDrawing | undefined;
}

export function JobFigures({ figures, drawing }: FiguresProps) {
  const ranges = drawing && rangesOf(drawing);
  const extent = figures?.extent ?? ranges?.map(([low, high]) => high - low);
  const spans = ranges?.map(
    ([low, high], axis) => `${"xyz".charAt(axis)} from ${length(low)} to ${length(high)}`,
  );
  const items: [name: string, value: string | undefined, note?: string][] = [
    ["Extent", extent?.map(length).join(" × "), spans?.join("\n")],
    [
      "Reynolds number",
      figures && formatNumber(figures.reynolds ?? NaN, 3),
      figures &&
        (figures.reynolds === null
          ? "no speed is prescribed"
          : `at a speed of ${formatNumber(figures.max_speed, 3)}`),
    ],
    [
      "Cells",
      figures && formatCount(figures.cells),
      figures && `${formatCount(figures.unknowns)} unknowns`,
    ],
    ["Memory", figures && formatBytes(figures.memory_bytes), figures && "expected"],
  ];
  return (
    <dl class="job-figures">
      {items.map(([name, value, note]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value ?? "–"}</dd>
          <dd class="hint">{note}</dd>
        </div>
      ))}
    </dl>
  );
}
