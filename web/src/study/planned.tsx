// What the server says of a study before it is submitted: its jobs and their sizes, or its faults.
import type { ApiError } from "../api/client";
import type { StudyVerdict } from "../api/studies";
import { formatBytes, formatCount, formatNumber } from "../base/format";
import { pointerKeys } from "../base/json";
import { Remarks } from "../jobs/status";
import { Notice, Prose } from "../ui/notice";
import { pointerLabel, valueLabel } from "./labels";

const MOST_ROWS = 100;

export function Refusal({ refusal: { message, faults } }: { refusal: ApiError }) {
  // The message already has the first fault, and says which job it is in.
  return (
    <Notice kind="error" title="This cannot be run.">
      <Prose text={message} />
      {faults.slice(1).map(({ pointer, detail }) => (
        <p key={pointer + detail}>
          <code>{pointerKeys(pointer).join(".")}</code> <Prose text={detail} />
        </p>
      ))}
    </Notice>
  );
}

export function Planned({ verdict, isStale }: { verdict: StudyVerdict; isStale: boolean }) {
  const { pointers, members } = verdict;
  const titles = [...pointers.map(pointerLabel), "Cells", "Unknowns", "Memory", "Reynolds number"];
  return (
    <div class="scrolls" aria-busy={isStale}>
      <table class="numbers" aria-label="Jobs to run">
        <thead>
          <tr>
            {titles.map((title, i) => (
              <th key={i} class="measure">
                {title}
              </th>
            ))}
            <th />
          </tr>
        </thead>
        <tbody>
          {members.slice(0, MOST_ROWS).map((member, i) => (
            <tr key={i}>
              {pointers.map((pointer) => (
                <td key={pointer} class="measure varied">
                  {valueLabel(member.values[pointer])}
                </td>
              ))}
              <td class="measure">{formatCount(member.cells)}</td>
              <td class="measure">{formatCount(member.unknowns)}</td>
              <td class="measure">{formatBytes(member.memory_bytes)}</td>
              <td class="measure">{formatNumber(member.reynolds ?? NaN, 3)}</td>
              <td>
                <Remarks job={{ ...member, state: "queued", waiting: null, error: null }} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {members.length > MOST_ROWS && (
        <p class="hint padded">And {members.length - MOST_ROWS} more.</p>
      )}
    </div>
  );
}
