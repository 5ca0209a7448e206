// Making jobs, and acting on them.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import type { Verdict } from "../../../web/src/api/previews";
import type { JobPage } from "../../../web/src/api/types";
import { formatBytes, formatNumber } from "../../../web/src/base/format";
import { numberAt, stringAt } from "../../../web/src/base/json";
import { button, chart, pixels, showsMoreStepsThan, showsState } from "../support/page";
import { channel, endless } from "../support/specs";
import { pageTest } from "../support/suite";
import { until } from "../support/wait";

const editor = (page: Page) => page.getByRole("textbox", { name: "Spec" });
const row = (page: Page, name: string) => page.getByRole("row").filter({ hasText: name });

pageTest("a job is submitted, watched and cancelled from the page", async ({ daemon, open }) => {
  const page = await open("/");
  await page.getByText(`curl ${daemon.url}/api/v1/jobs -d '{"case":"cfd-300"}'`).waitFor();
  await page.getByRole("link", { name: "Edit cfd-300" }).click();
  await editor(page).fill(JSON.stringify(endless("Draft")));
  await page.getByLabel("Name", { exact: true }).fill("From the page");
  await button(page, "Submit").click();

  await page.getByRole("heading", { name: "From the page" }).waitFor();
  const steps = await showsMoreStepsThan(page, 0);
  const before = await pixels(chart(page, "Step size"));
  await showsMoreStepsThan(page, steps);
  await until("the chart changes", async () => (await pixels(chart(page, "Step size"))) !== before);
  await showsState(page, "Running");

  await button(page, "Cancel").click();
  await showsState(page, "Cancelled");
  const { jobs } = await daemon.ask<JobPage>("/jobs");
  assert.deepEqual(
    jobs.map(({ name, state }) => [name, state]),
    [["From the page", "cancelled"]],
  );
});

pageTest("faults of a spec show at their fields", async ({ open, expectRefusals }) => {
  expectRefusals(/422.*dry_run/);
  const page = await open("/new");
  await editor(page).fill('{\n"case": "cfd-300",\n"fluid": {"densty": 1},\n"time": {"end": -1}\n}');
  await page.locator(".line.faulty", { hasText: /"densty": 1.*density/ }).waitFor();
  assert.equal(await page.getByLabel("End time").getAttribute("aria-invalid"), "true");
  assert.ok(await button(page, "Submit").isDisabled());

  await editor(page).fill('{"case": "cfd-300", "name": "Kept"}');
  await page.getByText("The spec is valid.").waitFor();
  await until("the draft is stored", () =>
    page.evaluate(() => JSON.stringify(history.state).includes("Kept")),
  );
  await page.reload();
  assert.equal(await page.getByLabel("Name", { exact: true }).inputValue(), "Kept");
});

async function drop(page: Page, files: Record<string, string>): Promise<void> {
  const dataTransfer = await page.evaluateHandle((contents) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(contents)) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await editor(page).dispatchEvent("drop", { dataTransfer });
}

pageTest("dropped files become the job's mesh and inflow", async ({ daemon, open }) => {
  const page = await open("/new");
  const spec = {
    ...channel("Dropped", { end: 0.2, dt: 0.1 }),
    parameters: { half: 1, scale: "2*half" },
    monitors: { q: { flow_rate: "outlet" } },
  };
  await drop(page, {
    "flow rate.csv": "ms;Q\r\n0;0\r\n100;0,5\r\n200;1\r\n300;1,5\r\n",
    "step.msh": readFileSync("tests/data/meshes/step-coarse.msh", "utf8"),
    "job.json": JSON.stringify(spec),
  });
  await page.getByText("4 samples; from 0 to 1.5, mean 0.75").waitFor();
  await page.getByLabel("Time scale").fill("1e-3");
  await page.getByLabel("Value scale").fill("scale");
  await page.getByLabel("half", { exact: true }).fill("1.5");
  await page.getByLabel("Use flow_rate as an inflow").selectOption("inlet");
  await page.getByText("4 samples; from 0 to 4.5, mean 2.25").waitFor();
  await page.getByText("= 3", { exact: true }).waitFor();
  const dots = await chart(page, "Waveform flow_rate").locator(".dots").getAttribute("d");
  assert.equal(dots?.match(/M/g)?.length, 4);

  await page.reload();
  await page.getByText("The spec is valid.").waitFor();
  await page.locator(".boundary-name").first().waitFor();
  const names = await page.locator(".boundary-name").allInnerTexts();
  assert.deepEqual(names.sort(), ["inlet", "outlet", "wall"]);
  const figures = await page.locator(".job-figures").innerText();
  await button(page, "Submit").click();
  await showsState(page, "Succeeded");

  const [job] = (await daemon.ask<JobPage>("/jobs")).jobs;
  assert.ok(job && stringAt(job.spec, "mesh", "id"));
  assert.ok(Math.abs((numberAt(job.summary, "monitors", "q", "final") ?? 0) - 3) < 1e-6);
  const verdict = await daemon.ask<Verdict>("/jobs?dry_run=1", JSON.stringify(job.spec));
  for (const figure of [
    formatNumber(verdict.reynolds ?? 0, 3),
    formatBytes(verdict.memory_bytes),
  ]) {
    assert.ok(figures.split("\n").includes(figure), `${figure} in ${figures}`);
  }
});

