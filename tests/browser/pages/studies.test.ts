// Making studies from a job, and reading their results.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import type { Study } from "../../../web/src/api/studies";
import { formatBytes } from "../../../web/src/base/format";
import { formatMeasure } from "../../../web/src/jobs/measures";
import { withField } from "../../../web/src/spec/text";
import { judgedIn } from "../../../web/src/study/convergence-graph";
import { csvColumn } from "../support/daemon";
import { button, exported } from "../support/page";
import { channel } from "../support/specs";
import { pageTest } from "../support/suite";

const NAME = "<b>Pipe</b>";

/** Returns the study's path once it has succeeded. */
async function submit(page: Page): Promise<string> {
  await page.getByText("Jobs to run: 3").waitFor();
  await button(page, "Submit").click();
  await page.getByRole("link", { name: "3 succeeded" }).waitFor();
  return new URL(page.url()).hash.slice(1);
}

pageTest("a job is swept and refined", async ({ daemon, open, expectRefusals }) => {
  const spec = { ...channel(NAME, { end: 0.1, dt: 0.1 }, "U*t"), parameters: { U: 1 } };
  const id = await daemon.run(withField(spec, ["mesh", "size"], 1));
  const page = await open(`/jobs/${id}/spec`);
  await page.getByRole("link", { name: "Study", exact: true }).click();
  expectRefusals(/422.*dry_run/);
  await page.getByLabel("Values of U").fill("1, fast");
  await page.getByRole("alert").getByText(/fast/).waitFor();
  await page.getByLabel("Values of U").fill("3 to 1 by -1");
  const table = await daemon.text(`${await submit(page)}/table.csv`);
  await page.getByLabel("Plot", { exact: true }).selectOption("centre_x_mean");
  const plotted = (await exported(page.getByRole("figure"), "CSV")).toString();
  const rows = plotted.replace(/"[^"]*"/g, "y");
  assert.deepEqual(csvColumn(rows, "U"), [1, 2, 3]);
  assert.deepEqual(
    csvColumn(rows.replace(/^series,U,y/, "s,U,v"), "v"),
    csvColumn(table, "centre_x_mean").reverse(),
  );
  assert.equal(await page.locator("main b").count(), 0);

  await page.getByRole("link", { name: "3 succeeded" }).click();
  await page.getByLabel("Add a column").selectOption("centre_x_final");
  await button(page, "centre_x, final").click();
  await page.locator("[aria-sort=ascending]").waitFor();
  assert.deepEqual(
    await page.locator("tbody .measured").allInnerTexts(),
    csvColumn(table, "centre_x_final")
      .reverse()
      .map((value) => formatMeasure({ value })),
  );
  await page.goto(`${daemon.url}/#/?search=${id}`);
  await page
    .getByRole("cell", { name: formatBytes((await daemon.job(id)).disk_bytes ?? 0) })
    .waitFor();
  await page.getByRole("button", { name: /^Disk: .* used/ }).waitFor();

  await page.goto(`${daemon.url}/#/studies/new?job=${id}`);
  await button(page, "Refine the mesh").click();
  const { convergence } = await daemon.ask<Study>(await submit(page));
  const [judged] = convergence ? judgedIn(convergence) : [];
  assert.ok(judged);
  const plot = page.getByLabel("Mesh convergence").getByRole("figure");
  await plot.getByText(judged.gci.message).waitFor();
  assert.equal(await plot.getByRole("link").count(), 3);
  expectRefusals(/404.*studies/); // the page may ask once more while it is being deleted
  await button(page, "Delete").click();
  await button(page.getByRole("dialog"), "Delete").click();
  await page.getByText("Varies U").waitFor();
  assert.equal(await page.getByRole("link", { name: NAME }).count(), 1);
});
