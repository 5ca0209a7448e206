// Goes through a job's snapshots, by hand or by playing them.
import { useEffect, useState } from "preact/hooks";
import { updateQuery } from "../base/route";
import { IconButton } from "../ui/icons";
import { Check } from "./controls";

const PLAY_MS = 90;

interface ScrubberProps {
  position: number;
  last: number;
  following: boolean;
  /** Whether the snapshot at `position` is on the screen, so that playing may go on. */
  shown: boolean;
}

export function Scrubber({ position, last, following, shown }: ScrubberProps) {
  const [playing, setPlaying] = useState(false);
  const go = (snapshot: number | null) => updateQuery({ snapshot: snapshot?.toString() });
  useEffect(() => {
    if (!playing || !shown) return undefined;
    const timer = setTimeout(() => {
      go(position < last ? position + 1 : null);
      setPlaying(position < last);
    }, PLAY_MS);
    return () => clearTimeout(timer);
  }, [playing, shown, position, last]);

  const play = () => {
    if (!playing && position === last) go(0);
    setPlaying(!playing);
  };
  const choose = (snapshot: number | null) => {
    setPlaying(false);
    go(snapshot);
  };
  return (
    <div class="scrubber">
      <IconButton
        icon={playing ? "pause" : "play"}
        label={playing ? "Pause" : "Play"}
        onClick={play}
      />
      <input
        type="range"
        aria-label="Snapshot"
        min={0}
        max={last}
        value={position}
        onInput={(event) => choose(event.currentTarget.valueAsNumber)}
      />
      <span class="position">
        {position + 1} / {last + 1}
      </span>
      <Check
        label="Follow"
        title="Always show the newest snapshot"
        checked={following}
        onChange={(follow) => choose(follow ? null : position)}
      />
    </div>
  );
}
