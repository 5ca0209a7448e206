// Reading a job's results.
import assert from "node:assert/strict";
import { csvColumn } from "../support/daemon";
import { button, chart, exported, pixels, showsMoreStepsThan, showsState } from "../support/page";
import { channel, endless } from "../support/specs";
import { pageTest } from "../support/suite";
import { until } from "../support/wait";

pageTest("scrubbing shows the field at each time", async ({ daemon, open }) => {
  const page = await open(`/jobs/${await daemon.run(channel("Pulse"))}`);
  const flow = page.getByRole("region", { name: "Flow" });
  const greatestSpeed = async () => {
    const key = await flow.locator(".colour-bar").getAttribute("aria-label");
    return Number(key?.split(" ").at(-1));
  };
  // The inflow peaks at sin(πt)⁴, and the flow is fastest there.
  await flow.getByText("Speed at t = 0.5").waitFor();
  assert.ok(Math.abs((await greatestSpeed()) - 1) < 0.01);
  const last = await pixels(flow);

  await flow.getByRole("slider").press("ArrowLeft");
  await flow.getByText("Speed at t = 0.25").waitFor();
  assert.ok(Math.abs((await greatestSpeed()) - 0.25) < 0.01);
  assert.notEqual(await pixels(flow), last);

  await button(flow, "Pressure").click();
  await page.waitForURL(/snapshot=1&field=pressure/);
  await page.reload();
  await flow.getByText("Pressure at t = 0.25").waitFor();
  assert.equal((await exported(flow, "PNG")).toString("latin1", 1, 4), "PNG");

  await flow.getByLabel("More quantities").selectOption("Velocity x");
  await flow.getByLabel("Greatest value").fill("2");
  await flow.getByLabel("Greatest value").press("Enter");
  await flow.getByRole("img", { name: /^Colours from -0\.25\d* to 2$/ }).waitFor();
  const bare = await pixels(flow);
  await flow.getByLabel("Streamlines").check();
  await until("streamlines are drawn", async () => (await pixels(flow)) !== bare);

  await button(flow, "Wall shear").click();
  const shear = (await exported(chart(page, "Along the walls"), "CSV")).toString();
  assert.match(shear, /^x,"wall from \(0, 0\)","wall from \(0, 1\)"/);
  assert.ok(
    csvColumn(shear.replace(/"wall from \(0, 0\)"/, "lower"), "lower").every((it) => it > 0),
  );

  await flow.getByLabel("More quantities").selectOption("Velocity x");
  await flow.getByLabel("Profile").check();
  for (const end of ["Start x", "End x"]) {
    await flow.getByLabel(end).fill("0");
    await flow.getByLabel(end).press("Enter");
  }
  await page.waitForURL(/line=0,0,0,1/);
  const profile = (await exported(chart(page, "Along the line"), "CSV")).toString();
  const inflow = csvColumn(profile, "Velocity x");
  assert.equal(inflow.length, 401);
  csvColumn(profile, "y").forEach((y, i) =>
    assert.ok(Math.abs((inflow[i] ?? NaN) - y * (1 - y)) < 0.005),
  );
});

pageTest("a solid's displacement is shown, and can be magnified", async ({ daemon, open }) => {
  const id = await daemon.run({
    case: "fsi-h2",
    mesh: { size: 0.5 },
    time: { end: 0.1, dt: 0.05 },
  });
  const page = await open(`/jobs/${id}?field=displacement`);
  const flow = page.getByRole("region", { name: "Flow" });
  await flow.getByText("Displacement at t = 0.1").waitFor();
  await button(flow, "Speed").click();
  await flow.getByRole("img", { name: "Flow field" }).hover();
  await flow.getByText(/^Speed \S+ at \((4\.9\d*|5|5\.0\d*), 1\.2\d*\)$/).waitFor();
  const plain = await pixels(flow);
  await flow.getByLabel("Deformation").selectOption("1000");
  await until("the mesh moves", async () => (await pixels(flow)) !== plain);
});

pageTest("two jobs are compared, with what differs in their specs", async ({ daemon, open }) => {
  const ids = {
    Loose: await daemon.run(channel("Loose")),
    Tight: await daemon.run(channel("Tight", { tolerance: 1e-3 })),
  };
  const page = await open("/");
  for (const name of Object.keys(ids)) await page.getByLabel(`Select ${name}`).check();
  await button(page, "Compare 2").click();

  for (const [name, id] of Object.entries(ids)) {
    const sizes = await daemon.steps(id, "dt");
    await page.getByText(`${sizes.length} accepted`).waitFor();
    const csv = await exported(chart(page, "Step size"), "CSV");
    assert.deepEqual(csvColumn(csv.toString(), name), sizes);
  }
  const differences = await page.getByLabel("Differences").locator("code").allInnerTexts();
  assert.deepEqual(differences, ["time.tolerance", "0.01", "0.001"]);
});

