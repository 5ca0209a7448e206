// Draws a graph as SVG, with error bars and links. Its looks are attributes, so that it saves whole.
import type { ComponentChildren } from "preact";
import { useMemo, useRef } from "preact/hooks";
import { formatCsv } from "../base/csv";
import { download } from "../base/download";
import { useObserved } from "../base/observable";
import { theme, themeColour } from "../base/theme";
import { useSize } from "../ui/size";
import {
  fitsAxis,
  type GraphData,
  layOut,
  type Point,
  type Scale,
  type Series,
} from "./graph-layout";
import { LINE_WIDTH } from "./markers";

const CAP = 4;
const MANY_DOTS = 150;
const KEY = { row: 18, sample: 24, letter: 6.4, gap: 14, most: 14 };
const BAND_OPACITY = 0.14;

interface Frame {
  x: Scale;
  y: Scale;
}

function Axes({ graph, x, y }: Frame & { graph: GraphData }) {
  const [left, right] = x.ends;
  const [bottom, top] = y.ends;
  const grid = [
    ...x.ticks.map(({ at }) => `M${at} ${top}V${bottom}`),
    ...y.ticks.map(({ at }) => `M${left} ${at}H${right}`),
  ];
  return (
    <g text-anchor="middle">
      <path d={grid.join("")} stroke={themeColour("grid")} />
      <path d={`M${left} ${top}V${bottom}H${right}`} stroke={themeColour("border")} fill="none" />
      <g fill={themeColour("muted")} font-size="11">
        {x.ticks.map(({ at, label }) => (
          <text key={at} x={at} y={bottom + 15}>
            {label}
          </text>
        ))}
        {y.ticks.map(({ at, label }) => (
          <text key={at} x={left - 5} y={at + 4} text-anchor="end">
            {label}
          </text>
        ))}
      </g>
      <text x={(left + right) / 2} y={bottom + 32}>
        {graph.x.label}
      </text>
      <text transform={`translate(13 ${(top + bottom) / 2}) rotate(-90)`}>{graph.y.label}</text>
    </g>
  );
}

function Marks({ series, x, y }: Frame & { series: Series }) {
  const { points, line, dots, dash } = series;
  const colour = themeColour(series.colour);
  const at = (point: Point) => `${x.place(point.x).toFixed(2)} ${y.place(point.y).toFixed(2)}`;
  const bar = ({ error, ...point }: Point) => {
    if (!error) return "";
    const [low, high] = [y.place(point.y - error), y.place(point.y + error)];
    return `M${x.place(point.x) - CAP} ${low}h${2 * CAP}h${-CAP}V${high}h${-CAP}h${2 * CAP}`;
  };
  return (
    <g stroke={colour} fill="none" aria-label={series.label}>
      {line && points.length > 0 && (
        <path
          d={`M${points.map(at).join("L")}`}
          stroke-width={LINE_WIDTH}
          stroke-dasharray={dash?.join(" ")}
        />
      )}
      <path d={points.map(bar).join("")} />
      {dots && (
        <path
          class="dots"
          d={points.map((point) => `M${at(point)}h0`).join("")}
          stroke-width={points.length > MANY_DOTS ? 2.5 : 6.5}
          stroke-linecap="round"
        />
      )}
      {points.map(
        (point, i) =>
          point.title && (
            <a key={i} href={point.link} aria-label={point.title}>
              <title>{point.title}</title>
              <circle transform={`translate(${at(point)})`} r="7" stroke="none" fill="#0000" />
            </a>
          ),
      )}
    </g>
  );
}

interface KeyEntry extends Omit<Series, "points"> {
  isBand?: boolean;
  x: number;
  row: number;
}

