// The buttons in the corner of a picture that can be zoomed.
import { ZOOM_STEP } from "./gestures";
import { IconButton } from "./icons";

interface StageToolsProps {
  onZoom: (factor: number) => void;
  onReset: () => void;
}

export function StageTools({ onZoom, onReset }: StageToolsProps) {
  return (
    <div class="stage-tools">
      <IconButton icon="zoomIn" label="Magnify" onClick={() => onZoom(ZOOM_STEP)} />
      <IconButton icon="zoomOut" label="Reduce" onClick={() => onZoom(1 / ZOOM_STEP)} />
      <IconButton icon="fit" label="Whole domain" onClick={onReset} />
    </div>
  );
}