pageTest("charts share a cursor and a zoom, which outlasts new data", async ({ daemon, open }) => {
  const page = await open(`/jobs/${await daemon.submit(endless("Zoomed"))}?from=0.25&to=0.5`);
  const steps = await showsMoreStepsThan(page, 200);
  const plot = chart(page, "Step size").getByRole("img");
  await plot.press("ArrowRight");
  await page.waitForURL(/from=0.275&to=0.525/);
  await showsMoreStepsThan(page, steps);
  await plot.hover();
  await chart(page, "centre")
    .getByText(/^t = 0\.(39|40|4$)/)
    .waitFor();

  await page.mouse.down();
  await page.mouse.move(2000, 0);
  await page.mouse.up();
  await page.waitForURL(/from=0\.(39|4)\d*&to=0.525/);
  await plot.press("0");
  await page.waitForURL((url) => !url.hash.includes("from"));
  assert.equal((await exported(chart(page, "centre"), "PNG")).toString("latin1", 1, 4), "PNG");
});

pageTest(
  "a failure is told in words, on a narrow dark screen",
  async ({ daemon, open }) => {
    const id = await daemon.run(channel("Broken", {}, "t^2 * sqrt(0.05 - t)"), "failed");
    const page = await open(`/jobs/${id}`);
    await showsState(page, "Failed");
    assert.match(await page.getByRole("alert").innerText(), /inlet/);
    await chart(page, "Step size").waitFor();
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);

    const dark = await pixels(chart(page, "Step size"));
    await button(page, "Light theme").click();
    await until("it is redrawn", async () => (await pixels(chart(page, "Step size"))) !== dark);
    await page.reload();
    await button(page, "Dark theme").waitFor();
  },
  { viewport: { width: 360, height: 740 }, colorScheme: "dark" },
);

pageTest("a run that is repeated shows its last pass and its error", async ({ daemon, open }) => {
  const id = await daemon.run({
    ...channel("Twice"),
    boundaries: {
      inlet: { pressure: "sin(9*t)^2 + 1e4*exp(-((t - 0.9)/1e-4)^2)" },
      wall: { velocity: [0, 0] },
      outlet: { pressure: 0 },
    },
    time: { end: 1 },
  });
  const page = await open(`/jobs/${id}`);
  const figure = (label: string) => page.locator(`dt:text-is("${label}") + dd`).textContent();
  await chart(page, "Error of the run").waitFor();
  await until("the second pass", async () => (await figure("Pass")) === "2");
  const verdict = page.getByRole("group", { name: "Accuracy" });
  await verdict.getByText("within the 1e-3 asked").waitFor();
  assert.ok(Number(await verdict.locator("b").innerText()) < 1e-3);
  const row = page.getByRole("table", { name: "Monitors" }).getByRole("row", { name: "centre, x" });
  const [last = "", bar = ""] = await row.getByRole("cell").allInnerTexts();
  const error = Number(bar.replace("± ", ""));
  const exact = (await daemon.steps(id, "centre_x")).at(-1) ?? NaN;
  assert.ok(error > 0 && Math.abs(Number(last) - exact) < Math.max(error, 1e-4 * exact));
});

pageTest("steady and periodic jobs say how far they have settled", async ({ daemon, open }) => {
  const steady = await daemon.run({
    ...channel("Steady", {}, "1"),
    time: { steady: true },
    output: {},
  });
  const time = { period: 1, dt: 0.1, cycle_tolerance: 0.05 };
  const periodic = await daemon.run({ ...channel("Periodic"), time, output: {} });
  const page = await open(`/jobs/${steady}`);
  await page.getByText("Speed of the steady flow").waitFor();
  await page.getByRole("group", { name: "Steady state" }).getByText("die away").waitFor();
  await chart(page, "Search for the steady state").waitFor();
  assert.doesNotMatch(await page.locator("main").innerText(), /1e9|t = /);

  await page.goto(`${daemon.url}/#/jobs/${periodic}`);
  await page.getByText("The flow is periodic to the 0.05 asked.").waitFor();
  const end = Math.round((await daemon.steps(periodic, "t")).at(-1) ?? NaN);
  await page
    .getByRole("table", { name: "Monitors" })
    .getByText(`over t = ${end - 1} to ${end}`)
    .waitFor();
  await chart(page, "Difference between cycles").waitFor();
});
