// Asks the server about what the user is writing, whenever they stop typing.
import { useCallback, useEffect, useMemo, useState } from "preact/hooks";
import { ApiError, request } from "./client";
import { useAnswer } from "./poll";

const TYPING_PAUSE_MS = 450;
const REFUSALS_OF_CONTENT = [400, 413, 422];

export function useSettled<T>(value: T): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

async function ask(path: string, body: string | undefined, signal: AbortSignal) {
  if (body === undefined) return undefined;
  try {
    return { body, text: await (await request(path, { method: "POST", body, signal })).text() };
  } catch (error) {
    if (!(error instanceof ApiError && REFUSALS_OF_CONTENT.includes(error.status))) throw error;
    return { body, refusal: error };
  }
}

export interface Reply<T> {
  /** What the reply is to; another body while a newer one is on its way. */
  body?: string;
  /** Keeps its identity for as long as the server says the same. */
  answer?: T;
  /** Why the server finds the body wrong. */
  refusal?: ApiError;
  /** Why the server could not judge it. */
  error?: ApiError;
}

/** Posts `body`, unless it is undefined, to a route that changes nothing. */
export function useReply<T>(path: string, body: string | undefined): Reply<T> {
  // The server gives up a check whose request is closed, so an outdated one delays no other.
  const turn = useMemo(() => ({ body, stop: new AbortController() }), [body]);
  useEffect(() => () => turn.stop.abort(), [turn]);
  const { data, error } = useAnswer(
    useCallback(() => ask(path, turn.body, turn.stop.signal), [path, turn]),
  );
  const text = data?.text;
  const answer = useMemo(() => (text === undefined ? undefined : (JSON.parse(text) as T)), [text]);
  return { body: data?.body, answer, refusal: data?.refusal, error };
}