pageTest("the queue filters, extends, deletes and clones", async ({ daemon, open }) => {
  const kept = await daemon.run({ ...channel("Kept"), tags: ["study"] });
  const doomed = await daemon.run(channel("Doomed"));
  const page = await open("/");
  await page.getByLabel("Filter", { exact: true }).fill("doom");
  await row(page, "Kept").waitFor({ state: "detached" });
  await button(row(page, "Doomed"), "Delete").click();
  await button(page.getByRole("dialog"), "Delete").click();
  await page.getByText("No job matches.").waitFor();
  await assert.rejects(daemon.job(doomed), /404/);

  await page.goto(`${daemon.url}/#/?tag=study&state=succeeded`);
  await button(row(page, "Kept"), "Extend").click();
  await page.getByLabel("Run until").fill("0.75");
  await page.keyboard.press("Enter");
  await until("it is extended", async () => (await daemon.steps(kept, "t")).at(-1) === 0.75);

  await page.getByRole("link", { name: "Kept" }).click();
  await page.getByRole("link", { name: "Clone" }).click();
  await page.getByText("The spec is valid.").waitFor();
  assert.deepEqual(JSON.parse(await editor(page).inputValue()), (await daemon.job(kept)).spec);
});

pageTest("the queue says why a job waits", async ({ daemon, open }) => {
  await daemon.submit(endless("Running"));
  await daemon.submit(channel("Waiting"));
  const page = await open("/");
  await row(page, "Waiting").getByText("other jobs hold 1").waitFor();
});

pageTest("a name full of HTML stays text in every view", async ({ daemon, open }) => {
  const name = `<img src=x onerror="alert(1)"><b>&amp;</b>`;
  const id = await daemon.run({ ...channel(name), tags: [name] });
  const page = await open("/");
  for (const address of ["/", `/compare?jobs=${id}`, `/jobs/${id}`]) {
    await page.goto(`${daemon.url}/#${address}`);
    await page.getByText(name, { exact: true }).first().waitFor();
    assert.equal(await page.locator('main img, main b:text-is("&")').count(), 0);
  }
  await button(page, "Delete").click();
  await page.getByRole("heading", { name: `Delete ${name}?` }).waitFor();
  assert.equal(await page.title(), `Succeeded · ${name} · Rubato`);
});

pageTest("signing in admits a user to their own jobs", async ({ daemon, open, expectRefusals }) => {
  const token = daemon.addUser("guest");
  daemon.token = daemon.addUser("owner");
  const id = await daemon.run(channel("Not theirs"));
  const page = await open(`/jobs/${id}`);
  const signIn = async (typed: string) => {
    await page.getByLabel("Token").fill(typed);
    await page.keyboard.press("Enter");
  };
  expectRefusals(/401.*session/);
  await signIn("wrong");
  await page.getByRole("alert").waitFor();

  await signIn(` ${token} `);
  await showsMoreStepsThan(page, 0);
  assert.equal(await button(page, "Delete").count(), 0);
  assert.equal(await page.evaluate(() => document.cookie + JSON.stringify(localStorage)), "{}");

  expectRefusals(/401/);
  await button(page, "Sign out").click();
  await signIn(daemon.token);
  await page.getByRole("heading", { name: "Not theirs" }).waitFor();
  await page.reload();
  await button(page, "Delete").waitFor();
});
