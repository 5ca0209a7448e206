// Puts a rasterised mesh on a canvas.
import { themeColour } from "../base/theme";
import { type Coverage, isOnCellEdge } from "./raster";

const SHADES = 256;
const OPAQUE = 0xff000000;

/**
 * "#rrggbb", "#rgb" or "rgb(r, g, b)" as the four bytes of a pixel, read as one little-endian
 * number.
 */
export function packColour(colour: string): number {
  const hex = colour.length === 4 ? colour.replace(/\w/g, "$&$&") : colour;
  const [red = 0, green = 0, blue = 0] = colour.startsWith("#")
    ? [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16))
    : (colour.match(/\d+/g) ?? []).map(Number);
  return OPAQUE | (blue << 16) | (green << 8) | red;
}

/** Half way to grey, which shows on light and dark colours alike. */
export function greyed(colour: number): number {
  return OPAQUE | (((colour >> 1) & 0x7f7f7f) + 0x505050);
}

export function paintCells(
  context: CanvasRenderingContext2D,
  coverage: Coverage,
  colourAt: (pixel: number, cell: number) => number,
  edges: boolean,
): void {
  const image = context.createImageData(coverage.width, coverage.height);
  const colours = new Int32Array(image.data.buffer);
  for (let pixel = 0; pixel < colours.length; pixel++) {
    const cell = coverage.cell[pixel] ?? -1;
    if (cell < 0) continue;
    const colour = colourAt(pixel, cell);
    colours[pixel] = edges && isOnCellEdge(coverage, pixel) ? greyed(colour) : colour;
  }
  context.putImageData(image, 0, 0);
}

export function paletteOf(colours: (fraction: number) => string): Int32Array {
  return Int32Array.from({ length: SHADES }, (_, i) => packColour(colours(i / (SHADES - 1))));
}

/** `segments` is a flat list of pairs of nodes; `width` is in CSS pixels. */
export function strokeSegments(
  context: CanvasRenderingContext2D,
  pixels: Float64Array,
  segments: number[],
  colour: string,
  width: number,
): void {
  context.beginPath();
  segments.forEach((node, i) => {
    const [x = 0, y = 0] = pixels.subarray(2 * node);
    if (i % 2 === 0) context.moveTo(x, y);
    else context.lineTo(x, y);
  });
  context.strokeStyle = themeColour(colour);
  context.lineWidth = (width * context.canvas.width) / context.canvas.clientWidth;
  context.lineCap = "round";
  context.stroke();
}
