// Numbers and times as people read them.
import { clamp, type Range } from "./numbers";

export function exponential(value: number): string {
  return value.toExponential().replace("e+", "e").replace("e0", "");
}

/** To `digits` significant digits or to the unit, in exponent form when very small or large. */
export function formatNumber(value: number, digits = 4): string {
  if (!Number.isFinite(value)) return "–";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const plain = size === 0 || (size >= 0.01 && size < 1e6);
  if (!plain) return exponential(rounded);
  return String(size >= 10 ** digits ? Math.round(value) : rounded);
}

/** Enough digits to tell apart values of this size that lie `step` apart, but no rounding noise. */
export function formatAtStep(value: number, step: number): string {
  if (Math.abs(value) < step * 1e-6) return "0";
  const digits = Math.ceil(Math.log10(Math.abs(value) / step)) + 2;
  return formatNumber(value, Math.min(15, Math.max(2, digits)));
}

function digitsWithin(value: number, [low, high]: Range): number {
  const extra = high > low ? Math.floor(Math.log10(Math.abs(value) / (high - low))) : 0;
  return 4 + clamp(extra, 0, 8);
}

/** Enough digits to place a value in a range, however narrow that is for its size. */
export function formatWithin(value: number, range: Range): string {
  return formatNumber(value, digitsWithin(value, range));
}

/** Down to the first digit that `error` puts in doubt, but no more than `range` needs. */
export function formatToError(value: number, error: number, range?: Range): string {
  const place = (number: number) => Math.floor(Math.log10(Math.abs(number)));
  const certain = place(value) - place(error) + 1;
  if (certain < 1) return "0";
  return formatNumber(value, clamp(certain, 2, range ? digitsWithin(value, range) + 1 : 8) || 1);
}

/** As in "13008.1 ± 0.25". */
export function formatWithError(value: number, error: number): string {
  return `${formatToError(value, error)} ± ${formatNumber(error, 2)}`;
}

export function formatCount(count: number): string {
  return count.toLocaleString("en");
}

export function formatDuration(seconds: number): string {
  const whole = Math.max(0, Math.round(seconds));
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  const minutes = Math.round(whole / 60);
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `${Math.round(minutes / 1440)} days`;
}

export function formatAge(moment: string, now = Date.now()): string {
  const minutes = Math.floor((now - Date.parse(moment)) / 60_000);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${minutes} min ago`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ago`;
  return new Date(moment).toLocaleDateString(undefined, { dateStyle: "medium" });
}

export function formatBytes(bytes: number): string {
  const units = ["B", "kB", "MB", "GB", "TB"];
  const rounded = Number(Math.max(1, bytes).toPrecision(3));
  const power = Math.min(units.length - 1, Math.floor(Math.log10(rounded) / 3));
  return `${formatNumber(bytes / 1000 ** power, 3)} ${units[power] ?? ""}`;
}

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** As a length in CSS or SVG. */
export function percent(fraction: number): string {
  return `${100 * fraction}%`;
}
