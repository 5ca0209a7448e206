// What a job found, in figures: how far they can be trusted, its monitors, and the shear on its
// walls.
import type { ComponentChildren } from "preact";
import type { Statistic } from "../api/types";
import { formatNumber } from "../base/format";
import { numberAt, valueAt } from "../base/json";
import { describeMonitor } from "../run/job-charts";
import { formatStatistic, type MonitorResult, monitorResults } from "../run/results";
import { isSteady } from "../run/tolerance";
import type { LoadedRun } from "../run/watch";
import { Icon, type IconName } from "../ui/icons";

interface RunProps {
  run: LoadedRun;
}

interface VerdictProps {
  kind: IconName;
  label: string;
  headline: ComponentChildren;
  children: ComponentChildren;
}

function Verdict({ kind, label, headline, children }: VerdictProps) {
  return (
    <div class={`verdict ${kind}`} role="group" aria-label={label}>
      <Icon name={kind} />
      <p>{headline}</p>
      <p class="hint">{children}</p>
    </div>
  );
}

function Accuracy({ run: { job, log } }: RunProps) {
  const { accuracy, summary } = log;
  const asked = numberAt(job.spec, "time", "accuracy");
  if (asked === undefined) {
    return (
      <Verdict kind="info" label="Accuracy" headline="The time error of this run is not estimated.">
        A job with <code>time.accuracy</code> has error bars.
      </Verdict>
    );
  }
  if (accuracy.length === 0) return null;
  const worst = Math.max(...accuracy.map(([, error]) => error));
  const met = worst <= asked;
  const standing = summary ? (met ? ", within the" : ", over the") : " so far, of the";
  return (
    <Verdict
      kind={summary ? (met ? "succeeded" : "warning") : "running"}
      label="Accuracy"
      headline={
        <>
          Time error <b>{formatNumber(worst, 2)}</b>
          {standing} {formatNumber(asked)} asked
        </>
      }
    >
      {accuracy.map(([field, error]) => `${field} ${formatNumber(error, 2)}`).join(", ")}:
      estimated, and relative. The mesh’s error is not in it.
    </Verdict>
  );
}

const STABILITY: Partial<Record<string, string>> = {
  stable: "Small disturbances of it die away.",
  undecided: "Whether small disturbances of it die away could not be decided.",
};

function Steadiness({ run: { log } }: RunProps) {
  const steady = log.summary?.steady;
  if (!steady) return null;
  return (
    <Verdict
      kind={steady.stability === "undecided" ? "warning" : "succeeded"}
      label="Steady state"
      headline={
        <>
          Steady to <b>{formatNumber(steady.change ?? NaN, 2)}</b>
        </>
      }
    >
      {STABILITY[steady.stability] ?? "Its stability was not checked."} The mesh’s error is not
      estimated.
    </Verdict>
  );
}

function Periodicity({ run: { job, log } }: RunProps) {
  const periodic = log.summary?.periodic;
  const difference = periodic?.difference ?? log.cycles.last("difference") ?? NaN;
  const cycle = periodic?.cycles ?? log.cycles.length;
  const asked = numberAt(job.spec, "time", "cycle_tolerance");
  return (
    <Verdict
      kind={periodic ? (periodic.converged ? "succeeded" : "warning") : "running"}
      label="Periodicity"
      headline={
        Number.isNaN(difference) ? (
          "No two cycles have been compared yet."
        ) : (
          <>
            Cycle {cycle} differs from the one before by <b>{formatNumber(difference, 2)}</b>
          </>
        )
      }
    >
      {periodic?.converged ? "The flow is periodic" : "The flow is not yet periodic"}
      {asked !== undefined && ` to the ${formatNumber(asked)} asked`}.
    </Verdict>
  );
}

function describeWindow(from: number, to: number): string {
  return `over t = ${formatNumber(from, 6)} to ${formatNumber(to, 6)}`;
}

