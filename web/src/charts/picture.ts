// What a chart has in view, with its title and legend, as a picture.
import { themeColour } from "../base/theme";
import { startSheet } from "../ui/sheet";
import { LINE_WIDTH, swatchPath } from "./markers";
import type { Trace } from "./types";

const ROW_HEIGHT = 20;
const LEGEND_COLUMN = 220;

export function chartPicture(
  plot: HTMLCanvasElement,
  title: string,
  traces: Trace[],
  variable: string,
) {
  const { clientWidth: width, clientHeight: height } = plot;
  const columns = Math.max(1, Math.floor(width / LEGEND_COLUMN));
  const rows = 1 + Math.ceil(traces.length / columns);
  const context = startSheet(title, width, height + rows * ROW_HEIGHT);
  context.drawImage(plot, 0, 0, width, height);
  context.fillText(variable, width / 2, height + 6);
  context.lineWidth = LINE_WIDTH;
  traces.forEach((trace, i) => {
    const x = ((i % columns) * width) / columns;
    const y = height + (1.5 + Math.floor(i / columns)) * ROW_HEIGHT;
    context.strokeStyle = themeColour(trace.colour);
    context.setLineDash(trace.dash ?? []);
    context.stroke(new Path2D(swatchPath(trace.marker, x + 8, y)));
    context.fillText(trace.label, x + 22, y, width / columns - 30);
  });
  return context.canvas;
}
