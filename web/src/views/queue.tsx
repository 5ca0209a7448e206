// The queue: every job with its state, filters, and the choice of jobs to compare.
import { useCallback, useState } from "preact/hooks";
import { signedInUser } from "../api/client";
import { useAnswer } from "../api/poll";
import { isActive, type Job, jobTitle, STATES } from "../api/types";
import { capitalise } from "../base/format";
import { address, navigate, updateQuery } from "../base/route";
import { Actions } from "../jobs/actions";
import { type Filter, type Listing, loadListing, matches } from "../jobs/listing";
import { outlook, percentDone, ProgressBar, StateBadge, Submitted, Tags } from "../jobs/status";
import { Icon } from "../ui/icons";
import { Notice } from "../ui/notice";
import { useTitle } from "../ui/title";
import { Welcome } from "./welcome";

const pollInterval = ({ jobs }: Listing) => (jobs.some(isActive) ? 1000 : 2500);

function Filters({ filter, search }: { filter: Filter; search: string }) {
  const user = signedInUser();
  const mine = filter.owner === user;
  const chip = (name: "owner" | "tag") => (
    <button title="Remove this filter" onClick={() => updateQuery({ [name]: "" })}>
      {capitalise(name)}: {filter[name]} <Icon name="close" />
    </button>
  );
  return (
    <div class="row filters">
      <div class="segments" role="group" aria-label="State">
        {["", ...STATES].map((state) => (
          <button
            key={state}
            aria-pressed={state === filter.state}
            onClick={() => updateQuery({ state })}
          >
            {capitalise(state || "all")}
          </button>
        ))}
      </div>
      {user && (
        <label class="check">
          <input
            type="checkbox"
            checked={mine}
            onChange={() => updateQuery({ owner: mine ? "" : user })}
          />
          Mine
        </label>
      )}
      {filter.owner && !mine && chip("owner")}
      {filter.tag && chip("tag")}
      <input
        type="search"
        aria-label="Filter"
        placeholder="Filter by name, owner or tag"
        value={search}
        onInput={(event) => updateQuery({ search: event.currentTarget.value })}
      />
    </div>
  );
}

function Row({ job, chosen, onChoose }: { job: Job; chosen: boolean; onChoose: () => void }) {
  return (
    <tr class={chosen ? "chosen" : undefined}>
      <td class="choice">
        <input
          type="checkbox"
          aria-label={`Select ${jobTitle(job)}`}
          checked={chosen}
          onChange={onChoose}
        />
      </td>
      <td class="job-name">
        <div class="row">
          <a class="title" href={address(["jobs", job.id])}>
            {jobTitle(job)}
          </a>
          <Tags job={job} />
        </div>
        <p class="hint" title={(job.error ?? job.waiting)?.message}>
          <code>{job.id}</code> {(job.state === "failed" ? job.error : job.waiting)?.message}
        </p>
      </td>
      <td class="job-state">
        <StateBadge job={job} />
      </td>
      <td class="job-progress">
        <div class="hint">
          <span>{outlook(job)}</span> <span>{percentDone(job)} %</span>
        </div>
        <ProgressBar job={job} />
      </td>
      <td class="owner">
        <a href={address([], { owner: job.owner })}>{job.owner}</a>
      </td>
      <td class="submitted">
        <Submitted job={job} />
      </td>
      <td class="actions">
        <Actions job={job} compact />
      </td>
    </tr>
  );
}

interface TableProps {
  jobs: Job[];
  chosen: string[];
  onChoose: (ids: string[]) => void;
}

function JobTable({ jobs, chosen, onChoose }: TableProps) {
  const all = jobs.every(({ id }) => chosen.includes(id));
  const toggle = (id: string) =>
    onChoose(chosen.includes(id) ? chosen.filter((other) => other !== id) : [...chosen, id]);
  const toggleAll = () => onChoose(all ? [] : jobs.map(({ id }) => id));
  return (
    <table class="queue">
      <thead>
        <tr>
          <th class="choice">
            <input type="checkbox" aria-label="Select all" checked={all} onChange={toggleAll} />
          </th>
          <th>Job</th>
          <th class="job-state">State</th>
          <th class="job-progress">Progress</th>
          <th class="owner">Owner</th>
          <th class="submitted">Submitted</th>
          <th class="actions">
            <span class="offscreen">Actions</span>
          </th>
        </tr>
      </thead>
      <tbody>
        {jobs.map((job) => (
          <Row
            key={job.id}
            job={job}
            chosen={chosen.includes(job.id)}
            onChoose={() => toggle(job.id)}
          />
        ))}
      </tbody>
    </table>
  );
}

export function Queue({ query }: { query: URLSearchParams }) {
  const { state = "", owner = "", tag = "", search = "", select = "" } = Object.fromEntries(query);
  const [pages, setPages] = useState(1);
  const load = useCallback(
    () => loadListing({ state, owner, tag }, pages),
    [state, owner, tag, pages],
  );
  const { data, error } = useAnswer(load, pollInterval);
  const running = data?.jobs.filter((job) => job.state === "running").length ?? 0;
  useTitle(running > 0 ? `Queue (${running} running)` : "Queue");
  if (!data && !error) return null;
  if (data?.jobs.length === 0 && !data.filtered) return <Welcome />;

  const jobs = data?.jobs.filter((job) => matches(job, search)) ?? [];
  const chosen = select.split(",").filter(Boolean);
  return (
    <>
      <header class="page-header">
        <h1>Queue</h1>
        <div class="row">
          {chosen.length < 2 && <span class="hint">Select jobs to compare them</span>}
          <button
            disabled={chosen.length < 2}
            onClick={() => navigate(["compare"], { jobs: select })}
          >
            <Icon name="compare" /> Compare {chosen.length >= 2 && chosen.length}
          </button>
        </div>
      </header>
      <Filters filter={{ state, owner, tag }} search={search} />
      {error && (
        <Notice kind="error" title="The queue cannot be read.">
          {error.message}
        </Notice>
      )}
      <div class="card">
        {jobs.length > 0 ? (
          <JobTable
            jobs={jobs}
            chosen={chosen}
            onChoose={(ids) => updateQuery({ select: ids.join(",") })}
          />
        ) : (
          <p class="placeholder">No job matches.</p>
        )}
      </div>
      {data?.more && (
        <p class="row more">
          <span class="hint">
            {search ? "Searched" : "Showing"} {data.jobs.length} recent jobs.
          </span>
          <button onClick={() => setPages(pages + 1)}>Load older jobs</button>
        </p>
      )}
    </>
  );
}
