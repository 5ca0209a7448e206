import assert from "node:assert/strict";
import { test } from "node:test";
import { monitorColumn } from "../../../web/src/run/log";
import { logOf, step } from "../support/events";

test("attempts are told apart as accepted, rejected, not solved and forced", () => {
  const log = logOf(
    step(1),
    step(2, { accepted: false, estimate: null, failure: "Newton diverged" }),
    step(2, { accepted: false }),
    step(2, { forced: true }),
  );
  const tables = [log.accepted, log.rejected, log.unsolved, log.forced];
  assert.deepEqual(
    tables.map((table) => table.column("step")),
    [[1, 2], [2], [2], [2]],
  );
});

test("a value that is missing or not finite leaves a gap and shifts nothing", () => {
  const log = logOf(
    step(1, { errors: { pressure: null }, monitors: { drag: [null, 2], flow: null } }),
    step(2, { monitors: { drag: [3, 4], flow: 5 } }),
    step(3, { errors: {} }),
  );
  assert.deepEqual(log.accepted.column("error.pressure"), [NaN, 5e-4, NaN]);
  assert.deepEqual(log.accepted.column(monitorColumn("drag", "x")), [NaN, 3, NaN]);
  assert.deepEqual(log.accepted.column(monitorColumn("flow", "value")), [NaN, 5, NaN]);
});

test("an event that comes twice counts once", () => {
  const log = logOf(step(1), step(2, { accepted: false }));
  log.add({ ...step(2, { accepted: false }), id: 2 });
  assert.equal(log.rejected.length, 1);
});

test("`resumed` voids the steps, snapshots and warnings after its checkpoint", () => {
  const log = logOf(
    { type: "snapshot", index: 0, t: 0 },
    step(1),
    { type: "warning", code: "a", message: "early" },
    step(2, { accepted: false }),
    step(2, { forced: true }),
    { type: "snapshot", index: 1, t: 0.15 },
    { type: "warning", code: "b", message: "late" },
    step(3),
    { type: "resumed", step: 1, t: 0.1 },
    step(2, { t: 0.12 }),
  );
  assert.deepEqual(log.accepted.column("t"), [0.1, 0.12]);
  assert.equal(log.rejected.length + log.forced.length, 0);
  assert.deepEqual(log.snapshotTimes, [0]);
  assert.deepEqual(
    log.warnings.map(({ message }) => message),
    ["early"],
  );
});

test("a new pass voids the steps and their accuracy, and keeps the warnings", () => {
  const log = logOf(
    step(1, { accuracy: { velocity: 0.1, pressure: 0.2 } }),
    { type: "warning", code: "a", message: "told once" },
    { type: "resumed", step: 0, t: 0, pass: 2 },
    step(1, { t: 0.05, accuracy: { velocity: 3e-4, pressure: 1e-4 } }),
  );
  assert.deepEqual([log.pass, log.accepted.length], [2, 1]);
  assert.deepEqual(Object.fromEntries(log.accuracy), { velocity: 3e-4, pressure: 1e-4 });
  assert.equal(log.warnings.length, 1);
});

test("a job that is extended is no longer said to have missed its periodicity", () => {
  const warning = { type: "warning", code: "not_periodic", message: "Not yet." } as const;
  assert.equal(logOf(step(1), warning).warnings.length, 1);
  assert.deepEqual(logOf(step(1), warning, { type: "resumed", step: 1, t: 0.1 }).warnings, []);
});
