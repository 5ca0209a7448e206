// One study, live: its convergence or its results as a plot, over its table.
import { useCallback, useMemo } from "preact/hooks";
import { requestJson, signedInUser, studyPath } from "../api/client";
import { useAnswer } from "../api/poll";
import type { Study } from "../api/studies";
import { isActive } from "../api/types";
import { capitalise } from "../base/format";
import { address, navigate } from "../base/route";
import { StudyActions } from "../jobs/actions";
import { useColumns } from "../jobs/columns";
import { ProgressBar, StateBadge, Submitted } from "../jobs/status";
import { Convergence } from "../study/convergence";
import { purpose, tally } from "../study/labels";
import { Members } from "../study/members";
import { Response } from "../study/response";
import { rowsOf } from "../study/rows";
import { Icon } from "../ui/icons";
import { Missing } from "../ui/notice";
import { useTitle } from "../ui/title";

const MOST_COMPARED = 12;

// A large study is a large answer.
const pollInterval = (study: Study) => (isActive(study) ? 1000 : 5000) + 5 * study.size;

function Heading({ study }: { study: Study }) {
  useTitle(`${capitalise(study.state)} · ${study.name}`);
  const jobs = study.members.map(({ id }) => id).join();
  return (
    <header class="page-header">
      <div class="job-heading">
        <div class="row">
          <h1>{study.name}</h1>
          <StateBadge job={study} />
        </div>
        <p class="row hint">
          <code>{study.id}</code>
          <span>{purpose(study)}</span>
          <a href={address([], { study: study.id })}>{tally(study)}</a>
          <span>
            Submitted <Submitted job={study} />
            {signedInUser() && ` by ${study.owner}`}
          </span>
        </p>
      </div>
      <div class="row">
        {study.size <= MOST_COMPARED && (
          <a class="button" href={address(["compare"], { jobs })}>
            <Icon name="compare" /> Compare
          </a>
        )}
        <StudyActions study={study} onDeleted={() => navigate(["studies"])} />
      </div>
    </header>
  );
}

function Contents({ study, query }: { study: Study; query: URLSearchParams }) {
  const rows = useMemo(() => rowsOf(study), [study]);
  const columns = useColumns(query);
  const { convergence } = study;
  const results = (
    <Response rows={rows} pointers={study.pointers} title={study.name} query={query} />
  );
  return (
    <>
      <Heading study={study} />
      {isActive(study) && <ProgressBar job={study} />}
      {convergence ? (
        <Convergence study={study} convergence={convergence} rows={rows} wanted={query.get("of")} />
      ) : (
        results
      )}
      <Members study={study} rows={rows} columns={columns} />
      {convergence && results}
    </>
  );
}

export function StudyView({ id, query }: { id: string; query: URLSearchParams }) {
  const load = useCallback(() => requestJson<Study>(studyPath(id)), [id]);
  const { data: study, error } = useAnswer(load, pollInterval);
  if (error?.status === 404)
    return <Missing title="No such study">It may have been deleted.</Missing>;
  if (!study) return <p class="placeholder">{error?.message ?? "Loading…"}</p>;
  return <Contents study={study} query={query} />;
}
