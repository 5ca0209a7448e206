// Cancel, resume and delete, each offered when the job and the user allow it.
import { useState } from "preact/hooks";
import { jobPath, mayChange, post, request, studyPath } from "../api/client";
import type { Study } from "../api/studies";
import { isActive, type Job, jobTitle, type State } from "../api/types";
import { type Json, valueAt } from "../base/json";
import { Dialog } from "../ui/dialog";
import { Icon, IconButton, type IconName } from "../ui/icons";
import { Notice } from "../ui/notice";
import { useTask } from "../ui/task";

/** A job or a study. */
interface Subject {
  path: string;
  title: string;
  owner: string;
  state: State;
  /** How many jobs it has, if it is a study. */
  size?: number;
  /** Null if a later one would change nothing. */
  end: number | null;
}

interface QuestionProps {
  subject: Subject;
  onClose: () => void;
}

function ResumeDialog({ subject, onClose }: QuestionProps) {
  const planned = subject.end ?? 0;
  const finished = subject.state === "succeeded";
  const [end, setEnd] = useState(String(finished ? 2 * planned : planned));
  const { busy, error, start } = useTask();
  const body = Number(end) === planned ? undefined : JSON.stringify({ end: Number(end) });
  const verb = finished ? "Extend" : "Resume";
  return (
    <Dialog
      title={`${verb} ${subject.title}`}
      action={
        <button class="primary" disabled={busy}>
          {verb}
        </button>
      }
      onSubmit={() => start(() => post(`${subject.path}/resume`, body).then(onClose))}
      onClose={onClose}
    >
      <p>
        {subject.size ? "Each job that has work left" : "The job"} joins the queue and goes on from
        its last checkpoint.
      </p>
      {subject.end !== null && (
        <label class="field">
          Run until t =
          <input
            type="number"
            step="any"
            min={planned}
            required
            value={end}
            onInput={(event) => setEnd(event.currentTarget.value)}
          />
        </label>
      )}
      {error && (
        <Notice kind="error" title="Not resumed:">
          {error.faults[0]?.detail ?? error.message}
        </Notice>
      )}
    </Dialog>
  );
}

function DeleteDialog({ subject, onClose, onDeleted }: QuestionProps & { onDeleted?: () => void }) {
  const { busy, error, start } = useTask();
  const remove = async () => {
    await request(subject.path, { method: "DELETE" });
    onClose();
    onDeleted?.();
  };
  return (
    <Dialog
      title={`Delete ${subject.title}?`}
      action={
        <button class="danger" disabled={busy}>
          Delete
        </button>
      }
      onSubmit={() => start(remove)}
      onClose={onClose}
    >
      <p>
        {subject.size
          ? `Its ${subject.size} jobs and all their results`
          : "Its results and its checkpoint"}{" "}
        are removed from the server for good.
      </p>
      {error && (
        <Notice kind="error" title="Not deleted.">
          {error.message}
        </Notice>
      )}
    </Dialog>
  );
}

interface ActionsProps {
  /** Icons without words, for a row of a table. */
  compact?: boolean;
  onDeleted?: () => void;
}

function Buttons({ subject, compact, onDeleted }: ActionsProps & { subject: Subject }) {
  const [question, setQuestion] = useState<"resume" | "delete">();
  const { busy, error, start, dismiss } = useTask();
  if (!mayChange(subject)) return null;
  const finished = subject.state === "succeeded";
  const close = () => setQuestion(undefined);
  const cancel = () => start(() => post(`${subject.path}/cancel`));
  const button = (icon: IconName, label: string, onClick: () => void) =>
    compact ? (
      <IconButton icon={icon} label={label} disabled={busy} onClick={onClick} />
    ) : (
      <button disabled={busy} onClick={onClick}>
        <Icon name={icon} /> {label}
      </button>
    );
  return (
    <>
      {isActive(subject) && button("stop", "Cancel", cancel)}
      {!isActive(subject) && !finished && button("play", "Resume", () => setQuestion("resume"))}
      {finished && subject.end !== null && button("play", "Extend", () => setQuestion("resume"))}
      {!isActive(subject) && button("trash", "Delete", () => setQuestion("delete"))}
      {question === "resume" && <ResumeDialog subject={subject} onClose={close} />}
      {question === "delete" && (
        <DeleteDialog subject={subject} onClose={close} onDeleted={onDeleted} />
      )}
      {error && (
        <Dialog title="Not cancelled" onClose={dismiss}>
          <p>{error.message}</p>
        </Dialog>
      )}
    </>
  );
}

/** A job that has become periodic is done, however late its end. */
function openEnd(end: number | null, periodic: Json | undefined): number | null {
  return valueAt(periodic, "converged") === true ? null : end;
}

export function Actions({ job, ...props }: ActionsProps & { job: Job }) {
  const { owner, state } = job;
  const end = openEnd(job.end, job.summary?.periodic);
  const subject = { path: jobPath(job.id), title: jobTitle(job), owner, state, end };
  return <Buttons subject={subject} {...props} />;
}

export function StudyActions({ study, ...props }: ActionsProps & { study: Study }) {
  const { name: title, owner, state, size, members } = study;
  const ends = members.flatMap((member) => openEnd(member.end, member.periodic) ?? []);
  const end = ends.length > 0 ? Math.max(...ends) : null;
  const subject = { path: studyPath(study.id), title, owner, state, size, end };
  return <Buttons subject={subject} {...props} />;
}
