// The queue: every job with its state and results, filters, and the choice of jobs to compare.
import type { ComponentChildren } from "preact";
import { useCallback, useState } from "preact/hooks";
import { signedInUser } from "../api/client";
import { useAnswer } from "../api/poll";
import { isActive, STATES } from "../api/types";
import { capitalise } from "../base/format";
import { navigate, updateQuery } from "../base/route";
import { ColumnChooser, useColumns } from "../jobs/columns";
import { DiskUse } from "../jobs/disk";
import { type Filter, type Listing, loadListing, matches } from "../jobs/listing";
import { jobMeasures } from "../jobs/measures";
import { JobTable } from "../jobs/table";
import { Icon } from "../ui/icons";
import { Notice } from "../ui/notice";
import { useTitle } from "../ui/title";
import { Welcome } from "./welcome";

const pollInterval = ({ jobs }: Listing) => (jobs.some(isActive) ? 1000 : 2500);

interface FiltersProps {
  filter: Filter;
  search: string;
  children: ComponentChildren;
}

function Filters({ filter, search, children }: FiltersProps) {
  const user = signedInUser();
  const mine = filter.owner === user;
  const chip = (name: "owner" | "tag" | "study") => (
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
      {filter.study && chip("study")}
      <input
        type="search"
        aria-label="Filter"
        placeholder="Filter by name, owner or tag"
        value={search}
        onInput={(event) => updateQuery({ search: event.currentTarget.value })}
      />
      {children}
    </div>
  );
}

export function Queue({ query }: { query: URLSearchParams }) {
  const { state = "", owner = "", tag = "", study = "" } = Object.fromEntries(query);
  const { search = "", select = "" } = Object.fromEntries(query);
  const columns = useColumns(query);
  const [pages, setPages] = useState(1);
  const load = useCallback(
    () => loadListing({ state, owner, tag, study }, pages),
    [state, owner, tag, study, pages],
  );
  const { data, error } = useAnswer(load, pollInterval);
  const running = data?.jobs.filter((job) => job.state === "running").length ?? 0;
  useTitle(running > 0 ? `Queue (${running} running)` : "Queue");
  if (!data && !error) return null;
  if (data?.jobs.length === 0 && !data.filtered) return <Welcome />;

  const jobs = data?.jobs.filter((job) => matches(job, search)) ?? [];
  const rows = jobs.map((job) => ({ job, measures: jobMeasures(job) }));
  const chosen = select.split(",").filter(Boolean);
  return (
    <>
      <header class="page-header">
        <h1>Queue</h1>
        <DiskUse />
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
      <Filters filter={{ state, owner, tag, study }} search={search}>
        <ColumnChooser rows={rows} columns={columns} />
      </Filters>
      {error && (
        <Notice kind="error" title="The queue cannot be read.">
          {error.message}
        </Notice>
      )}
      <div class="card scrolls">
        {jobs.length > 0 ? (
          <JobTable
            rows={rows}
            columns={columns}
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
