import assert from "node:assert/strict";
import { test } from "node:test";
import { deform, type Mesh, outlineOf } from "../../../web/src/field/mesh";
import { quantitiesOf } from "../../../web/src/field/quantity";
import { rasterise } from "../../../web/src/field/raster";
import { ColourScale, type ScaleWish } from "../../../web/src/field/scale";
import { NodalField } from "../../../web/src/plane/nodal";
import { lineProfile, stretchesOf, wallProfile } from "../../../web/src/plane/profile";
import { flowOf, streamlinesOf } from "../../../web/src/plane/streamlines";

const SIDE = 16;
const NODES = [0, 1, 2].flatMap((y) => [0, 1, 2].map((x) => [(x * SIDE) / 2, (y * SIDE) / 2]));

/** A square of two quadratic cells, in pixels. */
function square(regions: [number, number]): Mesh {
  return {
    points: Float64Array.from(NODES.flat()),
    cells: Int32Array.of(0, 2, 8, 1, 5, 4, 0, 8, 6, 4, 7, 3),
    nodesPerCell: 6,
    regions: Int32Array.from(regions),
  };
}

const OFFERED = quantitiesOf(["velocity", "pressure", "wall_shear"], "plane");
const quantity = (name: string) => OFFERED.get(name) ?? assert.fail(name);

function fieldOf(name: string, mesh: Mesh, at: (x: number, y: number) => number[]): NodalField {
  const values = Float64Array.from(NODES.flatMap(([x = 0, y = 0]) => at(x, y)));
  return new NodalField(mesh, quantity(name), { values, columns: values.length / NODES.length });
}

function assertClose(actual: ArrayLike<number>, expected: readonly number[]): void {
  assert.equal(actual.length, expected.length);
  expected.forEach((value, i) => {
    const found = actual[i] ?? Infinity;
    assert.ok(
      Object.is(found, value) || Math.abs(found - value) < 1e-9,
      `${i}: ${found}, not ${value}`,
    );
  });
}

test("a quadratic field is exact at every pixel", () => {
  const mesh = square([0, 0]);
  const exact = (x = 0, y = 0) => 1 + x * x - 3 * x * y + 2 * y;
  const field = fieldOf("pressure", mesh, (x, y) => [exact(x, y)]);
  const coverage = rasterise(mesh, mesh.points, SIDE, SIDE);
  for (let pixel = 0; pixel < SIDE * SIDE; pixel++) {
    const centre = [(pixel % SIDE) + 0.5, Math.floor(pixel / SIDE) + 0.5];
    assert.ok(Math.abs(field.at(coverage, pixel) - exact(...centre)) < 1e-9, `pixel ${pixel}`);
  }
});

test("speed is the length of the velocity", () => {
  const speed = fieldOf("speed", square([0, 0]), () => [3, -4, 0]);
  assertClose([...speed.atNodes(), speed.inCell(1, 0.2, 0.3)], Array<number>(10).fill(5));
});

test("a solid has no pressure, in the picture or on the colour bar", () => {
  const mesh = square([0, 1]);
  const field = fieldOf("pressure", mesh, () => [7]);
  assertClose(field.atNodes(), [7, 7, 7, NaN, 7, 7, NaN, NaN, 7]);
  assert.equal(field.at(rasterise(mesh, mesh.points, SIDE, SIDE), SIDE * (SIDE - 1)), NaN);
});

test("the outline takes in an inner edge only between two regions", () => {
  const edges = (mesh: Mesh) => outlineOf(mesh).length / 4;
  assert.deepEqual([square([0, 0]), square([0, 1])].map(edges), [4, 5]);
});

test("the mesh moves by the magnified displacement", () => {
  const moved = deform(Float64Array.of(0, 0, 1, 1), Float64Array.of(1, 2, 0, 3, 4, 0), 10);
  assert.deepEqual([...moved], [10, 20, 31, 41]);
});

