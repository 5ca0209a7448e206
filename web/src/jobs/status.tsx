// Where a job stands, as the queue and the job's own view show it.
import type { Job } from "../api/types";
import { capitalise, formatAge, formatDuration } from "../base/format";
import { valueAt } from "../base/json";
import { Observable, useObserved } from "../base/observable";
import { address } from "../base/route";
import { Icon } from "../ui/icons";
import { Prose } from "../ui/notice";

/** Keeps "5 min ago" true on a page where nothing else changes. */
const minutes = new Observable(0);
setInterval(() => minutes.set(minutes.value + 1), 60_000);

export function StateBadge({ job }: { job: Pick<Job, "state"> }) {
  return (
    <span class={`state ${job.state}`}>
      <Icon name={job.state} /> {capitalise(job.state)}
    </span>
  );
}

export function percentDone(job: Pick<Job, "progress">): number {
  return Math.floor(100 * job.progress + 1e-9);
}

export function ProgressBar({ job }: { job: Pick<Job, "state" | "progress"> }) {
  return <progress class={job.state} aria-label="Progress" max={1} value={job.progress} />;
}

/** Its place in the queue, the time that it has left, or the time that it took. */
export function outlook(job: Job): string {
  if (job.state === "queued") {
    return job.queue_position === 1 ? "Next to run" : `No. ${job.queue_position ?? "?"} in line`;
  }
  if (job.state === "running") {
    const bound = valueAt(job.spec, "time", "period") === undefined ? "" : "≤ ";
    if (job.seconds_left !== null) return `${bound}${formatDuration(job.seconds_left)} left`;
    return job.progress > 0 ? "Under way" : "Starting";
  }
  if (!job.started_at || !job.finished_at) return "Never started";
  return `Ran ${formatDuration((Date.parse(job.finished_at) - Date.parse(job.started_at)) / 1000)}`;
}

export function Submitted({ job }: { job: Pick<Job, "created_at"> }) {
  useObserved(minutes);
  return (
    <time dateTime={job.created_at} title={new Date(job.created_at).toLocaleString()}>
      {formatAge(job.created_at)}
    </time>
  );
}

export function Tags({ job }: { job: Job }) {
  return (
    <>
      {job.tags.map((tag) => (
        <a key={tag} class="tag" href={address([], { tag })} title="Show jobs with this tag">
          {tag}
        </a>
      ))}
    </>
  );
}

/** Why it waits or has failed, and what it has warned of. */
export function Remarks({ job }: { job: Pick<Job, "state" | "waiting" | "error" | "warnings"> }) {
  const cause = job.state === "failed" ? job.error : job.waiting;
  const warnings = job.warnings ?? [];
  return (
    <>
      {cause && (
        <p class={`cause ${job.state}`} title={cause.message}>
          <Prose text={cause.message} />
        </p>
      )}
      {warnings.length > 0 && (
        <p class="cause warning" title={warnings.map(({ message }) => message).join("\n")}>
          <Icon name="warning" /> {[...new Set(warnings.map(({ code }) => code))].join(", ")}
        </p>
      )}
    </>
  );
}
