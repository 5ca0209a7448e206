// Parts in space on a canvas, which the user can turn, zoom and pan.
import type { ComponentChildren, RefObject } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { Observable, useObserved } from "../base/observable";
import { theme, themeColour } from "../base/theme";
import { packColour } from "../field/paint";
import { listenToGestures, type Position } from "../ui/gestures";
import { Notice } from "../ui/notice";
import { drawScaleBar } from "../ui/scale-bar";
import { contextOf } from "../ui/sheet";
import { type Size, useSize } from "../ui/size";
import { StageTools } from "../ui/stage-tools";
import { type Camera, firstCamera, panned, pixelsPerUnit, turned, zoomed } from "./camera";
import { type Bearings, bearingsOf } from "./geometry";
import { drawAxes, drawLabels, type Label, labelsOf } from "./marks";
import type { Hit, Part } from "./part";
import type * as Scene from "./scene";

export type { Part };

const MOST_DENSITY = 2;
const MIDDLE = { x: 0, y: 0 };

function hasWebGl(): boolean {
  const context = document.createElement("canvas").getContext("webgl2");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return context !== null;
}

/** A new object whenever all must be drawn again. */
function usePainter(): { painter?: Scene.Painter; fault?: string } {
  const [state, setState] = useState<ReturnType<typeof usePainter>>({});
  useEffect(() => {
    if (!hasWebGl()) {
      setState({ fault: "This browser has no WebGL 2, or has it switched off." });
      return undefined;
    }
    const loading = import(new URL("space.js", document.baseURI).href) as Promise<typeof Scene>;
    const made = loading.then(({ Painter }) => new Painter(() => setState((old) => ({ ...old }))));
    made.then(
      (painter) => setState({ painter }),
      () => setState({ fault: "Its code could not be loaded. Reload the page to try again." }),
    );
    return () => void made.then((painter) => painter.dispose()).catch(() => undefined);
  }, []);
  return state;
}

/** What the first view takes in. */
export interface Subject {
  points: Float64Array;
  bearings: Bearings;
}

function subjectOf(parts: Part[]): Subject {
  const points = Float64Array.from(
    parts.flatMap(({ points, triangles }) =>
      [...triangles].flatMap((point) => [...points.subarray(3 * point, 3 * point + 3)]),
    ),
  );
  const triangles = Uint32Array.from({ length: points.length / 3 }, (_, i) => i);
  return { points, bearings: bearingsOf(points, triangles) };
}

export function useSpace({ points, bearings }: Subject) {
  return useMemo(() => {
    const first = firstCamera(points, bearings);
    return {
      first,
      camera: new Observable(first),
      placement: {
        origin: first.target,
        length: Math.hypot(first.extent.width, first.extent.height),
      },
      hit: new Observable<Hit | undefined>(undefined),
    };
  }, [points, bearings]);
}

export type Space = ReturnType<typeof useSpace>;

function draw(canvas: HTMLCanvasElement, painter: Scene.Painter, camera: Camera, labels: Label[]) {
  const size = { width: canvas.clientWidth, height: canvas.clientHeight };
  if (size.width === 0 || size.height === 0) return;
  const density = Math.min(MOST_DENSITY, devicePixelRatio);
  canvas.width = Math.round(size.width * density);
  canvas.height = Math.round(size.height * density);
  const context = contextOf(canvas);
  context.drawImage(painter.paint(camera, canvas), 0, 0);
  context.scale(density, density);
  drawAxes(context, camera, size);
  drawScaleBar(context, pixelsPerUnit(camera, size), 80, size.height - 10);
  drawLabels(context, labels, camera, size);
}

function listen(canvas: HTMLCanvasElement, label: string, space: Space, painter: Scene.Painter) {
  const { camera, first, hit } = space;
  const size = (): Size => ({ width: canvas.clientWidth, height: canvas.clientHeight });
  const pixels = ({ x, y }: Position) => ({ x: x * size().width, y: y * size().height });
  return listenToGestures(canvas, label, {
    turn: (by) => camera.set(turned(camera.value, pixels(by))),
    pan: (by) => camera.set(panned(camera.value, size(), pixels(by))),
    zoom: (factor, { x, y }) =>
      camera.set(zoomed(camera.value, size(), factor, pixels({ x: x - 0.5, y: y - 0.5 }))),
    reset: () => camera.set(first),
    hover: (at) => hit.set(at ? painter.pick(at) : undefined),
  });
}

interface SpaceStageProps {
  space: Space;
  parts: Part[];
  label: string;
  canvas: RefObject<HTMLCanvasElement>;
  enlarged?: boolean;
  children?: ComponentChildren;
}

export function SpaceStage({ space, parts, label, canvas, enlarged, children }: SpaceStageProps) {
  const state = usePainter();
  const { painter, fault } = state;
  const size = useSize(canvas);
  const currentTheme = useObserved(theme);
  const labels = useMemo(() => labelsOf(parts), [parts]);
  useLayoutEffect(() => {
    painter?.show(parts, space.placement, (name) => packColour(themeColour(name)));
    space.hit.set(undefined);
  }, [painter, parts, space, currentTheme]);
  useLayoutEffect(() => {
    const element = canvas.current;
    if (!element || !painter) return undefined;
    const redraw = () => draw(element, painter, space.camera.value, labels);
    redraw();
    let request = 0;
    const unsubscribe = space.camera.subscribe(() => {
      cancelAnimationFrame(request);
      request = requestAnimationFrame(redraw);
    });
    return () => {
      cancelAnimationFrame(request);
      unsubscribe();
    };
  }, [canvas, state, painter, space, labels, size, currentTheme]);
  useLayoutEffect(
    () => (canvas.current && painter ? listen(canvas.current, label, space, painter) : undefined),
    [canvas, label, space, painter],
  );

  if (fault) {
    return (
      <Notice kind="info" title="The view in 3D cannot be drawn.">
        {fault}
      </Notice>
    );
  }
  return (
    <div class={`stage space ${enlarged ? "enlarged" : ""}`}>
      <canvas ref={canvas} />
      {children}
      <StageTools
        onZoom={(factor) => space.camera.set(zoomed(space.camera.value, size, factor, MIDDLE))}
        onReset={() => space.camera.set(space.first)}
      />
    </div>
  );
}

/** For parts that stand alone: new ones are seen afresh. */
export function SpaceView({ parts, label }: { parts: Part[]; label: string }) {
  const space = useSpace(useMemo(() => subjectOf(parts), [parts]));
  const canvas = useRef<HTMLCanvasElement>(null);
  return <SpaceStage space={space} parts={parts} label={label} canvas={canvas} />;
}
