// Under a field: its caption, its colours and their range, and saving it all as a picture.
import type { RefObject } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { downloadPicture } from "../base/download";
import { formatWithin } from "../base/format";
import { useObserved } from "../base/observable";
import { updateQuery } from "../base/route";
import { theme } from "../base/theme";
import { PictureButtons } from "../ui/picture-buttons";
import { contextOf, startSheet } from "../ui/sheet";
import { useSize } from "../ui/size";
import { COLOUR_BAR_HEIGHT, drawColourBar } from "./colour-bar";
import { Check, NumberInput } from "./controls";
import type { ColourScale, ScaleWish } from "./scale";

const EXPORTED_BAR_WIDTH = 420;

function ColourBar({ scale }: { scale: ColourScale }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { width } = useSize(canvas);
  const currentTheme = useObserved(theme);
  useLayoutEffect(() => {
    if (!canvas.current || width === 0) return;
    canvas.current.width = width * devicePixelRatio;
    canvas.current.height = COLOUR_BAR_HEIGHT * devicePixelRatio;
    const context = contextOf(canvas.current);
    context.scale(devicePixelRatio, devicePixelRatio);
    drawColourBar(context, scale, width);
  }, [scale, width, currentTheme]);
  const { range } = scale;
  const label = `Colours from ${range.map((end) => formatWithin(end, range)).join(" to ")}`;
  return <canvas ref={canvas} class="colour-bar" role="img" aria-label={label} />;
}

function savePicture(canvas: HTMLCanvasElement, scale: ColourScale, title: string) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const barWidth = Math.min(width, EXPORTED_BAR_WIDTH);
  const context = startSheet(title, width, height + 8 + COLOUR_BAR_HEIGHT);
  context.drawImage(canvas, 0, 0, width, height);
  context.translate((width - barWidth) / 2, height + 8);
  drawColourBar(context, scale, barWidth);
  downloadPicture(context.canvas, title);
}

interface KeyProps {
  scale: ColourScale;
  wish: ScaleWish;
  caption: string;
  subject: string;
  picture: RefObject<HTMLCanvasElement>;
  enlarged: boolean;
  /** Of the displacement, if the mesh moves. A saved picture must own up to it. */
  magnified?: number;
}

export function Key({ scale, wish, caption, subject, picture, enlarged, magnified = 1 }: KeyProps) {
  const { automatic, data, range } = scale;
  const [low, high] = automatic.map((end) => formatWithin(end, automatic));
  const title = `${subject}: ${caption}${magnified === 1 ? "" : `, deformed ×${magnified}`}`;
  const held = wish.low !== null || wish.high !== null;
  const end = (name: "low" | "high", label: string, placeholder?: string) => (
    <NumberInput
      label={label}
      value={wish[name]}
      placeholder={placeholder}
      invalid={scale.fault !== undefined}
      onChange={(value) => updateQuery({ [name]: value?.toString() })}
    />
  );
  return (
    <footer>
      <p class="caption">
        <b>{caption}</b>{" "}
        <span class="hint">{data.map((value) => formatWithin(value, data)).join(" to ")}</span>
      </p>
      <div class="row tools">
        <Check
          label="Log"
          checked={scale.log}
          disabled={!scale.mayBeLog}
          onChange={(log) => updateQuery({ log: log ? "1" : "" })}
        />
        <Check
          label="Hold range"
          title="Keep this range of colours for other snapshots"
          checked={held}
          disabled={!held && range[0] === range[1]}
          onChange={(hold) => updateQuery(hold ? { low, high } : { low: "", high: "" })}
        />
        <PictureButtons
          enlarged={enlarged}
          onSave={() => picture.current && savePicture(picture.current, scale, title)}
          onResize={(large) => updateQuery({ large: large ? "1" : "" })}
        />
      </div>
      <div class="colour-key">
        {end("low", "Least value", low)}
        <ColourBar scale={scale} />
        {end("high", "Greatest value", high)}
      </div>
      {scale.fault && <p class="fault">{scale.fault}</p>}
    </footer>
  );
}
