// From values to colours.
import { clamp, type Range, rangeOf } from "../base/numbers";
import type { Quantity } from "./quantity";

const LOG_DECADES = 3;

/** What the user has asked for. */
export interface ScaleWish {
  low: number | null;
  high: number | null;
  log: boolean;
}

export class ColourScale {
  /** The least and greatest value. */
  readonly data: Range;
  readonly range: Range;
  /** What `range` would be if nothing were typed. */
  readonly automatic: Range;
  readonly mayBeLog: boolean;
  readonly log: boolean;
  /** Why the typed range is not used. */
  readonly fault?: string;

  /** NaN among `values` stands for none. */
  constructor(
    readonly quantity: Quantity,
    values: Float64Array,
    wish: ScaleWish,
  ) {
    this.data = rangeOf(values) ?? [0, 0];
    this.mayBeLog = !quantity.signed && this.data[1] > 0;
    this.log = wish.log && this.mayBeLog;
    this.automatic = this.rangeFor(values);
    const [low, high] = [wish.low ?? this.automatic[0], wish.high ?? this.automatic[1]];
    if (wish.low !== null || wish.high !== null) {
      if (low >= high) this.fault = "The least value must be below the greatest.";
      else if (this.log && low <= 0) this.fault = "A log scale must begin above zero.";
    }
    this.range = this.fault ? this.automatic : [low, high];
  }

  private rangeFor(values: Float64Array): Range {
    const { signed, spikes } = this.quantity;
    const [low, high] = this.data;
    let reach = signed ? Math.max(-low, high) : high;
    if (spikes) {
      const sizes = values.filter(Number.isFinite).map(Math.abs).sort();
      const usual = sizes[Math.floor((1 - spikes) * sizes.length)] ?? 0;
      if (usual > 0) reach = usual;
    }
    if (signed) return [-reach, reach];
    return [this.log ? Math.max(low, reach / 10 ** LOG_DECADES) : low, reach];
  }

  /** 0 at the low end and 1 at the high end, and beyond them outside the range. NaN stays NaN. */
  fractionOf(value: number): number {
    const [low, high] = this.range;
    if (!(high > low)) return Number.isNaN(value) ? NaN : this.quantity.signed ? 0.5 : 0;
    const fraction = this.log
      ? Math.log(Math.max(0, value) / low) / Math.log(high / low)
      : (value - low) / (high - low);
    // An infinite corner would spoil a whole triangle.
    return clamp(fraction, -1e3, 1e3);
  }

  colourOf(value: number): string {
    return this.quantity.colours(clamp(this.fractionOf(value), 0, 1));
  }
}