function windowOf({ job, log: { summary, accepted } }: LoadedRun): string {
  if (isSteady(job.spec)) return "of the steady flow";
  const whole = [0, accepted.last("t") ?? 0] as const;
  const [from, to] = summary?.average
    ? [summary.average.from, summary.average.to]
    : (summary?.periodic?.window ?? whole);
  return describeWindow(from, to) + (summary ? "" : ", so far");
}

type Column = Statistic | "error";

const HEADINGS = { final: "Last", error: "Error", mean: "Mean", min: "Min", max: "Max" };

function formatCell(result: MonitorResult, column: Column): string {
  if (column !== "error") return formatStatistic(result, column);
  return result.error >= 0 ? `± ${formatNumber(result.error, 2)}` : "–";
}

function describeSwing(result: MonitorResult): string {
  const amplitude = formatStatistic(result, "amplitude");
  return `amplitude ${amplitude}, frequency ${formatNumber(result.frequency)}`;
}

function Monitors({ run }: RunProps) {
  const { spec } = run.job;
  const results = monitorResults(run.log);
  if (results.length === 0) {
    return (
      <p class="hint padded">
        The spec has no <code>monitors</code>. They report forces, flow rates and probes here.
      </p>
    );
  }
  const withErrors = results.some(({ error }) => error >= 0);
  const headings = Object.entries(isSteady(spec) ? { final: "Value" } : HEADINGS);
  const columns = (headings as [Column, string][]).filter(([key]) => withErrors || key !== "error");
  // A vector is described once, under its last component.
  const glosses = results.map((result, i) =>
    [
      ...(results[i + 1]?.name === result.name ? [] : [describeMonitor(spec, result.name)]),
      ...(result.frequency > 0 ? [describeSwing(result)] : []),
    ].join(" · "),
  );
  return (
    <div class="scrolls" tabIndex={0}>
      <table aria-label="Monitors">
        <caption>
          <b>Monitors</b> <span class="hint">{windowOf(run)}</span>
        </caption>
        <thead>
          <tr>
            <td />
            {columns.map(([key, heading]) => (
              <th
                key={key}
                title={key === "error" ? "The largest estimated time error of the run" : undefined}
              >
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        {results.map((result, i) => (
          <tbody key={result.title} class={results[i - 1]?.name === result.name ? "" : "first"}>
            <tr>
              <th scope="row">{result.title}</th>
              {columns.map(([key]) => (
                <td key={key}>{formatCell(result, key)}</td>
              ))}
            </tr>
            {glosses[i] && (
              <tr class="gloss">
                <td colSpan={1 + columns.length}>{glosses[i]}</td>
              </tr>
            )}
          </tbody>
        ))}
      </table>
    </div>
  );
}

function Walls({ run }: RunProps) {
  const walls = Object.entries(run.log.summary?.average?.walls ?? {});
  if (walls.length === 0) return null;
  const headings = isSteady(run.job.spec)
    ? ["Mean shear", "Min", "Max"]
    : ["Mean TAWSS", "Min", "Max", "Mean OSI", "Max"];
  return (
    <div class="scrolls" tabIndex={0}>
      <table aria-label="Walls">
        <caption>
          <b>Walls</b> <span class="hint">{windowOf(run)}; means are by area</span>
        </caption>
        <thead>
          <tr>
            <td />
            {headings.map((heading, i) => (
              <th key={i}>{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {walls.map(([name, { tawss, osi }]) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              {[tawss.mean, tawss.min, tawss.max, osi.mean, osi.max]
                .slice(0, headings.length)
                .map((value, i) => (
                  <td key={i}>{formatNumber(value ?? NaN, 3)}</td>
                ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function JobAnswer({ run }: RunProps) {
  const { job } = run;
  return (
    <section class="card answer" aria-label="Answer">
      {isSteady(job.spec) ? <Steadiness run={run} /> : <Accuracy run={run} />}
      {valueAt(job.spec, "time", "period") !== undefined && <Periodicity run={run} />}
      <Monitors run={run} />
      <Walls run={run} />
    </section>
  );
}
