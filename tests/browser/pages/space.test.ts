// Jobs in 3D and about an axis.
import assert from "node:assert/strict";
import { join } from "node:path";
import type { JsonObject } from "../../../web/src/base/json";
import { withField } from "../../../web/src/spec/text";
import { csvColumn } from "../support/daemon";
import { button, chart, exported } from "../support/page";
import { channel } from "../support/specs";
import { pageTest } from "../support/suite";

function pipe(name: string, drop: number): JsonObject {
  const cylinder = { from: [0, 0, 0], to: [0, 0, 2], radius: 0.5 };
  return {
    name,
    mesh: { geometry: [{ cylinder, sides: ["inlet", "wall", "outlet"] }], size: 0.5 },
    fluid: { density: 1, kinematic_viscosity: 0.1 },
    boundaries: {
      inlet: { pressure: `${drop}*t^2` },
      outlet: { pressure: 0 },
      wall: { velocity: [0, 0, 0] },
    },
    time: { end: 1, dt: 0.1 },
    monitors: { drag: { force: "wall" } },
  };
}

pageTest("a 3D job is charted, compared and cloned", async ({ daemon, open, expectRefusals }) => {
  const slow = await daemon.run(pipe("Slow", 1));
  const fast = await daemon.run(pipe("Fast", 2));
  const page = await open(`/jobs/${slow}`);
  const drag = await exported(chart(page, "drag"), "CSV");
  assert.deepEqual(csvColumn(drag.toString(), "z"), await daemon.steps(slow, "drag_z"));

  await page.goto(`${daemon.url}/#/`);
  for (const name of ["Slow", "Fast"]) await page.getByLabel(`Select ${name}`).check();
  await button(page, "Compare 2").click();
  await chart(page, "drag, z").getByText("Fast").waitFor();
  const compared = await exported(chart(page, "drag, z"), "CSV");
  assert.deepEqual(csvColumn(compared.toString(), "Fast"), await daemon.steps(fast, "drag_z"));

  expectRefusals(/422/);
  await page.goto(`${daemon.url}/#/new?clone=${slow}`);
  const editor = page.locator("textarea");
  const wallLess = JSON.stringify(withField(pipe("Copy", 1), ["boundaries", "wall"], undefined));
  await editor.fill(wallLess);
  await page.getByLabel("Boundaries").getByText("No condition").waitFor();
  await button(page, "Wall").click();
  await page.getByLabel("Accuracy").fill("0.01"); // valid only once `dt` has gone
  await page.getByText("The spec is valid.").waitFor();

  await editor.fill(wallLess);
  await page.getByLabel("File to add").setInputFiles(join(daemon.folder(slow), "mesh.msh"));
  await page.locator(".line", { hasText: '"id":' }).waitFor();
  await page.getByText("z from 0 to 2").waitFor();
  await button(page, "Wall").click();
  await page.getByText("The spec is valid.").waitFor();
});

pageTest("an axisymmetric job is drawn, and stays one on a new mesh", async ({ daemon, open }) => {
  let spec = withField(channel("Pipe"), ["mesh", "axisymmetric"], true);
  spec = withField(spec, ["boundaries", "wall"], { slip: true });
  const id = await daemon.run(spec);
  const page = await open(`/jobs/${id}`);
  await page.getByRole("region", { name: "Flow" }).getByText("Speed at t = 0.5").waitFor();

  await page.goto(`${daemon.url}/#/new?clone=${id}`);
  await page.getByLabel("File to add").setInputFiles(join(daemon.folder(id), "mesh.msh"));
  await page.locator(".line", { hasText: '"id":' }).waitFor();
  assert.match(await page.locator("textarea").inputValue(), /"axisymmetric": true/);
});
