// The frame of every view, and the choice of view by the address.
import { useEffect, useRef } from "preact/hooks";
import { loadSession, reachable, session, signedInUser, signOut } from "./api/client";
import { useAnswer } from "./api/poll";
import { useObserved } from "./base/observable";
import { type Route, route } from "./base/route";
import { switchTheme, theme } from "./base/theme";
import { Icon, IconButton } from "./ui/icons";
import { Missing, Notice } from "./ui/notice";
import { useTask } from "./ui/task";
import { Compare } from "./views/compare";
import { JOB_TABS, JobView } from "./views/job";
import { NewJob } from "./views/new-job";
import { NewStudy } from "./views/new-study";
import { Queue } from "./views/queue";
import { SignIn } from "./views/sign-in";
import { Studies } from "./views/studies";
import { StudyView } from "./views/study";

// Notices a server that has gone or come back, and accounts that came or went with it.
const sessionInterval = () => 15_000;

function View({ path: [view, id, tab = ""], query }: Route) {
  if (view === undefined || (view === "jobs" && !id)) return <Queue query={query} />;
  if (view === "new") return <NewJob key={query.get("clone")} query={query} />;
  if (view === "studies" && !id) return <Studies />;
  if (view === "studies" && id === "new") return <NewStudy id={query.get("job") ?? ""} />;
  if (view === "studies" && id) return <StudyView key={id} id={id} query={query} />;
  if (view === "compare") return <Compare jobs={query.get("jobs") ?? ""} />;
  if (view === "jobs" && id && JOB_TABS.includes(tab))
    return <JobView key={id} id={id} tab={tab} />;
  return <Missing title="No such page">The address names no view of the dashboard.</Missing>;
}

function TopBar({ view, admitted }: { view: string | undefined; admitted: boolean }) {
  const user = signedInUser();
  const dark = useObserved(theme) === "dark";
  const { start } = useTask();
  return (
    <header class="top-bar">
      <a class="brand" href="#/">
        <img src="favicon.svg" alt="" /> <span>Rubato</span>
      </a>
      <nav aria-label="Views">
        {admitted && (
          <a href="#/" aria-current={view === undefined && "page"}>
            Queue
          </a>
        )}
        {admitted && (
          <a href="#/studies" aria-current={view === "studies" && "page"}>
            Studies
          </a>
        )}
        {admitted && (
          <a href="#/new" aria-current={view === "new" && "page"}>
            <Icon name="plus" /> New job
          </a>
        )}
      </nav>
      {user && <span class="user">{user}</span>}
      {user && (
        <button class="quiet" onClick={() => start(signOut)}>
          Sign out
        </button>
      )}
      <IconButton
        icon={dark ? "sun" : "moon"}
        label={dark ? "Light theme" : "Dark theme"}
        onClick={switchTheme}
      />
    </header>
  );
}

export function App() {
  const { error } = useAnswer(loadSession, sessionInterval);
  const current = useObserved(session);
  const shown = useObserved(route);
  const online = useObserved(reachable);
  const admitted = current !== null && (!current.accounts || current.user !== null);

  // A new view takes the focus, as a new page would, for the keyboard and for screen readers.
  const main = useRef<HTMLElement>(null);
  const view = shown.path.slice(0, 2).join("/");
  useEffect(() => {
    if (!main.current?.contains(document.activeElement)) main.current?.focus();
    scrollTo(0, 0);
  }, [view]);

  return (
    <>
      <TopBar view={shown.path[0]} admitted={admitted} />
      <main ref={main} tabIndex={-1}>
        {error && (
          <Notice kind="error" title="The server refuses this page.">
            {error.message}
          </Notice>
        )}
        {admitted ? <View {...shown} /> : current && <SignIn />}
      </main>
      {!online && (
        <div class="offline">
          <Notice kind="warning" title="The server does not answer.">
            This page catches up by itself when it is back.
          </Notice>
        </div>
      )}
    </>
  );
}
