// Fields in 3D and about an axis.
import assert from "node:assert/strict";
import type { Locator } from "playwright-core";
import { withField } from "../../../web/src/spec/text";
import { csvColumn } from "../support/daemon";
import { button, chart, exported, pixels } from "../support/page";
import { channel } from "../support/specs";
import { pageTest } from "../support/suite";
import { until } from "../support/wait";

/** Plane Poiseuille flow of 4 y (1 - y) t², which quadratic cells hold exactly. */
const DUCT = {
  mesh: {
    geometry: [
      {
        box: { from: [0, 0, 0], to: [3, 1, 0.6] },
        sides: ["inlet", "outlet", "wall", "wall", "side", "side"],
      },
    ],
    size: 0.5,
  },
  fluid: { density: 1e-6, dynamic_viscosity: 1 },
  boundaries: {
    inlet: { velocity: ["4*y*(1 - y)*t^2", 0, 0] },
    outlet: { pressure: 13000 },
    wall: { velocity: [0, 0, 0] },
    side: { slip: true },
  },
  time: { end: 1, dt: 0.25 },
  output: {
    times: [0.5, 1],
    average: [0.5, 1],
    profiles: { across: { from: [1, 0, 0.3], to: [1, 1, 0.3], points: 5 } },
  },
};

/** The value and the place that the pointer reads off the middle of the picture. */
async function probe(flow: Locator, title: string): Promise<number[]> {
  const reading = flow.locator(".probe", { hasText: title });
  await until(`the pointer reads ${title}`, async () => {
    await flow.getByRole("img", { name: "Flow field" }).hover();
    return reading.isVisible();
  });
  return (await reading.innerText()).match(/-?\d[\d.e-]*/g)?.map(Number) ?? [];
}

async function rangeShown(flow: Locator): Promise<number[]> {
  return (await flow.locator(".caption .hint").innerText()).split(" to ").map(Number);
}

function assertNear(actual: number | undefined, expected: number, tolerance: number): void {
  assert.ok(Math.abs((actual ?? NaN) - expected) < tolerance, `${actual}, not ${expected}`);
}

pageTest(
  "a 3D job is cut, coloured, turned and played, without fetching whole snapshots",
  async ({ daemon, open }) => {
    const id = await daemon.run(DUCT);
    const page = await open("/");
    const fetched: string[] = [];
    page.on("request", (request) => fetched.push(new URL(request.url()).pathname));
    await page.getByText(id).first().waitFor();
    assert.equal(
      await page.evaluate(
        () => performance.getEntriesByName(new URL("space.js", location.href).href).length,
      ),
      0,
    );

    await page.goto(`${daemon.url}/#/jobs/${id}`);
    const flow = page.getByRole("region", { name: "Flow" });
    // The shear is 4 t², whose mean is 7/3.
    await flow.getByText("TAWSS over t = 0.5 to 1").waitFor();
    for (const shear of await rangeShown(flow)) assertNear(shear, 7 / 3, 0.03);
    const wall = page.getByRole("table", { name: "Walls" }).getByRole("row", { name: /^wall/ });
    assertNear(Number(await wall.getByRole("cell").first().innerText()), 7 / 3, 0.03);

    await button(flow, "Speed").click();
    await flow.getByText("Speed at t = 1, on z = 0.3").waitFor();
    const across = (await exported(chart(page, "Profiles"), "CSV")).toString();
    assertNear(csvColumn(across, "across")[1], 0.75, 1e-3);
    await flow.getByLabel("Cut", { exact: true }).selectOption("y");
    await flow.getByLabel("Place of the cut").fill("0.4");
    await flow.getByLabel("Place of the cut").press("Enter");
    await flow.getByText("on y = 0.4").waitFor();
    for (const speed of await rangeShown(flow)) assertNear(speed, 0.96, 1e-3);

    await button(flow, "Pressure").click();
    await flow.getByLabel("Cut", { exact: true }).selectOption("Surface");
    await flow.getByText("Pressure at t = 1", { exact: true }).waitFor();
    const [pressure, x = NaN, , z] = await probe(flow, "Pressure");
    assertNear(pressure, 13000 + 8 * (3 - x), 0.1);
    assertNear(z, 0.6, 1e-3);

    const before = await pixels(flow);
    await flow.getByRole("img", { name: "Flow field" }).press("ArrowLeft");
    await until("it turns", async () => (await pixels(flow)) !== before);
    await flow.getByRole("slider", { name: "Snapshot" }).press("ArrowLeft");
    await flow.getByText("Pressure at t = 0.5", { exact: true }).waitFor();
    assertNear((await rangeShown(flow))[1], 13006, 0.1);
    await button(flow, "Play").click();
    await flow.getByText("Pressure at t = 1", { exact: true }).waitFor();
    assertNear((await rangeShown(flow))[1], 13024, 0.1);
    assert.equal((await exported(flow.locator("footer"), "PNG")).toString("latin1", 1, 4), "PNG");

    const ofSnapshots = fetched.filter((path) => path.includes("snapshot-"));
    assert.ok(ofSnapshots.length > 0 && ofSnapshots.every((path) => path.endsWith("/rows")));
  },
  { viewport: { width: 640, height: 720 } },
);

pageTest("an axisymmetric job is drawn with its mirror image", async ({ daemon, open }) => {
  let spec = withField(channel("Pipe"), ["mesh", "axisymmetric"], true);
  spec = withField(spec, ["boundaries", "wall"], { slip: true });
  const page = await open(`/jobs/${await daemon.run(spec)}?field=velocity_x&line=0,-1,0,1`);
  const flow = page.getByRole("region", { name: "Flow" });
  await flow.getByText("Axial velocity at t = 0.5", { exact: true }).waitFor();
  assertNear((await probe(flow, "Axial velocity"))[2], 0, 0.02);
  const profile = (await exported(chart(page, "Along the line"), "CSV")).toString();
  const speeds = csvColumn(profile, "Axial velocity");
  assert.equal(speeds.length, 401);
  for (const halfway of [100, 300]) assertNear(speeds[halfway], 1, 0.01);
});
