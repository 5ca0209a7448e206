// What the flow card asks of the view in the plane or in space.
import type { ComponentChildren } from "preact";
import { formatNumber } from "../base/format";
import type { JsonObject } from "../base/json";
import type { Walls } from "./mesh";
import type { Quantity } from "./quantity";
import type { ScaleWish } from "./scale";
import type { SnapshotStore, Source } from "./snapshots";

/** Which numbers to fetch. */
export interface Choice {
  store: SnapshotStore;
  walls?: Walls;
  source: Source;
  quantity: Quantity;
}

export interface ViewProps {
  choice: Choice;
  scaleWish: ScaleWish;
  magnification: number;
  edges: boolean;
  enlarged: boolean;
  spec: JsonObject;
  steady: boolean;
  subject: string;
  /** The card's own controls, which go before the view's. */
  controls: ComponentChildren;
  /** Gets the source whose values are on the screen. */
  scrubber: (shown: Source | undefined) => ComponentChildren;
}

/** The source's name for a field, which in an average is that field's mean. */
export function arrayIn(source: Source, field: "velocity" | "displacement"): string | undefined {
  return [field, `mean_${field}`].find((name) => name in source.arrays);
}

export function captionOf({ source, quantity }: Choice, steady: boolean): string {
  if (steady) return `${quantity.title} of the steady flow`;
  const time = (t: number) => formatNumber(t, 6);
  return "t" in source
    ? `${quantity.title} at t = ${time(source.t)}`
    : `${quantity.title} over t = ${time(source.from)} to ${time(source.to)}`;
}
