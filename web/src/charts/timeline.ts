// The stretch of simulated time that a view's charts show, and the cursor that they share.
import { clamp, type Range } from "../base/numbers";
import { Observable } from "../base/observable";

const NARROWEST = 1e-9; // of the whole run

export class Timeline {
  /** The times that have data. */
  extent: Range = [0, 1];
  /** The user's choice, which new data leaves alone; null shows everything. */
  readonly zoomed = new Observable<Range | null>(null);
  readonly cursor = new Observable<number | null>(null);

  /** `variable` names the axis, for charts that are drawn against something else. */
  constructor(readonly variable = "t") {}

  get window(): Range {
    return this.zoomed.value ?? this.extent;
  }

  /** The time at a fraction of the window's width. */
  timeAt(fraction: number): number {
    const [from, to] = this.window;
    return from + fraction * (to - from);
  }

  fractionOf(t: number): number {
    const [from, to] = this.window;
    return (t - from) / (to - from);
  }

  show(from: number, to: number): void {
    const [start, end] = this.extent;
    const span = Math.max(to - from, (end - start) * NARROWEST);
    const left = clamp(from, start, end - span);
    this.zoomed.set(span >= (end - start) * (1 - NARROWEST) ? null : [left, left + span]);
  }

  /** Magnifies by `factor`, about a fraction of the window's width. */
  zoom(factor: number, about = 0.5): void {
    this.show(this.timeAt(about - about / factor), this.timeAt(about + (1 - about) / factor));
  }

  pan(fraction: number): void {
    this.show(this.timeAt(fraction), this.timeAt(1 + fraction));
  }

  reset(): void {
    this.zoomed.set(null);
  }
}
