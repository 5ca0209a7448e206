// The list of studies, newest first.
import { useCallback, useState } from "preact/hooks";
import { requestJson, signedInUser } from "../api/client";
import { useAnswer } from "../api/poll";
import type { StudyHead, StudyPage } from "../api/studies";
import { isActive } from "../api/types";
import { address } from "../base/route";
import { ProgressBar, StateBadge, Submitted } from "../jobs/status";
import { purpose, tally } from "../study/labels";
import { Missing, Notice } from "../ui/notice";
import { useTitle } from "../ui/title";

const pollInterval = ({ studies }: StudyPage) => (studies.some(isActive) ? 2000 : 5000);

async function loadStudies(pages: number): Promise<StudyPage> {
  const all = await requestJson<StudyPage>("/studies");
  for (let i = 1; i < pages && all.next !== null; i++) {
    const page = await requestJson<StudyPage>(`/studies?cursor=${all.next}`);
    all.studies.push(...page.studies);
    all.next = page.next;
  }
  return all;
}

function Row({ study }: { study: StudyHead }) {
  return (
    <tr>
      <td class="job-name">
        <a class="title" href={address(["studies", study.id])}>
          {study.name}
        </a>
        <p class="row hint">
          <span>{purpose(study)}</span>
          <Submitted job={study} />
          {signedInUser() && <span>{study.owner}</span>}
        </p>
      </td>
      <td class="job-state">
        <StateBadge job={study} />
      </td>
      <td class="job-progress">
        <div class="hint">{tally(study)}</div>
        <ProgressBar job={study} />
      </td>
    </tr>
  );
}

export function Studies() {
  useTitle("Studies");
  const [pages, setPages] = useState(1);
  const load = useCallback(() => loadStudies(pages), [pages]);
  const { data, error } = useAnswer(load, pollInterval);
  if (error) {
    return (
      <Notice kind="error" title="The studies cannot be read.">
        {error.message}
      </Notice>
    );
  }
  if (!data) return null;
  if (data.studies.length === 0) {
    return (
      <Missing title="No studies yet">
        A study runs a job with other values or on finer meshes. Open a job, and choose Study.
      </Missing>
    );
  }
  return (
    <>
      <header class="page-header">
        <h1>Studies</h1>
        <span class="hint">To make one, open a job and choose Study</span>
      </header>
      <div class="card">
        <table class="queue studies">
          <thead>
            <tr>
              <th>Study</th>
              <th>State</th>
              <th>Jobs</th>
            </tr>
          </thead>
          <tbody>
            {data.studies.map((study) => (
              <Row key={study.id} study={study} />
            ))}
          </tbody>
        </table>
      </div>
      {data.next !== null && (
        <p class="row more">
          <button onClick={() => setPages(pages + 1)}>Load older studies</button>
        </p>
      )}
    </>
  );
}
