// One job: its heading and actions, over its results, spec or files.
import { useMemo } from "preact/hooks";
import { signedInUser } from "../api/client";
import { type Job, jobTitle } from "../api/types";
import { capitalise } from "../base/format";
import { address, navigate } from "../base/route";
import { Actions } from "../jobs/actions";
import { percentDone, StateBadge, Submitted, Tags } from "../jobs/status";
import { submitCommand } from "../jobs/submit";
import { isLoaded, useRuns } from "../run/watch";
import { Code } from "../spec/code";
import { printSpec } from "../spec/text";
import { CopyButton } from "../ui/copy";
import { Icon } from "../ui/icons";
import { Missing } from "../ui/notice";
import { useTitle } from "../ui/title";
import { JobFiles } from "./job-files";
import { JobResults } from "./job-results";

export const JOB_TABS = ["", "spec", "files"];

function JobSpec({ job }: { job: Job }) {
  const text = printSpec(job.spec);
  return (
    <section class="card">
      <header class="card-header">
        <h2>With every default filled in</h2>
        <div class="row">
          <CopyButton text={text} label="Copy" />
          <CopyButton text={submitCommand(text)} label="Copy as curl" />
        </div>
      </header>
      <Code text={text} />
    </section>
  );
}

function Heading({ job, tab }: { job: Job; tab: string }) {
  const standing = job.state === "running" ? `${percentDone(job)} %` : capitalise(job.state);
  useTitle(`${standing} · ${jobTitle(job)}`);
  return (
    <header class="page-header">
      <div class="job-heading">
        <div class="row">
          <h1>{jobTitle(job)}</h1>
          <StateBadge job={job} />
        </div>
        <p class="row hint">
          <code>{job.id}</code>
          <span>
            Submitted <Submitted job={job} />
            {signedInUser() && ` by ${job.owner}`}
          </span>
          {job.ranks > 1 && <span>{job.ranks} ranks</span>}
          {job.study && <a href={address(["studies", job.study])}>Part of a study</a>}
          <Tags job={job} />
        </p>
      </div>
      <nav class="segments" aria-label="Parts of the job">
        {JOB_TABS.map((name) => (
          <a
            key={name}
            href={address(["jobs", job.id, name].filter(Boolean))}
            aria-current={name === tab && "page"}
          >
            {capitalise(name || "results")}
          </a>
        ))}
      </nav>
      <div class="row">
        <a class="button" href={address(["new"], { clone: job.id })}>
          <Icon name="copy" /> Clone
        </a>
        <a class="button" href={address(["studies", "new"], { job: job.id })}>
          <Icon name="compare" /> Study
        </a>
        <Actions job={job} onDeleted={() => navigate([])} />
      </div>
    </header>
  );
}

export function JobView({ id, tab }: { id: string; tab: string }) {
  const runs = useRuns([id]);
  // The address changes with every pan and scrub, which is no reason to work out the charts again.
  return useMemo(() => {
    const [run] = runs;
    if (run?.error) return <Missing title="No such job">It may have been deleted.</Missing>;
    if (!run || !isLoaded(run)) return <p class="placeholder">Loading…</p>;
    return (
      <>
        <Heading job={run.job} tab={tab} />
        {tab === "" && <JobResults run={run} />}
        {tab === "spec" && <JobSpec job={run.job} />}
        {tab === "files" && <JobFiles id={run.id} />}
      </>
    );
  }, [runs, tab]);
}
