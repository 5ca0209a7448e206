// Mouse, touch and keyboard on a picture that can be zoomed and panned. Positions and distances are
// fractions of the picture's width and height.

export interface Position {
  x: number;
  y: number;
}

export interface Navigable {
  /** Moves the content by this much. */
  pan(by: Position): void;
  zoom(factor: number, about: Position): void;
  reset(): void;
  /** If given, a drag and the arrow keys turn the content, and panning needs Shift. */
  turn?(by: Position): void;
  /** If given, a drag draws a line, and panning needs Shift. */
  trace?: (from: Position, to: Position, done: boolean) => void;
  hover?(at: Position | null): void;
  /** If given, a mouse drag selects a stretch of x, and panning needs Shift. */
  select?(from: number, to: number, done: boolean): void;
}

const CENTRE = { x: 0.5, y: 0.5 };
export const ZOOM_STEP = 1.6;
const KEY_PAN = 0.1;
const LEAST_SELECTION_PIXELS = 4;

function drag(target: Navigable, by: Position, shift: boolean): void {
  if (target.turn && !shift) target.turn(by);
  else target.pan(by);
}

const KEYS: Record<string, (target: Navigable, shift: boolean) => void> = {
  ArrowLeft: (target, shift) => drag(target, { x: KEY_PAN, y: 0 }, shift),
  ArrowRight: (target, shift) => drag(target, { x: -KEY_PAN, y: 0 }, shift),
  ArrowUp: (target, shift) => drag(target, { x: 0, y: KEY_PAN }, shift),
  ArrowDown: (target, shift) => drag(target, { x: 0, y: -KEY_PAN }, shift),
  "+": (target) => target.zoom(ZOOM_STEP, CENTRE),
  "=": (target) => target.zoom(ZOOM_STEP, CENTRE),
  "-": (target) => target.zoom(1 / ZOOM_STEP, CENTRE),
  "0": (target) => target.reset(),
};

function locate(element: HTMLElement, event: MouseEvent): Position {
  const { left, top, width, height } = element.getBoundingClientRect();
  return { x: (event.clientX - left) / width, y: (event.clientY - top) / height };
}

function listenToPointers(element: HTMLElement, target: Navigable, signal: AbortSignal): void {
  const pressed = new Map<number, Position>();
  let selectionStart: number | null = null;
  let traceStart: Position | null = null;

  const down = (event: PointerEvent) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    const at = locate(element, event);
    pressed.set(event.pointerId, at);
    traceStart = target.trace && !event.shiftKey ? at : null;
    selectionStart =
      target.select && event.pointerType === "mouse" && !event.shiftKey ? at.x : null;
  };
  const move = (event: PointerEvent) => {
    const at = locate(element, event);
    const before = pressed.get(event.pointerId);
    if (before) {
      pressed.set(event.pointerId, at);
      const other = [...pressed.values()].find((position) => position !== at);
      const reach = (from: Position, to: Position) =>
        Math.hypot((to.x - from.x) * element.clientWidth, (to.y - from.y) * element.clientHeight);
      if (other) target.zoom((reach(other, at) + 1) / (reach(other, before) + 1), other);
      else if (traceStart) target.trace?.(traceStart, at, false);
      else if (selectionStart !== null) target.select?.(selectionStart, at.x, false);
      else drag(target, { x: at.x - before.x, y: at.y - before.y }, event.shiftKey);
    }
    target.hover?.(before && target.turn ? null : at);
  };
  const up = (event: PointerEvent) => {
    pressed.delete(event.pointerId);
    if (traceStart) target.trace?.(traceStart, locate(element, event), true);
    traceStart = null;
    if (selectionStart === null) return;
    const { x } = locate(element, event);
    const wide = Math.abs(x - selectionStart) * element.clientWidth >= LEAST_SELECTION_PIXELS;
    target.select?.(selectionStart, wide ? x : selectionStart, wide);
    selectionStart = null;
  };
  element.addEventListener("pointerdown", down, { signal });
  element.addEventListener("pointermove", move, { signal });
  element.addEventListener("pointerup", up, { signal });
  element.addEventListener("pointercancel", up, { signal });
  element.addEventListener("pointerleave", () => target.hover?.(null), { signal });
}

/** The plain wheel is left to scroll the page. A touchpad's pinch arrives as Ctrl and wheel. */
function turnWheel(element: HTMLElement, target: Navigable, event: WheelEvent): void {
  const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
  if (event.ctrlKey || event.metaKey) {
    const factor = Math.min(ZOOM_STEP, Math.exp(Math.abs(event.deltaY) / 100));
    target.zoom(event.deltaY < 0 ? factor : 1 / factor, locate(element, event));
  } else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) {
    target.pan({ x: -sideways / element.clientWidth, y: 0 });
  } else {
    return;
  }
  event.preventDefault();
}

/** Returns the function that stops listening. */
export function listenToGestures(element: HTMLElement, label: string, target: Navigable) {
  const stop = new AbortController();
  const { signal } = stop;
  element.tabIndex = 0;
  element.setAttribute("role", "img");
  const keys = `Arrow keys ${target.turn ? "turn" : "pan"}, plus and minus zoom, 0 resets.`;
  element.setAttribute("aria-label", `${label}. ${keys}`);
  const press = (event: KeyboardEvent) => {
    const action = KEYS[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action(target, event.shiftKey);
  };
  const wheel = (event: WheelEvent) => turnWheel(element, target, event);
  listenToPointers(element, target, signal);
  element.addEventListener("keydown", press, { signal });
  element.addEventListener("wheel", wheel, { signal, passive: false });
  element.addEventListener("dblclick", () => target.reset(), { signal });
  return () => stop.abort();
}
