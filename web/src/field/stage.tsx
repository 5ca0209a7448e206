// A canvas that shows part of the plane, which the user can zoom and pan.
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { clamp } from "../base/numbers";
import { Observable } from "../base/observable";
import { listenToGestures, type Navigable, type Position } from "../ui/gestures";
import { useSize } from "../ui/size";
import { StageTools } from "../ui/stage-tools";
import type { Bounds } from "./mesh";

const MARGIN_PIXELS = 10;
const MOST_ZOOM = 1000;
const MOST_DENSITY = 2;

/** The magnification, and where the top left of the unmagnified picture has gone. */
interface Camera extends Position {
  zoom: number;
}

const WHOLE: Camera = { zoom: 1, x: 0, y: 0 };

function confined({ zoom, x, y }: Camera): Camera {
  return { zoom, x: clamp(x, 1 - zoom, 0), y: clamp(y, 1 - zoom, 0) };
}

function zoomed(camera: Camera, factor: number, about = { x: 0.5, y: 0.5 }): Camera {
  const zoom = clamp(camera.zoom * factor, 1, MOST_ZOOM);
  const moved = (axis: "x" | "y") =>
    about[axis] + ((camera[axis] - about[axis]) * zoom) / camera.zoom;
  return confined({ zoom, x: moved("x"), y: moved("y") });
}

/** Between the plane and the canvas's pixels. */
export class Projection {
  /** Pixels for a unit of length. */
  readonly scale: number;
  readonly origin: Position;

  constructor(
    bounds: Bounds,
    camera: Camera,
    readonly width: number,
    readonly height: number,
    margin: number,
  ) {
    const { left, right, bottom, top } = bounds;
    const fit = Math.min(
      (width - 2 * margin) / (right - left),
      (height - 2 * margin) / (top - bottom),
    );
    this.scale = fit * camera.zoom;
    this.origin = {
      x: width * (camera.x + camera.zoom / 2) - (this.scale * (left + right)) / 2,
      y: height * (camera.y + camera.zoom / 2) + (this.scale * (bottom + top)) / 2,
    };
  }

  toPixels(points: Float64Array): Float64Array {
    const { scale, origin } = this;
    return points.map((value, i) => (i & 1 ? origin.y - scale * value : origin.x + scale * value));
  }

  /** What lies at a fraction of the canvas's width and height. */
  locate(at: Position): Position & { pixel: number; resolution: number } {
    const column = clamp(Math.floor(at.x * this.width), 0, this.width - 1);
    const row = clamp(Math.floor(at.y * this.height), 0, this.height - 1);
    return {
      x: (column + 0.5 - this.origin.x) / this.scale,
      y: (this.origin.y - row - 0.5) / this.scale,
      pixel: row * this.width + column,
      resolution: 1 / this.scale,
    };
  }
}

interface StageOptions {
  /** The least room about the whole domain, in pixels. */
  margin?: number;
  /** While there is one, it takes the drags that would pan. */
  trace?: Navigable["trace"];
}

export function useStage(bounds: Bounds, label: string, options: StageOptions = {}) {
  const { margin = MARGIN_PIXELS, trace } = options;
  const canvas = useRef<HTMLCanvasElement>(null);
  const [camera, setCamera] = useState(WHOLE);
  const [pointer] = useState(() => new Observable<Position | null>(null));
  const { width, height } = useSize(canvas);
  useLayoutEffect(() => {
    if (!canvas.current) return undefined;
    return listenToGestures(canvas.current, label, {
      pan: (by) => setCamera((old) => confined({ ...old, x: old.x + by.x, y: old.y + by.y })),
      zoom: (factor, about) => setCamera((old) => zoomed(old, factor, about)),
      reset: () => setCamera(WHOLE),
      hover: (at) => pointer.set(at),
      trace,
    });
  }, [label, pointer, trace]);
  const projection = useMemo(() => {
    const density = Math.min(MOST_DENSITY, devicePixelRatio);
    const pixels = (length: number) => Math.max(1, Math.round(length * density));
    return new Projection(bounds, camera, pixels(width), pixels(height), pixels(margin));
  }, [bounds, camera, width, height, margin]);
  return { canvas, bounds, camera, setCamera, pointer, projection };
}

export type StageState = ReturnType<typeof useStage>;

interface StageProps {
  stage: StageState;
  enlarged?: boolean;
  children: ComponentChildren;
}

export function Stage({ stage, enlarged, children }: StageProps) {
  const { canvas, bounds, camera, setCamera, projection } = stage;
  const aspect = (bounds.right - bounds.left) / (bounds.top - bounds.bottom);
  const whole = camera.zoom === 1;
  return (
    <div
      class={`stage ${whole ? "" : "zoomed"} ${enlarged ? "enlarged" : ""}`}
      style={{ aspectRatio: String(aspect) }}
    >
      <canvas ref={canvas} width={projection.width} height={projection.height} />
      {children}
      <StageTools
        onZoom={(factor) => setCamera(zoomed(camera, factor))}
        onReset={() => setCamera(WHOLE)}
      />
    </div>
  );
}
