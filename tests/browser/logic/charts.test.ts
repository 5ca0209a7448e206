import assert from "node:assert/strict";
import { test } from "node:test";
import type { JsonObject } from "../../../web/src/base/json";
import type { Section } from "../../../web/src/charts/types";
import { compareCharts } from "../../../web/src/run/compare-charts";
import { jobCharts } from "../../../web/src/run/job-charts";
import type { RunLog } from "../../../web/src/run/log";
import { formatFinal, monitorResults } from "../../../web/src/run/results";
import { logOf, step } from "../support/events";

const PLAIN = { time: { tolerance: 1e-3 } };

function chartsByTitle(sections: Section[]) {
  return new Map(sections.flatMap(({ charts }) => charts).map((chart) => [chart.title, chart]));
}

function labels(sections: Section[], title: string): string[] | undefined {
  return chartsByTitle(sections)
    .get(title)
    ?.traces.map((trace) => trace.label);
}

function errorChart(time: JsonObject, log: RunLog) {
  return chartsByTitle(jobCharts({ time }, log)).get("Error by field");
}

test("both estimators, true errors and the order appear only when the job has them", () => {
  const plain = jobCharts(PLAIN, logOf(step(1)));
  assert.deepEqual(labels(plain, "Error estimate"), ["LI", "allowed"]);
  assert.equal(labels(plain, "True error") ?? labels(plain, "Order"), undefined);

  const full = jobCharts(
    { time: { ...PLAIN.time, estimator: "both", method: "auto" } },
    logOf(step(1, { errors_implicit: { velocity: 4e-4 }, reference_errors: { velocity: 1e-3 } })),
  );
  assert.deepEqual(labels(full, "Error estimate"), ["LI", "implicit", "allowed"]);
  assert.deepEqual(labels(full, "True error"), ["velocity"]);
  assert.deepEqual(labels(full, "Order"), ["order"]);
});

test("the step size marks rejected and forced steps", () => {
  const log = logOf(step(1, { accepted: false }), step(1, { forced: true }));
  assert.deepEqual(labels(jobCharts(PLAIN, log), "Step size"), ["Δt", "rejected", "forced"]);
});

test("the leading field is the one nearest to its own tolerance", () => {
  const log = logOf(step(1), step(2));
  assert.equal(errorChart(PLAIN.time, log)?.note, "Pressure leads in 100 % of steps");

  const relative = errorChart({ tolerance: 1e-5, relative_tolerance: 0.01 }, log);
  assert.equal(relative?.note, "Velocity leads in 100 % of steps");
  const allowed = relative.traces.find((trace) => trace.label === "pressure tolerance");
  assert.deepEqual(allowed?.values, [1.00001, 1.00001]);
});

test("the monitors come first", () => {
  const log = logOf(step(1, { estimate: null, errors: {}, monitors: { flow: 1 } }));
  const titles = [...chartsByTitle(jobCharts({ time: { ...PLAIN.time, dt: 0.1 } }, log)).keys()];
  assert.deepEqual(titles.slice(0, 3), ["flow", "Step size", "Velocity norm"]);
});

test("a comparison has a line for each job that has the quantity", () => {
  const contender = (label: string, log: RunLog) => ({
    label,
    log,
    spec: PLAIN,
    style: { colour: label },
  });
  const sections = compareCharts([
    contender("first", logOf(step(1))),
    contender("second", logOf(step(1, { monitors: { drag: [1, 2] } }))),
  ]);
  assert.deepEqual(labels(sections, "Step size"), ["first", "second"]);
  assert.deepEqual(labels(sections, "drag, y"), ["second"]);
});

test("a job with an accuracy shows the error of the run, and what each step was allowed", () => {
  const time = { accuracy: 1e-3 };
  const errors = { velocity: 2e-4, pressure: 1e-4 };
  const log = logOf(step(1, { accuracy: errors, allowed: { velocity: 2e-5, pressure: 1 } }));
  const charts = jobCharts({ time }, log);
  assert.deepEqual(labels(charts, "Error of the run"), ["velocity", "pressure", "asked"]);
  assert.deepEqual(labels(charts, "Error estimate"), ["LI", "allowed"]);
  assert.equal(errorChart(time, log)?.note, "Velocity leads in 100 % of steps");
});

test("the estimate is each attempt's error over its allowance, in the worst field", () => {
  const time = { tolerance: { velocity: 2e-5, pressure: 1 } };
  const tooFar = { accepted: false, norms: undefined, errors: { velocity: 8e-5, pressure: 0.5 } };
  for (const said of [{}, { allowed: time.tolerance }]) {
    const log = logOf(step(1, { ...tooFar, ...said }), step(1, said));
    const traces = chartsByTitle(jobCharts({ time }, log)).get("Error estimate")?.traces;
    const shown = traces?.map(({ label, values }) => [label, ...values].join(" "));
    assert.deepEqual(shown, ["LI 0.5", "allowed 1", "rejected 4"]);
  }
});

test("statistics are weighted by time until the solver gives its own, and again once it goes on", () => {
  const steps = [
    step(1, { t: 1, monitors: { p: 13000 }, monitor_errors: { p: 0.25 } }),
    step(2, { t: 4, monitors: { p: 13008.123 }, monitor_errors: { p: 0.1 } }),
  ];
  const summary = {
    type: "summary",
    wall_seconds: 1,
    monitors: { p: { final: 7, mean: 5 } },
  } as const;
  const [running] = monitorResults(logOf(...steps));
  assert.ok(running && Math.abs(running.mean - (13000 + (3 * 8.123) / 8)) < 1e-9);
  assert.equal(formatFinal(running), "13008.1 ± 0.25");
  assert.equal(monitorResults(logOf(...steps, summary))[0]?.mean, 5);
  const extended = logOf(...steps, summary, { type: "start", unknowns: 1, cells: 1 });
  assert.deepEqual(monitorResults(extended), [running]);
});

test("a steady job charts its iterations, and has no place on a comparison's time axis", () => {
  const spec = { time: { steady: true } };
  const iteration = { type: "iteration", iteration: 1, stage: "search", change: 0.1 } as const;
  const log = logOf(iteration, step(1, { t: 1e9, dt: 1e9 }));
  assert.deepEqual(
    [...chartsByTitle(jobCharts(spec, log)).keys()],
    ["Search for the steady state"],
  );
  assert.deepEqual(compareCharts([{ label: "steady", style: { colour: "text" }, spec, log }]), []);
});
