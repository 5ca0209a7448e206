import assert from "node:assert/strict";
import { test } from "node:test";
import { formatCsv, parseCsv } from "../../../web/src/base/csv";
import { axisRange, axisTicks, tickLabels } from "../../../web/src/charts/axis";
import { tracesAsCsv } from "../../../web/src/charts/table";
import { thinLine, thinMarkers } from "../../../web/src/charts/thin";
import { Timeline } from "../../../web/src/charts/timeline";
import { seededRandom } from "../support/events";

test("thinning keeps a spike of one step among 100,000, in any window", () => {
  const random = seededRandom(1);
  const t = Array.from({ length: 100_000 }, (_, i) => (i / 1e5) ** 2);
  for (let round = 0; round < 20; round++) {
    const values = t.map(random);
    const peak = Math.floor(random() * (t.length - 2));
    values.splice(peak, 2, 9, -9);
    const window = [(t[peak] ?? 0) * random(), (t[peak + 1] ?? 0) + random()] as const;
    const [times, kept] = thinLine({ t, values }, window, 500, -Infinity);
    assert.ok(kept.length <= 2 * 501 + 4, `${kept.length} points are left`);
    assert.equal(times[kept.indexOf(9)], t[peak]);
    assert.equal(times[kept.indexOf(-9)], t[peak + 1]);
  }
});

test("a line reaches the frame even if no point is in the window", () => {
  const [times] = thinLine({ t: [0, 1, 2, 3], values: [1, 1, 1, 1] }, [1.2, 1.8], 500, 0);
  assert.deepEqual(times, [1, 2]);
});

test("a log axis gets no zero and no gap", () => {
  const [, values] = thinLine({ t: [0, 1, 2, 3], values: [0, 1, NaN, 2] }, [0, 3], 500, 0);
  assert.deepEqual(values, [1, 2]);
});

test("of markers that crowd one place, the highest and the lowest stay", () => {
  const values = Array.from({ length: 1000 }, seededRandom(2));
  const [, kept] = thinMarkers({ t: values.map(() => 0.5), values }, [0, 1], 100, 0);
  assert.ok(kept.length < 10);
  assert.ok(kept.includes(Math.min(...values)) && kept.includes(Math.max(...values)));
});

test("any range of data gets an axis that holds it, with ticks that read differently", () => {
  const random = seededRandom(3);
  for (let round = 0; round < 2000; round++) {
    const scale = round % 2 ? "log" : "linear";
    const low = 10 ** (24 * random() - 12);
    const high = round % 5 ? low * (1 + 10 ** (14 * random() - 8)) : low;
    const range = axisRange(scale, [[low, high]]);
    const labels = tickLabels(scale, axisTicks(scale, range, 6));
    const context = `${scale} ${low} to ${high}: ${labels.join(" ")}`;
    assert.ok(range[0] < low && range[1] > high, context);
    assert.ok(labels.length >= 2 && labels.length <= 9, context);
    assert.equal(new Set(labels).size, labels.length, context);
  }
});

test("a log axis shows a field far below the others, but not its rounding errors", () => {
  const [low] = axisRange("log", [
    [1e-3, 1],
    [1e-40, 1e-14],
  ]);
  assert.ok(low < 1e-14 && low > 1e-30, String(low));
});

test("a zoom outlasts new data, and stays within the run", () => {
  const timeline = new Timeline();
  timeline.extent = [0, 8];
  timeline.zoom(4, 0.25);
  assert.deepEqual(timeline.window, [1.5, 3.5]);
  timeline.extent = [0, 10];
  assert.deepEqual(timeline.window, [1.5, 3.5]);
  timeline.pan(100);
  assert.deepEqual(timeline.window, [8, 10]);
  timeline.zoom(0.1);
  timeline.extent = [0, 12];
  assert.deepEqual(timeline.window, [0, 12]);
});

test("CSV has every value in full, and no name that a spreadsheet would run", () => {
  const csv = tracesAsCsv([
    { label: '=SUM(1,"2")', colour: "", t: [0.1, 0.3], values: [1 / 3, NaN] },
    { label: "rejected", colour: "", t: [0.2, 0.1, 0.2], values: [-1, 2, 3] },
  ]);
  assert.deepEqual(csv.split("\r\n"), [
    `t,"'=SUM(1,""2"")",rejected`,
    "0.1,0.3333333333333333,2",
    "0.2,,-1",
    "0.2,,3",
    "",
  ]);
});

test("CSV reads back whatever its cells hold, and without a torn last line", () => {
  const random = seededRandom(3);
  const cell = () =>
    Array.from({ length: 4 * random() }, () => 'a",\n '[Math.floor(5 * random())]).join("");
  const rows = Array.from({ length: 500 }, () => ({ a: cell(), b: cell() }));
  const text = formatCsv([["a", "b"], ...rows.map(({ a, b }) => [a, b])]);
  for (const torn of ["", "1,2", '"1,\n']) assert.deepEqual(parseCsv(text + torn), rows);
});
