// The jobs that the queue shows, and their order.
import { requestJson } from "../api/client";
import { type Job, type JobPage, jobTitle } from "../api/types";

const PAGE_SIZE = 50;

export interface Filter {
  state: string;
  owner: string;
  tag: string;
  study: string;
}

function loadPage(filter: Filter, cursor = ""): Promise<JobPage> {
  const settings = Object.entries({ ...filter, cursor, limit: String(PAGE_SIZE) });
  const query = new URLSearchParams(settings.filter(([, value]) => value));
  return requestJson(`/jobs?${query.toString()}`);
}

/** Running jobs, then waiting ones in their turn, then the rest as they came. */
function rank(job: Job): number {
  if (job.state === "running") return 0;
  return job.queue_position ?? Number.MAX_SAFE_INTEGER;
}

export interface Listing {
  jobs: Job[];
  more: boolean;
  filtered: boolean;
}

export async function loadListing(filter: Filter, pages: number): Promise<Listing> {
  const jobs: Job[] = [];
  let next: string | null = "";
  for (let i = 0; i < pages && next !== null; i++) {
    const page: JobPage = await loadPage(filter, next);
    jobs.push(...page.jobs);
    next = page.next;
  }
  // Behind a long queue, the running jobs are not among the newest.
  if (next !== null && !filter.state) {
    jobs.push(...(await loadPage({ ...filter, state: "running" })).jobs);
  }
  const unique = [...new Map(jobs.map((job) => [job.id, job])).values()];
  return {
    jobs: unique.sort((a, b) => rank(a) - rank(b)),
    more: next !== null,
    filtered: Object.values(filter).some(Boolean),
  };
}

/** Whether each word of `search` is in the job's name, id, owner or tags. */
export function matches(job: Job, search: string): boolean {
  const text = [jobTitle(job), job.id, job.owner, ...job.tags].join(" ").toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}
