// A job's results as they come: its figures, what went wrong, the flow and the charts.
import { isActive, jobTitle } from "../api/types";
import { formatCount, formatNumber } from "../base/format";
import { numberAt } from "../base/json";
import { Board } from "../charts/board";
import { Flow } from "../field/flow";
import { outlook, percentDone, ProgressBar } from "../jobs/status";
import { jobCharts } from "../run/job-charts";
import type { LoadedRun } from "../run/watch";
import { Blank, Notice } from "../ui/notice";

const OPEN_WARNINGS = 3;

function Figures({ run: { job, log } }: { run: LoadedRun }) {
  const figures = {
    ...(log.accuracy !== undefined && { "Time error": formatNumber(log.accuracy, 2) }),
    ...(log.pass > 1 && { Pass: formatCount(log.pass) }),
    Steps: formatCount(log.accepted.length),
    Rejected: formatCount(log.rejected.length + log.unsolved.length),
    Forced: formatCount(log.forced.length),
    "Step size": formatNumber(log.accepted.last("dt") ?? NaN, 3),
    Unknowns: log.unknowns ? formatCount(log.unknowns) : "–",
  };
  const t = formatNumber(log.accepted.last("t") ?? 0);
  const end = formatNumber(numberAt(job.spec, "time", "end") ?? NaN, 8);
  return (
    <dl class="card figures">
      <div class="advance">
        <dt>
          {outlook(job)} · {percentDone(job)} %
        </dt>
        <dd>
          <span>
            t = {t} <small>of {end}</small>
          </span>
          <ProgressBar job={job} />
        </dd>
      </div>
      {Object.entries(figures).map(([label, value]) => (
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
  return (
    <>
      <Figures run={run} />
      <Troubles run={run} />
      {log.snapshotTimes.length > 0 && (
        <Flow jobId={job.id} times={log.snapshotTimes} subject={jobTitle(job)} />
      )}
      <Board sections={sections} subject={jobTitle(job)} />
      {sections.length === 0 && isActive(job) && (
        <Blank title={job.state === "queued" ? "Waiting for its turn" : "Setting up the problem"}>
          <p>The flow and the charts appear here with the first step.</p>
        </Blank>
      )}
    </>
  );
}
