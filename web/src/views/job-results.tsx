// A job's results as they come: what went wrong, the flow and the answer, then the charts.
import { isActive, jobTitle } from "../api/types";
import { formatCount, formatNumber } from "../base/format";
import { valueAt } from "../base/json";
import { Board } from "../charts/board";
import { Flow } from "../field/flow";
import { outlook, percentDone, ProgressBar } from "../jobs/status";
import { jobCharts } from "../run/job-charts";
import { isSteady } from "../run/tolerance";
import type { LoadedRun } from "../run/watch";
import { Blank, Notice } from "../ui/notice";
import { JobAnswer } from "./job-answer";

const OPEN_WARNINGS = 3;

function figuresOf({ job, log }: LoadedRun): Record<string, string> {
  const unknowns = { Unknowns: log.unknowns ? formatCount(log.unknowns) : "–" };
  if (isSteady(job.spec)) {
    return { Iterations: formatCount(log.iterations.last("t") ?? 0), ...unknowns };
  }
  return {
    ...(log.pass > 1 && { Pass: formatCount(log.pass) }),
    ...(log.cycles.length > 0 && { Cycles: formatCount(log.cycles.length) }),
    Steps: formatCount(log.accepted.length),
    Rejected: formatCount(log.rejected.length + log.unsolved.length),
    Forced: formatCount(log.forced.length),
    "Step size": formatNumber(log.accepted.last("dt") ?? NaN, 3),
    ...unknowns,
  };
}

function Reached({ run: { job, log } }: { run: LoadedRun }) {
  if (isSteady(job.spec)) return <span>{log.summary ? "Steady" : "Not yet steady"}</span>;
  const periodic = valueAt(job.spec, "time", "period") !== undefined;
  return (
    <span>
      t = {formatNumber(log.accepted.last("t") ?? 0)}{" "}
      {job.end !== null && (
        <small>
          of {periodic && "at most"} {formatNumber(job.end, 8)}
        </small>
      )}
    </span>
  );
}

function Figures({ run }: { run: LoadedRun }) {
  const { job } = run;
  return (
    <dl class="card figures">
      <div class="advance">
        <dt>
          {outlook(job)} · {percentDone(job)} %
        </dt>
        <dd>
          <Reached run={run} />
          <ProgressBar job={job} />
        </dd>
      </div>
      {Object.entries(figuresOf(run)).map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

function Troubles({ run: { job, log } }: { run: LoadedRun }) {
  const warnings = log.warnings.map(({ message }) => (
    <Notice key={message} kind="warning" title="Warning:">
      {message}
    </Notice>
  ));
  return (
    <>
      {job.state === "failed" && (
        <Notice kind="error" title="The job failed:">
          {job.error?.message}
        </Notice>
      )}
      {job.state === "cancelled" && log.accepted.length > 0 && (
        <Notice kind="info" title={job.error?.message ?? "Cancelled."}>
          Its results are kept, and it can be resumed.
        </Notice>
      )}
      {warnings.slice(0, OPEN_WARNINGS)}
      {warnings.length > OPEN_WARNINGS && (
        <details>
          <summary>All {warnings.length} warnings</summary>
          <div class="stack">{warnings.slice(OPEN_WARNINGS)}</div>
        </details>
      )}
    </>
  );
}

export function JobResults({ run }: { run: LoadedRun }) {
  const { job, log } = run;
  const sections = jobCharts(job.spec, log);
  const steady = isSteady(job.spec);
  const subject = jobTitle(job);
  const hasFields = log.snapshotTimes.length > 0 || log.summary?.average !== undefined;
  return (
    <>
      <Figures run={run} />
      <Troubles run={run} />
      {(hasFields || log.accepted.length > 0) && (
        <div class="lead">
          {hasFields && (
            <Flow
              jobId={job.id}
              spec={job.spec}
              times={log.snapshotTimes}
              edition={log.edition}
              steady={steady}
              subject={subject}
            />
          )}
          {log.accepted.length > 0 && <JobAnswer run={run} />}
        </div>
      )}
      <Board sections={sections} subject={subject} variable={steady ? "iteration" : "t"} />
      {sections.length === 0 && isActive(job) && (
        <Blank title={job.state === "queued" ? "Waiting for its turn" : "Setting up the problem"}>
          <p>The flow and the charts appear here with the first step.</p>
        </Blank>
      )}
    </>
  );
}
