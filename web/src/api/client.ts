// Requests to the daemon, and what their outcomes say about the connection and the session.
import { Observable } from "../base/observable";
import type { Fault, Session } from "./types";

// Relative, so that a reverse proxy may serve the dashboard under a prefix.
export const API = "api/v1";
const TIMEOUT_MS = 60_000;
const GATEWAY_FAILURES = [502, 504];

export const reachable = new Observable(true);
export const session = new Observable<Session | null>(null);

export class ApiError extends Error {
  /** `status` is 0 if no answer came. */
  constructor(
    readonly status: number,
    message: string,
    readonly faults: Fault[] = [],
  ) {
    super(message);
  }
}

export function asApiError(cause: unknown): ApiError {
  if (cause instanceof ApiError) return cause;
  return new ApiError(0, cause instanceof Error ? cause.message : String(cause));
}

async function refusal(response: Response): Promise<ApiError> {
  const problem = (await response.json().catch(() => ({}))) as {
    title?: string;
    detail?: string;
    errors?: Fault[];
  };
  const message = problem.detail ?? problem.title ?? `The server answered ${response.status}.`;
  return new ApiError(response.status, message, problem.errors);
}

export async function request(path: string, options: RequestInit = {}): Promise<Response> {
  const response = await fetch(API + path, {
    cache: "no-store",
    signal: AbortSignal.timeout(TIMEOUT_MS),
    ...options,
  }).catch(() => null);
  options.signal?.throwIfAborted();
  const answered = response !== null && !GATEWAY_FAILURES.includes(response.status);
  reachable.set(answered);
  if (!answered) throw new ApiError(0, "The server does not answer.");
  if (response.ok) return response;
  if (response.status === 401) session.set({ accounts: true, user: null, admin: false });
  throw await refusal(response);
}

export async function requestJson<T>(path: string, options?: RequestInit): Promise<T> {
  return (await (await request(path, options)).json()) as T;
}

export function post<T>(path: string, body?: string, headers?: HeadersInit): Promise<T> {
  return requestJson(path, { method: "POST", body, headers });
}

export function jobPath(id: string, rest = ""): string {
  return `/jobs/${encodeURIComponent(id)}${rest}`;
}

export function studyPath(id: string, rest = ""): string {
  return `/studies/${encodeURIComponent(id)}${rest}`;
}

export function filePath(id: string, name: string): string {
  return jobPath(id, `/files/${encodeURIComponent(name)}`);
}

export async function loadSession(): Promise<void> {
  session.set(await requestJson<Session>("/session"));
}

export async function signIn(token: string): Promise<void> {
  await request("/session", { method: "POST", body: JSON.stringify({ token }) });
  await loadSession();
}

export async function signOut(): Promise<void> {
  await request("/session", { method: "DELETE" });
  await loadSession();
}

export function mayChange({ owner }: { owner: string }): boolean {
  const current = session.value;
  return current !== null && (!current.accounts || current.admin || current.user === owner);
}

/** Without accounts, everyone is one local user, whom there is no need to name. */
export function signedInUser(): string | null {
  return session.value?.accounts ? session.value.user : null;
}
