// Has the server check a draft, and marks its faults in the text.
import { useMemo } from "preact/hooks";
import type { ApiError } from "../api/client";
import type { Verdict } from "../api/previews";
import { useReply } from "../api/question";
import { type Draft, withFilesInside } from "./draft";
import { locate, type Mark, readSpec } from "./text";

function marksOf(text: string, { faults, message }: ApiError): Mark[] {
  return (faults.length > 0 ? faults : [{ pointer: "", detail: message }]).map(
    ({ pointer, detail }) => ({ ...locate(text, pointer), pointer, message: detail }),
  );
}

export interface Check {
  /** Undefined until the server has seen the draft. */
  marks?: Mark[];
  /** Of the last draft that the server has seen, if that was sound. */
  verdict?: Verdict;
  /** That draft as it was sent. */
  body?: string;
  error?: ApiError;
}

export function useCheck(draft: Draft): Check {
  const { fault } = useMemo(() => readSpec(draft.text), [draft]);
  const sent = useMemo(() => withFilesInside(draft), [draft]);
  const { body, answer, refusal, error } = useReply<Verdict>(
    "/jobs?dry_run=1",
    fault ? undefined : sent,
  );
  const marks = useMemo(() => {
    if (fault) return [fault];
    if (body !== sent) return undefined;
    return refusal ? marksOf(draft.text, refusal) : [];
  }, [fault, body, sent, refusal, draft]);
  return { marks, verdict: answer, body, error };
}
