// From where a body in space is seen. The projection is parallel, so one scale bar holds
// throughout.
import { clamp } from "../base/numbers";
import type { Position } from "../ui/gestures";
import type { Size } from "../ui/size";
import { add, type Bearings, cross, dot, spanOf, unit, type Vector } from "./geometry";

const FILL = 0.88;
const LEAST_ZOOM = 0.25;
const MOST_ZOOM = 200;
const RADIANS_PER_PIXEL = 0.008;
const FIRST_TURN = { x: 45, y: 35 };

export interface Camera {
  /** What lies in the middle of the picture. */
  target: Vector;
  right: Vector;
  up: Vector;
  /** Of the body as it was first seen, along `right` and `up`. */
  extent: Size;
  zoom: number;
}

export function towardsEye({ right, up }: Camera): Vector {
  return cross(right, up);
}

export function pixelsPerUnit({ extent, zoom }: Camera, { width, height }: Size): number {
  return FILL * zoom * Math.min(width / extent.width, height / extent.height);
}

/** As if the near side were dragged by so many pixels. */
export function turned(camera: Camera, { x, y }: Position): Camera {
  const swing = (from: Vector, to: Vector, pixels: number) =>
    unit(add(from, to, Math.tan(clamp(pixels * RADIANS_PER_PIXEL, -1.5, 1.5))));
  const right = swing(camera.right, towardsEye(camera), x);
  return { ...camera, right, up: swing(camera.up, cross(right, camera.up), -y) };
}

export function panned(camera: Camera, size: Size, { x, y }: Position): Camera {
  const scale = pixelsPerUnit(camera, size);
  const target = add(add(camera.target, camera.right, -x / scale), camera.up, y / scale);
  return { ...camera, target };
}

/** `about` is in pixels from the middle, and stays where it is. */
export function zoomed(camera: Camera, size: Size, factor: number, about: Position): Camera {
  const zoom = clamp(camera.zoom * factor, LEAST_ZOOM, MOST_ZOOM);
  return panned({ ...panned(camera, size, { x: -about.x, y: -about.y }), zoom }, size, about);
}

/** All of the body, lengthwise across the picture and a little from the side. */
export function firstCamera(points: Float64Array, { centre, long, wide }: Bearings): Camera {
  const extent = { width: 1, height: 1 };
  const camera = turned({ target: centre, right: long, up: wide, extent, zoom: 1 }, FIRST_TURN);
  const [left, right] = spanOf(points, camera.right);
  const [bottom, top] = spanOf(points, camera.up);
  const across = add(centre, camera.right, (left + right) / 2 - dot(centre, camera.right));
  return {
    ...camera,
    target: add(across, camera.up, (bottom + top) / 2 - dot(centre, camera.up)),
    extent: { width: right - left, height: top - bottom },
  };
}

/** In pixels from the top left. */
export function project(camera: Camera, size: Size, point: Vector): Position {
  const scale = pixelsPerUnit(camera, size);
  const from = add(point, camera.target, -1);
  return {
    x: size.width / 2 + scale * dot(from, camera.right),
    y: size.height / 2 - scale * dot(from, camera.up),
  };
}
