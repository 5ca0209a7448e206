import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import type { Json } from "../../../web/src/base/json";
import { placeCallouts } from "../../../web/src/spec/callouts";
import { curlCommand } from "../../../web/src/spec/curl";
import { differences } from "../../../web/src/spec/diff";
import { decodeText, draftOf, waveformsFor, withFilesInside } from "../../../web/src/spec/draft";
import {
  locate,
  printInline,
  printSpec,
  readSpec,
  readValue,
  withField,
} from "../../../web/src/spec/text";
import { seededRandom } from "../support/events";

test("each built-in case reads back from the editor's layout unchanged", () => {
  const names = readdirSync("proto/cases");
  assert.ok(names.length > 0);
  for (const name of names) {
    const spec = JSON.parse(readFileSync(`proto/cases/${name}`, "utf8")) as Json;
    assert.deepEqual(readSpec(printSpec(spec)).spec, spec);
  }
});

test("a fault of syntax is marked where it is", () => {
  const text = '{"time": {"end": 2 "dt": 1}}';
  assert.deepEqual(readSpec(text).fault, {
    offset: text.indexOf('"dt"'),
    length: 4,
    message: "This is not JSON: comma expected.",
  });
  assert.match(readSpec("[]").fault?.message ?? "", /JSON object/);
});

test("a pointer leads to its field, or to what should hold it", () => {
  const text = '{"boundaries": {"in/out": {"velocity": [0, "t=1"]}, "7": {}}, "time": {"dt": 1}}';
  const found = (pointer: string) => {
    const { offset, length } = locate(text, pointer);
    return text.slice(offset, offset + length);
  };
  assert.equal(found("/boundaries/in~1out/velocity/1"), '"t=1"');
  assert.equal(found("/boundaries/7"), '"7"');
  assert.equal(found("/time/dt"), '"dt": 1');
  assert.equal(found("/time/end"), '"time"');
});

test("a form field changes its key alone, and an empty one removes it", () => {
  const spec = { name: "a", time: { end: 1, dt: 2 } };
  const edited = withField(withField(spec, ["time", "end"], 5), ["time", "dt"]);
  assert.deepEqual(JSON.parse(printSpec(edited)), { name: "a", time: { end: 5 } });
  assert.deepEqual(spec.time, { end: 1, dt: 2 });
});

test("specs differ by value and not by the order of their keys", () => {
  const found = differences([
    { fluid: { density: 1, stress: "gradient" }, time: { end: 2 }, tags: ["a"] },
    { time: { end: 2, dt: 0.1 }, fluid: { stress: "gradient", density: 1 }, tags: ["a", "b"] },
  ]);
  assert.deepEqual(found, [
    { path: "time.dt", values: [undefined, 0.1] },
    { path: "tags", values: [["a"], ["a", "b"]] },
  ]);
});

test("a shell hands curl the spec as it was written", () => {
  const spec = JSON.stringify({ name: 'it\'s $HOME, `id` and \\ "é"' }, null, 2);
  const url = "http://[::1]:8080/api/v1/jobs";
  const script = `curl() { printf '%s\\0' "$@"; }; RUBATO_TOKEN=x; ${curlCommand(url, spec, true)}`;
  const words = execFileSync("sh", ["-c", script], { encoding: "utf8" }).split("\0");
  assert.deepEqual(words, [url, "-H", "Authorization: Bearer x", "-d", spec, ""]);
});

test("numbers are printed without rows of zeros, and read back exactly", () => {
  assert.equal(
    printInline([1.5e9, 1e-6, 0.0035, 13000, 1000001]),
    "[1.5e9, 1e-6, 0.0035, 13000, 1000001]",
  );
  const random = seededRandom(2);
  for (let i = 0; i < 500; i++) {
    const value = Number((random() - 0.5).toPrecision(1 + (i % 17))) * 10 ** ((i % 41) - 20);
    assert.equal(JSON.parse(printInline(value)), value);
  }
  assert.deepEqual([".5", "1e-3", "0x10", "1e999", "2*R"].map(readValue), [
    0.5,
    1e-3,
    "0x10",
    "1e999",
    "2*R",
  ]);
});

test("long samples leave the editor, and are sent as they were", () => {
  const csv = 't,"q"\r\n' + "0,1\r\n".repeat(200);
  const spec = { waveforms: { a: { csv, period: 1 }, b: { csv: "0,1" }, c: { csv: `#\n${csv}` } } };
  const draft = draftOf(spec);
  assert.ok(draft.text.length < 200);
  assert.deepEqual(JSON.parse(withFilesInside(draft)), spec);
  const text =
    '{"waveforms": {"a": {"file": "in/a.csv"}, "b": {"file": "constructor"}}, "x": 1, "x": 2}';
  assert.equal(
    withFilesInside({ text, files: { "a.csv": "0,1" } }),
    text.replace('"file": "in/a.csv"', '"csv": "0,1"'),
  );
});

test("a dropped file goes to the waveform that names it, or gets a name that is free", () => {
  const spec = { waveforms: { q: { file: "data/aorta.csv" } } };
  const files = ["aorta.csv", "Débit (2).csv", "3.csv", "max.csv", "U.txt", "q.csv", "流量.csv"];
  assert.deepEqual(
    files.flatMap((file) => waveformsFor(spec, file, ["U"])),
    ["q", "Debit_2", "wave_3", "max_data", "U_data", "q_data", "wave"],
  );
  for (const encoding of ["utf8", "latin1", "utf16le"] as const) {
    const mark = encoding === "latin1" ? "" : "\ufeff";
    assert.equal(decodeText(Buffer.from(`${mark}débit`, encoding)), "débit");
  }
});

test("boundary names stay in the frame and clear of each other, however they crowd", () => {
  const random = seededRandom(4);
  for (let count = 1; count < 30; count++) {
    const targets = Array.from({ length: count }, () => ({ x: random() ** 4, y: random() }));
    const callouts = placeCallouts(targets);
    assert.equal(callouts.length, count);
    const taken = { top: 0, bottom: 0 };
    for (const { row, x, width } of callouts) {
      assert.ok(x - width / 2 > taken[row] - 1e-12 && x + width / 2 < 1 + 1e-12);
      taken[row] = x + width / 2;
    }
  }
});