/** In rows under the axes. A lone series needs none, since the axis names it. */
function keyOf({ series, band }: GraphData, left: number, width: number): KeyEntry[] {
  const rest = series.length - KEY.most;
  const entries = [
    ...(series.length > 1 || band ? series.slice(0, KEY.most) : []),
    ...(rest > 0 ? [{ label: `and ${rest} more`, colour: "muted" }] : []),
    ...(band ? [{ label: band.label, colour: "accent", isBand: true }] : []),
  ];
  let [x, row] = [left, 0];
  return entries.map((entry) => {
    const length = KEY.sample + KEY.letter * entry.label.length;
    if (x > left && x + length > width) [x, row] = [left, row + 1];
    const placed = { ...entry, x, row };
    x += length + KEY.gap;
    return placed;
  });
}

function Key({ entries, top }: { entries: KeyEntry[]; top: number }) {
  return (
    <>
      {entries.map(({ label, colour, dash, line, dots, isBand, x, row }) => (
        <g key={label} transform={`translate(${x} ${top + (row + 0.5) * KEY.row})`}>
          <g stroke={themeColour(colour)}>
            {line && <path d="M0 0h18" stroke-width="2" stroke-dasharray={dash?.join(" ")} />}
            {dots && <path d="M9 0h0" stroke-width="6.5" stroke-linecap="round" />}
            {isBand && <path d="M0 0h18" stroke-width="10" opacity={2 * BAND_OPACITY} />}
          </g>
          <text x={KEY.sample} y="4">
            {label}
          </text>
        </g>
      ))}
    </>
  );
}

function Picture({ graph, width, height }: { graph: GraphData; width: number; height: number }) {
  const fits = (point: Point) => fitsAxis(graph.x, point.x) && fitsAxis(graph.y, point.y);
  const series = graph.series.map((one) => ({ ...one, points: one.points.filter(fits) }));
  const frame = layOut({ ...graph, series }, width, height);
  const [left, right] = frame.x.ends;
  const key = keyOf(graph, left, width);
  const [low = 0, high = 0] = graph.band?.range.map(frame.y.place) ?? [];
  return (
    <svg
      width={width}
      height={height + ((key.at(-1)?.row ?? -1) + 1) * KEY.row}
      font-family={getComputedStyle(document.body).fontFamily}
      font-size="12"
      fill={themeColour("text")}
    >
      <rect width="100%" height="100%" fill={themeColour("surface")} />
      <Axes graph={graph} {...frame} />
      <path
        d={`M${left} ${low}H${right}V${high}H${left}z`}
        fill={themeColour("accent")}
        opacity={BAND_OPACITY}
      />
      {series.map((one) => (
        <Marks key={one.label} series={one} {...frame} />
      ))}
      <Key entries={key} top={height} />
    </svg>
  );
}

function asCsv({ x, y, series }: GraphData): string {
  const rows = series.flatMap(({ label, points }) =>
    points.map((point) => [label, x.categories?.[point.x] ?? point.x, point.y, point.error]),
  );
  return formatCsv([["series", x.label, y.label, "error"], ...rows]);
}

interface GraphProps {
  graph: GraphData;
  /** Also names the files that are saved. */
  title: string;
  height: number;
  /** The caption. */
  children?: ComponentChildren;
}

export function Graph({ graph, title, height, children }: GraphProps) {
  const host = useRef<HTMLDivElement>(null);
  const { width } = useSize(host);
  const currentTheme = useObserved(theme);
  const picture = useMemo(
    () => width > 0 && <Picture key={currentTheme} graph={graph} width={width} height={height} />,
    [graph, width, height, currentTheme],
  );
  const savePicture = () => {
    const svg = host.current?.firstElementChild;
    if (svg) download(new Blob([new XMLSerializer().serializeToString(svg)]), title, "svg");
  };
  return (
    <figure class="graph" aria-label={title}>
      <div ref={host} style={{ minHeight: height }}>
        {picture}
      </div>
      <figcaption>
        <p class="hint">{children}</p>
        <button
          class="quiet small"
          title="Save the points"
          onClick={() => download(new Blob([asCsv(graph)]), title, "csv")}
        >
          CSV
        </button>
        <button class="quiet small" title="Save the picture" onClick={savePicture}>
          SVG
        </button>
      </figcaption>
    </figure>
  );
}
