// What a mesh study says: the verdict on each result, and a plot of the chosen one.
import { useMemo } from "preact/hooks";
import type { Convergence as Judgement, Study } from "../api/studies";
import { capitalise, formatCount, formatNumber } from "../base/format";
import { updateQuery } from "../base/route";
import { Graph } from "../charts/graph";
import { formatMeasure, measuresAmong, STATISTICS } from "../jobs/measures";
import { Icon } from "../ui/icons";
import { Notice } from "../ui/notice";
import { convergenceGraph, type Judged, judgedIn } from "./convergence-graph";
import type { Row } from "./rows";

const rough = (value: number | null | undefined) => formatNumber(value ?? NaN, 2);

function Verdict({ judged, chosen }: { judged: Judged; chosen: boolean }) {
  const { gci, timeError } = judged;
  const exact = (value: number | null | undefined) =>
    formatMeasure({ value: value ?? NaN, error: gci.band ?? undefined });
  return (
    <tr class={chosen ? "chosen" : undefined}>
      <th scope="row">
        <button class="quiet" aria-pressed={chosen} onClick={() => updateQuery({ of: judged.key })}>
          {judged.channel}
        </button>
      </th>
      <td class="measure">{exact(gci.values[0])}</td>
      <td class="measure">{rough(gci.band)}</td>
      <td class="measure">{gci.gci === null ? "–" : `${rough(100 * gci.gci)} %`}</td>
      <td class="measure">{rough(timeError)}</td>
      <td class="measure">{rough(gci.order)}</td>
      <td class="measure">{exact(gci.extrapolated)}</td>
      <td>
        <span class={gci.converges ? "state succeeded" : "state warning"} title={gci.message}>
          <Icon name={gci.converges ? "succeeded" : "warning"} /> {capitalise(gci.verdict)}
        </span>
      </td>
    </tr>
  );
}

const TITLES = ["Finest mesh", "Mesh error", "GCI", "Time error", "Order", "Extrapolated"];

interface ConvergenceProps {
  study: Study;
  convergence: Judgement;
  rows: Row[];
  /** The key of the result to plot. */
  wanted: string | null;
}

export function Convergence({ study, convergence, rows, wanted }: ConvergenceProps) {
  const view = useMemo(() => {
    const measures = measuresAmong(rows);
    const all = judgedIn(convergence).filter(({ key }) => measures.some((it) => it.key === key));
    const leading = measures.find(({ leads }) => leads)?.key;
    const chosen = all.find(({ key }) => key === wanted) ?? all.find(({ key }) => key === leading);
    return (
      chosen && { all, chosen, graph: convergenceGraph(convergence, rows, study.pointers, chosen) }
    );
  }, [convergence, rows, study.pointers, wanted]);
  if (!view) {
    return (
      <Notice kind="info" title="No verdict on the mesh.">
        {convergence.message ?? "The spec has no monitors to compare."}
      </Notice>
    );
  }
  const { all, chosen, graph } = view;
  const choose = (statistic: string) => {
    const having = all.filter((judged) => judged.statistic === statistic);
    const next = having.find(({ channel }) => channel === chosen.channel) ?? having[0];
    updateQuery({ of: next?.key });
  };
  const statistics = STATISTICS.filter((name) => all.some(({ statistic }) => statistic === name));
  return (
    <section class="card" aria-label="Mesh convergence">
      <header class="card-header">
        <h2>
          Convergence on {[...convergence.cells].reverse().map(formatCount).join(" → ")} cells
        </h2>
        <div class="segments" role="group" aria-label="Statistic">
          {statistics.map((name) => (
            <button
              key={name}
              aria-pressed={name === chosen.statistic}
              onClick={() => choose(name)}
            >
              {name}
            </button>
          ))}
        </div>
      </header>
      <div class="convergence">
        <Graph graph={graph} title={`${study.name}: convergence of ${graph.y.label}`} height={300}>
          {chosen.gci.message}
        </Graph>
        <div class="scrolls">
          <table class="numbers">
            <thead>
              <tr>
                <th>Result</th>
                {TITLES.map((title) => (
                  <th key={title} class="measure">
                    {title}
                  </th>
                ))}
                <th>Verdict</th>
              </tr>
            </thead>
            <tbody>
              {all
                .filter(({ statistic }) => statistic === chosen.statistic)
                .map((judged) => (
                  <Verdict key={judged.key} judged={judged} chosen={judged === chosen} />
                ))}
            </tbody>
          </table>
        </div>
      </div>
    </section>
  );
}
