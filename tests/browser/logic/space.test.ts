import assert from "node:assert/strict";
import { test } from "node:test";
import type { Volume } from "../../../web/src/field/mesh";
import { firstCamera, project, towardsEye, turned, zoomed } from "../../../web/src/space/camera";
import {
  add,
  bearingsOf,
  cross,
  dot,
  unit,
  type Vector,
  vectorAt,
} from "../../../web/src/space/geometry";
import { cutOf, type Sheet, surfaceOf } from "../../../web/src/space/sheet";
import { seededRandom } from "../support/events";

const ORDERS = [
  [0, 1, 2],
  [1, 2, 0],
  [2, 0, 1],
  [1, 0, 2],
  [0, 2, 1],
  [2, 1, 0],
];
const ENDS = [
  [0, 0],
  [1, 1],
  [2, 2],
  [3, 3],
  [0, 1],
  [1, 2],
  [2, 0],
  [0, 3],
  [1, 3],
  [2, 3],
];

/** Unit cubes along x, of six tetrahedra each, and each in the region given. */
function bar(regions: number[]): Volume {
  const numbers = new Map<string, number>();
  const cells = regions.flatMap((_, x) =>
    ORDERS.flatMap((order) => {
      const vertex = (k = 0) =>
        [0, 1, 2].map((axis) => Number(order.indexOf(axis) < k) + (axis ? 0 : x));
      return ENDS.map(([a, b]) => {
        const key = vertex(a)
          .map((it, axis) => (it + (vertex(b)[axis] ?? 0)) / 2)
          .join();
        if (!numbers.has(key)) numbers.set(key, numbers.size);
        return numbers.get(key) ?? 0;
      });
    }),
  );
  return {
    points: Float64Array.from([...numbers.keys()].join().split(","), Number),
    cells: Int32Array.from(cells),
    nodesPerCell: 10,
    regions: Int32Array.from(regions.flatMap((region) => ORDERS.map(() => region))),
  };
}

function areaOf({ points, triangles }: Sheet): number {
  let area = 0;
  for (let i = 0; i < triangles.length; i += 3) {
    const corner = (k: number) => vectorAt(points, triangles[i + k] ?? 0);
    area += Math.hypot(...cross(add(corner(1), corner(0), -1), add(corner(2), corner(0), -1))) / 2;
  }
  return area;
}

function assertNear(actual: number, expected: number): void {
  assert.ok(Math.abs(actual - expected) < 1e-9, `${actual}, not ${expected}`);
}

test("each region has its own closed surface", () => {
  const volume = bar([0, 0, 1]);
  assertNear(areaOf(surfaceOf(volume, 0)), 10);
  assertNear(areaOf(surfaceOf(volume, 1)), 6);
});

test("any cut covers its section once, and is exact for a quadratic field", () => {
  const volume = bar([0, 0, 0]);
  const exact = ([x, y, z]: Vector) => x * x - 2 * y * z + z;
  const random = seededRandom(7);
  const oblique = Array.from({ length: 10 }, () => unit([1, random() - 0.5, random() - 0.5]));
  // The first two pass through vertices.
  for (const normal of [[1, 0, 0] as const, unit([1, 1, 0]), ...oblique]) {
    const height = dot(normal, [1, 0.5, 0.5]) + (normal[2] === 0 ? 0.5 * normal[1] : 0);
    const cut = cutOf(volume, 0, { normal, height });
    assertNear(areaOf(cut), 1 / normal[0]);
    const values = Float64Array.from(cut.nodes, (node) => exact(vectorAt(volume.points, node)));
    cut.sample({ values, columns: 1 }).values.forEach((value, i) => {
      assertNear(dot(normal, vectorAt(cut.points, i)), height);
      assertNear(value, exact(vectorAt(cut.points, i)));
    });
  }
  assert.equal(cutOf(volume, 0, { normal: [1, 0, 0], height: 9 }).triangles.length, 0);
});

test("a body is first seen whole and lengthwise, however it lies", () => {
  const { points: straight, triangles } = surfaceOf(bar([0, 0, 0]), 0);
  const long = unit([1, 2, 2]);
  const axes = [long, unit([2, 1, -2]), unit([2, -2, 1])];
  const points = straight.map((_, i) =>
    axes.reduce(
      (sum, axis, k) => sum + 1e-3 * (axis[i % 3] ?? 0) * (straight[i - (i % 3) + k] ?? 0),
      50,
    ),
  );
  const bearings = bearingsOf(points, triangles);
  assertNear(Math.abs(dot(bearings.long, long)), 1);
  const size = { width: 600, height: 400 };
  const camera = firstCamera(points, bearings);
  for (const point of triangles) {
    const { x, y } = project(camera, size, vectorAt(points, point));
    assert.ok(x > 0 && x < size.width && y > 0 && y < size.height);
  }

  const near = add(camera.target, towardsEye(camera), 1e-3);
  const dragged = project(turned(camera, { x: 20, y: 20 }), size, near);
  assert.ok(dragged.x > 305 && dragged.y > 205, "the near side follows a drag");
  const before = project(camera, size, vectorAt(points, 0));
  const closer = zoomed(camera, size, 3, { x: before.x - 300, y: before.y - 200 });
  assert.ok(Math.abs(project(closer, size, vectorAt(points, 0)).x - before.x) < 1e-6);
});
