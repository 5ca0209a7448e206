// Small helpers for arrays of numbers.

export type Range = readonly [low: number, high: number];

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

/** The first index of ascending `values` that holds `target` or more. */
export function lowerBound(values: ArrayLike<number>, target: number): number {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((values[middle] ?? NaN) < target) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The index of ascending `values` that is nearest to `target`; -1 if there is none. */
export function nearestIndex(values: ArrayLike<number>, target: number): number {
  const after = lowerBound(values, target);
  const beforeIsNearer = target - (values[after - 1] ?? -Infinity) < (values[after] ?? 0) - target;
  return after === values.length || beforeIsNearer ? after - 1 : after;
}

/** The least and greatest finite value, or null if there is none. */
export function rangeOf(values: ArrayLike<number | null>): Range | null {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < values.length; i++) {
    const value = values[i] ?? NaN;
    if (!Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : null;
}

/** Round values that cover `range` in about `count` steps, and the step between them. */
export function roundTicks([low, high]: Range, count: number): { ticks: number[]; step: number } {
  const rough = (high - low) / count;
  if (!(rough > 0)) return { ticks: [low], step: Math.abs(low) / 100 || 1 };
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return { ticks: Array.from({ length }, (_, i) => (first + i) * step), step };
}
