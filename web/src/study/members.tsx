// A study's table: a row for each job, with what was varied and what came of it.
import { useState } from "preact/hooks";
import { API, studyPath } from "../api/client";
import type { Study } from "../api/studies";
import { address } from "../base/route";
import {
  ColumnChooser,
  type Columns,
  inOrder,
  labelled,
  Reading,
  SortingHead,
} from "../jobs/columns";
import { findMeasure, measuresAmong } from "../jobs/measures";
import { percentDone, Remarks, StateBadge } from "../jobs/status";
import { printValue } from "../spec/text";
import { Icon } from "../ui/icons";
import { pointerLabel, valueLabel } from "./labels";
import type { Row } from "./rows";

const PAGE_ROWS = 100;
const MOST_LEADING = 6;

function MemberRow({ row, pointers, keys }: { row: Row; pointers: string[]; keys: string[] }) {
  const { member } = row;
  // That members wait for each other is no news.
  const isInLine = ["turn", "cores"].includes(member.waiting?.code ?? "");
  return (
    <tr>
      <td>
        <a href={address(["jobs", member.id])}>
          <code>{member.id}</code>
        </a>
      </td>
      {pointers.map((pointer) => (
        <td key={pointer} class="measure varied" title={printValue(member.values[pointer])}>
          {valueLabel(member.values[pointer])}
        </td>
      ))}
      {keys.map((key) => (
        <td key={key} class="measure">
          <Reading measure={findMeasure(row, key)} />
        </td>
      ))}
      <td class="member-state">
        <StateBadge job={member} />{" "}
        {member.state === "running" && <span class="hint">{percentDone(member)} %</span>}
        <Remarks job={isInLine ? { ...member, waiting: null } : member} />
      </td>
    </tr>
  );
}

export function Members({
  study,
  rows,
  columns: asked,
}: {
  study: Study;
  rows: Row[];
  columns: Columns;
}) {
  const [count, setCount] = useState(PAGE_ROWS);
  const { pointers } = study;
  const leading = measuresAmong(rows).filter(({ leads }) => leads);
  const usual = [...leading.slice(0, MOST_LEADING).map(({ key }) => key), "cells"];
  const columns = { ...asked, keys: asked.keys.length > 0 ? asked.keys : usual };
  const results = rows.map(({ measures }) => ({
    measures: measures.filter(({ key }) => !pointers.includes(key)),
  }));
  return (
    <section class="card" aria-label="Jobs">
      <header class="card-header">
        <h2>
          Jobs{" "}
          {rows.some(({ member }) => member.monitor_errors) && (
            <span class="hint">± is the error in time, not that of the mesh</span>
          )}
        </h2>
        <div class="row">
          <ColumnChooser rows={results} columns={columns} />
          <a class="button" href={API + studyPath(study.id, "/table.csv")} download="table.csv">
            <Icon name="download" /> table.csv
          </a>
        </div>
      </header>
      <div class="scrolls">
        <table class="numbers">
          <thead>
            <tr>
              <th>Job</th>
              {pointers.map((key) => (
                <SortingHead key={key} name={key} label={pointerLabel(key)} columns={columns} />
              ))}
              {labelled(columns.keys, rows).map(([key, label]) => (
                <SortingHead key={key} name={key} label={label} columns={columns} />
              ))}
              <th>State</th>
            </tr>
          </thead>
          <tbody>
            {inOrder(rows, columns)
              .slice(0, count)
              .map((row) => (
                <MemberRow key={row.member.id} row={row} pointers={pointers} keys={columns.keys} />
              ))}
          </tbody>
        </table>
      </div>
      {count < rows.length && (
        <p class="row more padded">
          <span class="hint">
            Showing {count} of {rows.length} jobs.
          </span>
          <button onClick={() => setCount(rows.length)}>Show all</button>
        </p>
      )}
    </section>
  );
}
