import assert from "node:assert/strict";
import { test } from "node:test";
import type { Convergence, Member } from "../../../web/src/api/studies";
import type { JsonObject } from "../../../web/src/base/json";
import { layOut } from "../../../web/src/charts/graph-layout";
import { formatMeasure, resultMeasures, sortedBy } from "../../../web/src/jobs/measures";
import { convergenceGraph, judgedIn } from "../../../web/src/study/convergence-graph";
import { responseGraph, rowsOf } from "../../../web/src/study/rows";
import { finerMeshes, readValues, variablesOf } from "../../../web/src/study/variations";

const DROP = { key: "drop_final", subject: "drop", statistic: "final", value: 0 };

function member(values: JsonObject, final: number | undefined, cells = 1): Member {
  const monitors = final === undefined ? null : { drop: { final } };
  const rest = { waiting: null, error: null, warnings: null, accuracy: null, periodic: null };
  const state = monitors ? "succeeded" : "failed";
  return {
    id: "j",
    values,
    cells,
    end: 1,
    state,
    progress: 1,
    monitors,
    monitor_errors: null,
    average: null,
    ...rest,
  };
}

test("values are read as lists and ranges, and formulas stay whole", () => {
  assert.deepEqual(readValues('1, 2 3; max(a, b), "x,y", bdf2,'), [
    1,
    2,
    3,
    "max(a, b)",
    "x,y",
    "bdf2",
  ]);
  assert.deepEqual(readValues("-0.3 to 0.3 by 0.1"), [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]);
  assert.deepEqual(readValues("3e-6 to 1e-6 by -1e-6"), [3e-6, 2e-6, 1e-6]);
  assert.throws(() => readValues("1 to 2"), /Write a range/);
  assert.throws(() => readValues("1 to 2 by -1"), /never gets/);
  assert.throws(() => readValues("1 to 1e12 by 1"), /limit/);
});

test("any single value of a spec can be varied, and a size that is a formula refined", () => {
  const spec = {
    name: "a",
    mesh: { size: "R/2" },
    waveforms: { q: { csv: "", period: 1 } },
    parameters: { "a/b": 1 },
  };
  assert.deepEqual(
    [...variablesOf(spec).keys()],
    ["/parameters/a~1b", "/mesh/size", "/waveforms/q/period"],
  );
  assert.equal(finerMeshes(spec, "/mesh/size", "R/2").typed, "R/2, (R/2)/1.3, (R/2)/1.69");
});

test("results have the titles of table.csv, and a frequency has no error bar", () => {
  const measures = resultMeasures(
    {
      monitors: { f: { final: [1, 2], frequency: [null, 5] }, f_x: { final: 3 } },
      monitor_errors: { f: [0.1, 0.2] },
      average: { walls: { wall: { tawss: { mean: 4 } } } },
    },
    false,
  );
  assert.deepEqual(
    measures.map(({ key, value, error }) => [key, value, error]),
    [
      ["f_x_final", 1, 0.1],
      ["f_y_final", 2, 0.2],
      ["f_y_frequency", 5, undefined],
      ["monitor_f_x_final", 3, undefined],
      ["tawss_wall_mean", 4, undefined],
    ],
  );
  assert.equal(formatMeasure({ value: 13006.1234, error: 0.25 }), "13006.12");
});

test("members that differ in one value lie on a line, and a failed one leaves no point", () => {
  const pointers = ["/parameters/U", "/time/method"];
  const members = [2, 1, 3].flatMap((U) =>
    ["bdf2", "auto"].map((method, i) =>
      member({ "/parameters/U": U, "/time/method": method }, U + i === 4 ? undefined : 10 * U + i),
    ),
  );
  const rows = rowsOf({ members, pointers });
  const drawn = (x: string) =>
    responseGraph(rows, pointers, x, DROP).series.map(
      ({ label, points }) => `${label}: ${points.map((at) => `${at.x} ${at.y}`).join()}`,
    );
  assert.deepEqual(drawn("/parameters/U"), [
    "time.method = bdf2: 1 10,2 20,3 30",
    "time.method = auto: 1 11,2 21",
  ]);
  assert.deepEqual(drawn("/time/method"), ["U = 2: 0 20,1 21", "U = 1: 0 10,1 11", "U = 3: 0 30"]);
  assert.deepEqual(
    sortedBy(rows, DROP.key, -1).map(
      ({ measures }) => measures.find(({ key }) => key === DROP.key)?.value,
    ),
    [30, 21, 20, 11, 10, undefined],
  );
});

test("the fit of a mesh study runs from its limit through the meshes, in 3D too", () => {
  const at = (h: number) => 5 + h ** 2;
  const members = [8, 4, 2, 1].map((h) => member({}, at(h), 4096 / h ** 3));
  const gci = {
    verdict: "converging",
    converges: true,
    message: "",
    values: [1, 2, 4].map(at),
    order: 2,
    extrapolated: 5,
    gci: 0.2,
    band: 1.25,
  };
  const convergence: Convergence = {
    jobs: [],
    cells: [4096, 512, 64],
    ratios: [2, 2],
    message: null,
    monitors: { drop: { final: gci, time_error: null } },
  };
  const [judged] = judgedIn(convergence);
  assert.ok(judged);
  const graph = convergenceGraph(convergence, rowsOf({ members, pointers: [] }), [], judged);
  assert.deepEqual(
    graph.series.map(({ points }) => points.length),
    [61, 1, 4],
  );
  for (const { x, y } of graph.series.flatMap(({ points }) => points))
    assert.ok(Math.abs(y - at(x)) < 1e-9);
  assert.deepEqual(graph.band?.range, [4.75, 7.25]);
});

test("a logarithmic axis holds every point, however many decades they span", () => {
  const points = [1e-14, 1e-7, 1].map((y, x) => ({ x, y }));
  const series = [{ label: "", colour: "", points }];
  const { y } = layOut({ x: { label: "" }, y: { label: "", log: true }, series }, 400, 300);
  const [low = 0, middle = 0, high = 0] = points.map((point) => y.place(point.y));
  assert.ok(y.ends[0] > low && high > y.ends[1] && Math.abs(low + high - 2 * middle) < 1e-9);
});
