// The queue's table: a row for each job, with its results.
import { signedInUser } from "../api/client";
import { type Job, jobTitle } from "../api/types";
import { formatBytes } from "../base/format";
import { address } from "../base/route";
import { describeValues } from "../study/labels";
import { Actions } from "./actions";
import { type Columns, inOrder, labelled, Reading, SortingHead } from "./columns";
import { findMeasure, labelOf, type Measure, type Measured } from "./measures";
import { outlook, percentDone, ProgressBar, Remarks, StateBadge, Submitted, Tags } from "./status";

const MOST_LEADING = 3;
const DISK = "disk";

interface JobRow extends Measured {
  job: Job;
}

/** Jobs of all kinds share the queue, so until columns are chosen each shows its own results. */
function Leading({ measures }: Measured) {
  const leading = measures.filter(({ leads }) => leads).slice(0, MOST_LEADING);
  return (
    <dl>
      {leading.map((measure) => (
        <div key={measure.key}>
          <dt title={labelOf(measure)}>{labelOf(measure)}</dt>
          <dd>
            <Reading measure={measure} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

interface RowProps {
  row: JobRow;
  heads: [key: string, label: string][];
  chosen: boolean;
  onChoose: () => void;
}

function Row({ row, heads, chosen, onChoose }: RowProps) {
  const { job } = row;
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
        <p class="row hint">
          <code>{job.id}</code>
          <Submitted job={job} />
          {signedInUser() && <a href={address([], { owner: job.owner })}>{job.owner}</a>}
          {job.study && (
            <a href={address(["studies", job.study])} title="Go to its study">
              {describeValues(job.varied ?? {}) || "in a study"}
            </a>
          )}
        </p>
        <Remarks job={job} />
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
      {heads.length === 0 && (
        <td class="job-results">
          <Leading {...row} />
        </td>
      )}
      {heads.map(([key, label]) => (
        <td key={key} class="measure" data-label={label}>
          <Reading measure={findMeasure(row, key)} />
        </td>
      ))}
      <td class="measure disk" data-label="Disk">
        {job.disk_bytes !== null && formatBytes(job.disk_bytes)}
      </td>
      <td class="actions">
        <Actions job={job} compact />
      </td>
    </tr>
  );
}

function withDisk({ job, measures }: JobRow): JobRow {
  const disk: Measure = { key: DISK, subject: "Disk", value: job.disk_bytes ?? NaN };
  return { job, measures: [...measures, disk] };
}

interface TableProps {
  rows: JobRow[];
  columns: Columns;
  chosen: string[];
  onChoose: (ids: string[]) => void;
}

export function JobTable({ rows, columns, chosen, onChoose }: TableProps) {
  const ids = rows.map(({ job }) => job.id);
  const all = ids.every((id) => chosen.includes(id));
  const toggle = (id: string) =>
    onChoose(chosen.includes(id) ? chosen.filter((other) => other !== id) : [...chosen, id]);
  const heads = labelled(columns.keys, rows);
  return (
    <table class="queue">
      <thead>
        <tr>
          <th class="choice">
            <input
              type="checkbox"
              aria-label="Select all"
              checked={all}
              onChange={() => onChoose(all ? [] : ids)}
            />
          </th>
          <th class="job-name">Job</th>
          <th class="job-state">State</th>
          <th class="job-progress">Progress</th>
          {heads.length === 0 && <th class="job-results">Results ± time error</th>}
          {heads.map(([key, label]) => (
            <SortingHead key={key} name={key} label={label} columns={columns} />
          ))}
          <SortingHead name={DISK} label="Disk" columns={columns} />
          <th class="actions">
            <span class="offscreen">Actions</span>
          </th>
        </tr>
      </thead>
      <tbody>
        {inOrder(rows.map(withDisk), columns).map((row) => (
          <Row
            key={row.job.id}
            row={row}
            heads={heads}
            chosen={chosen.includes(row.job.id)}
            onChoose={() => toggle(row.job.id)}
          />
        ))}
      </tbody>
    </table>
  );
}
