// Several jobs on the same charts, under a table of what differs in their specs.
import { useMemo } from "preact/hooks";
import { jobTitle } from "../api/types";
import { formatCount } from "../base/format";
import type { Json } from "../base/json";
import { address, updateQuery } from "../base/route";
import { Board } from "../charts/board";
import { Swatch } from "../charts/legend";
import { seriesStyle } from "../charts/types";
import { outlook, StateBadge } from "../jobs/status";
import { compareCharts, type Contender } from "../run/compare-charts";
import { formatFinal, monitorResults } from "../run/results";
import { isSteady } from "../run/tolerance";
import { isLoaded, type LoadedRun, type Run, useRuns } from "../run/watch";
import { differences } from "../spec/diff";
import { printInline } from "../spec/text";
import { Icon, IconButton } from "../ui/icons";
import { Missing, Notice } from "../ui/notice";
import { useTitle } from "../ui/title";

type Column = LoadedRun & Contender;

function asColumns(runs: Run[]): Column[] {
  const loaded = runs.filter(isLoaded);
  const titles = loaded.map(({ job }) => jobTitle(job));
  return loaded.map((run) => {
    const title = jobTitle(run.job);
    const ambiguous = titles.indexOf(title) !== titles.lastIndexOf(title);
    const label = ambiguous ? `${title} (${run.id})` : title;
    return { ...run, spec: run.job.spec, label, style: seriesStyle(runs.indexOf(run)) };
  });
}

function Value({ value }: { value: Json | undefined }) {
  if (value === undefined) return <span class="hint">not set</span>;
  const text = typeof value === "string" ? value : printInline(value);
  return <code title={text}>{text}</code>;
}

function Differences({ columns }: { columns: Column[] }) {
  const rows = differences(columns.map(({ spec }) => ({ ...spec, name: undefined })));
  return (
    <tbody aria-label="Differences">
      <tr class="group">
        <th colSpan={columns.length + 1}>
          {rows.length > 0 ? "What differs in their specs" : "Their specs are the same"}
        </th>
      </tr>
      {rows.map(({ path, values }) => (
        <tr key={path}>
          <th scope="row">
            <code>{path}</code>
          </th>
          {values.map((value, i) => (
            <td key={i}>
              <Value value={value} />
            </td>
          ))}
        </tr>
      ))}
    </tbody>
  );
}

function Results({ columns }: { columns: Column[] }) {
  const results = columns.map(({ log }) => monitorResults(log));
  const titles = new Set(results.flat().map(({ title }) => title));
  if (titles.size === 0) return null;
  return (
    <tbody aria-label="Results">
      <tr class="group">
        <th colSpan={columns.length + 1}>Monitors at the last step</th>
      </tr>
      {[...titles].map((title) => (
        <tr key={title}>
          <th scope="row">{title}</th>
          {results.map((own, i) => {
            const result = own.find((it) => it.title === title);
            return <td key={i}>{result ? formatFinal(result) : "–"}</td>;
          })}
        </tr>
      ))}
    </tbody>
  );
}

function Overview({ columns, onRemove }: { columns: Column[]; onRemove: (id: string) => void }) {
  const steps = ({ log, spec }: Column) => {
    if (isSteady(spec)) return "None: it is steady";
    const rejected = log.rejected.length + log.unsolved.length;
    return `${formatCount(log.accepted.length)} accepted, ${formatCount(rejected)} rejected`;
  };
  return (
    <div class="card scrolls" tabIndex={0}>
      <table class="comparison">
        <thead>
          <tr>
            <td />
            {columns.map(({ id, label, style }) => (
              <th key={id} scope="col">
                <div>
                  <Swatch {...style} />
                  <a href={address(["jobs", id])}>{label}</a>
                  <IconButton icon="close" label={`Remove ${label}`} onClick={() => onRemove(id)} />
                </div>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          <tr>
            <th scope="row">State</th>
            {columns.map(({ id, job }) => (
              <td key={id}>
                <StateBadge job={job} /> <span class="hint">{outlook(job)}</span>
              </td>
            ))}
          </tr>
          <tr>
            <th scope="row">Steps</th>
            {columns.map((column) => (
              <td key={column.id}>{steps(column)}</td>
            ))}
          </tr>
        </tbody>
        <Results columns={columns} />
        {columns.length > 1 && <Differences columns={columns} />}
      </table>
    </div>
  );
}

export function Compare({ jobs }: { jobs: string }) {
  useTitle("Compare");
  const runs = useRuns([...new Set(jobs.split(","))]);
  return useMemo(() => {
    if (!jobs) return <Missing title="Nothing to compare">Select jobs in the queue.</Missing>;
    const columns = asColumns(runs);
    const remove = (id: string) =>
      updateQuery({
        jobs: jobs
          .split(",")
          .filter((other) => other !== id)
          .join(","),
      });
    return (
      <>
        <header class="page-header">
          <h1>Compare</h1>
          <a class="button" href={address([], { select: jobs })}>
            <Icon name="plus" /> Add jobs
          </a>
        </header>
        {runs
          .filter((run) => run.error)
          .map(({ id }) => (
            <Notice key={id} kind="warning" title={`There is no job ${id}.`}>
              It may have been deleted.
            </Notice>
          ))}
        {columns.length > 0 && <Overview columns={columns} onRemove={remove} />}
        <Board sections={compareCharts(columns)} subject="Comparison" />
      </>
    );
  }, [runs, jobs]);
}
