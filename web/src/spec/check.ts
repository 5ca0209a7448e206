// Has the server check a spec whenever the user stops typing.
import { useCallback, useEffect, useMemo, useState } from "preact/hooks";
import { ApiError, request } from "../api/client";
import { useAnswer } from "../api/poll";
import { locate, type Mark, readSpec } from "./text";

const TYPING_PAUSE_MS = 450;
const REFUSALS_OF_CONTENT = [400, 413, 422];

async function check(text: string, signal: AbortSignal): Promise<Mark[]> {
  const { fault } = readSpec(text);
  if (fault) return [fault];
  try {
    await request("/jobs?dry_run=1", { method: "POST", body: text, signal });
    return [];
  } catch (error) {
    if (!(error instanceof ApiError && REFUSALS_OF_CONTENT.includes(error.status))) throw error;
    const faults =
      error.faults.length > 0 ? error.faults : [{ pointer: "", detail: error.message }];
    return faults.map(({ pointer, detail }) => ({
      ...locate(text, pointer),
      pointer,
      message: detail,
    }));
  }
}

export function useSettled(text: string): string {
  const [settled, setSettled] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(text), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return settled;
}

/** The faults of `text`; undefined until the server has seen it. */
export function useFaults(text: string): Mark[] | undefined {
  const settled = useSettled(text);
  // The server gives up a check whose request is closed, so an outdated one delays no other.
  const turn = useMemo(() => ({ text: settled, stop: new AbortController() }), [settled]);
  useEffect(() => () => turn.stop.abort(), [turn]);
  const load = useCallback(
    async () => ({ text: turn.text, marks: await check(turn.text, turn.stop.signal) }),
    [turn],
  );
  const { data } = useAnswer(load);
  return data?.text === text ? data.marks : undefined;
}