test("the vorticity of a quadratic flow is exact", () => {
  const field = fieldOf("vorticity", square([0, 0]), (x, y) => [y * y + x, 3 * x * y, 0]);
  assertClose(
    field.atNodes(),
    NODES.map(([, y = 0]) => 3 * y - 2 * y),
  );
});

test("a profile is exact inside the mesh, empty outside, and may cross the axis", () => {
  const mesh = square([0, 0]);
  const field = fieldOf("pressure", mesh, (x, y) => [x * y + y * y]);
  for (const mirrored of [false, true]) {
    const { variable, traces } = lineProfile(mesh, mesh.points, field, [8, 20, 8, -20], mirrored);
    const { t, values } = traces[0] ?? assert.fail();
    const radii = t.map((y) => (mirrored ? Math.abs(y) : y));
    assert.deepEqual([variable, t[0]], ["y", -20]);
    assertClose(
      values,
      radii.map((y) => (y > -1e-9 && y < SIDE + 1e-9 ? 8 * y + y * y : NaN)),
    );
  }
});

test("shear along a wall changes sign where the flow turns, whichever way its sides run", () => {
  const mesh = square([0, 0]);
  const walls = {
    names: ["plates", "end"],
    sides: Int32Array.of(0, 2, 1, 8, 6, 7, 2, 8, 5),
    boundary: Int32Array.of(0, 0, 1),
  };
  const field = fieldOf("wall_shear", mesh, (x, y) => [x - 4, y, 0]);
  const along = (wall: number) =>
    wallProfile(mesh.points, field, stretchesOf(mesh.points, walls, wall));
  assert.deepEqual([along(0).variable, along(1).variable], ["x", "distance"]);
  assertClose(
    along(0).traces.flatMap(({ values }) => values),
    [-4, 4, 12, -4, 4, 12],
  );
  assertClose(
    along(1).traces.flatMap(({ values }) => values),
    [0, 8, 16],
  );
});

test("the streamlines of a vortex are circles that run with it", () => {
  const mesh = square([0, 0]);
  const { rows } = fieldOf("speed", mesh, (x, y) => [8 - y, x - 8, 0]);
  const size = 10 * SIDE;
  const pixels = mesh.points.map((value, i) => (i & 1 ? size - 10 * value : 10 * value));
  const whole = { top: 0, bottom: size, flipped: false };
  const lines = streamlinesOf(
    flowOf(mesh, rows, rasterise(mesh, pixels, size, size), whole),
    size,
    size,
    12,
  );
  assert.ok(lines.length >= 6);
  for (const line of lines) {
    const centred = line.map(([x, y]) => [x - size / 2, size / 2 - y] as const);
    const radii = centred.map((point) => Math.hypot(...point));
    assert.ok(Math.max(...radii) - Math.min(...radii) < 0.2);
    const [[x0, y0] = [0, 0], [x1, y1] = [0, 0]] = centred;
    assert.ok(x0 * y1 - x1 * y0 > 0, "anticlockwise");
  }
});

test("a colour range can be typed, be logarithmic, and be refused", () => {
  const scale = (name: string, wish: Partial<ScaleWish>) =>
    new ColourScale(quantity(name), Float64Array.of(-1, NaN, 1000), {
      low: null,
      high: null,
      log: false,
      ...wish,
    });
  assert.deepEqual(scale("pressure", {}).range, [-1, 1000]);
  assert.deepEqual(scale("velocity_x", { log: true }).range, [-1000, 1000]);
  assert.deepEqual(scale("pressure", { high: 3 }).fractionOf(1), 0.5);
  const log = scale("pressure", { log: true });
  assertClose(
    [1, 10, NaN].map((value) => log.fractionOf(value)),
    [0, 1 / 3, NaN],
  );
  assert.ok(log.fractionOf(-1) < 0);
  for (const wish of [{ low: 5, high: 5 }, { low: 2000 }, { low: 0, log: true }]) {
    const refused = scale("pressure", wish);
    assert.ok(refused.fault);
    assert.deepEqual(refused.range, refused.automatic);
  }
});
