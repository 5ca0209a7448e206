// In place of a field that has not arrived, or above one that is out of date.
import type { Answer } from "../api/poll";
import { Notice } from "../ui/notice";

export function Unread({ answer: { data, error } }: { answer: Answer<unknown> }) {
  if (!error) return data ? null : <p class="placeholder">Loading the flow…</p>;
  return (
    <Notice kind="error" title="This snapshot cannot be read.">
      {error.message}
    </Notice>
  );
}
