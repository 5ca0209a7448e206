// The ways to start a job: a built-in case, the page, or a shell.
import { API, requestJson, session } from "../api/client";
import type { JsonObject } from "../base/json";
import { navigate } from "../base/route";
import { curlCommand } from "../spec/curl";

export const FIRST_CASE = "cfd-300";

export function loadCases(): Promise<Record<string, JsonObject>> {
  return requestJson("/cases");
}

type Kind = "jobs" | "studies";

// A body sent again because its answer was lost keeps its key, and so makes nothing twice.
let unanswered: { body: string; key: string } | undefined;

export async function submitAndShow(body: string, kind: Kind = "jobs"): Promise<void> {
  if (unanswered?.body !== body) {
    unanswered = { body, key: crypto.getRandomValues(new Uint32Array(4)).join("-") };
  }
  const headers = { "Idempotency-Key": unanswered.key };
  // With no time limit: every mesh is made before the answer comes.
  const options = { method: "POST", body, headers, signal: null };
  const { id } = await requestJson<{ id: string }>(`/${kind}`, options);
  unanswered = undefined;
  navigate([kind, id]);
}

export function submitCommand(body: string, kind: Kind = "jobs"): string {
  const url = new URL(`${API}/${kind}`, location.href).href;
  return curlCommand(url, body, session.value?.accounts ?? false);
}
