// How a mesh is drawn: in a plane with its cells, and in space by its surface.
import type { MeshDrawing } from "../api/previews";
import { themeColour } from "../base/theme";
import { seriesStyle } from "../charts/types";
import { type Mesh, outlineOf } from "../field/mesh";
import { packColour, paintCells, strokeSegments } from "../field/paint";
import { rasterise } from "../field/raster";
import { triangleEdges } from "../space/geometry";
import type { Part } from "../space/view";
import type { Domain } from "./plan";

const BOUNDARY_WIDTH = 3;
const MATERIALS = ["fluid", "solid"];

/** Until a spec says what the regions are made of, the largest is nearly always the fluid. */
function solidTriangles({ solid, regions }: MeshDrawing): number[] {
  const bySize = Object.values(regions).sort((a, b) => b.length - a.length);
  const fluid = new Set(regions.fluid ?? bySize[0]);
  return solid ?? bySize.flat().filter((triangle) => !fluid.has(triangle));
}

/** The colour of each region, by its name. */
export function regionColours(drawing: MeshDrawing): [string, string][] {
  const solid = new Set(solidTriangles(drawing));
  return Object.entries(drawing.regions).map(([name, [first = -1]]) => [
    name,
    solid.has(first) ? "solid" : "fluid",
  ]);
}

/** By the order of the names, so that colours stay while the spec is edited. */
export function boundaryColours({ dimension, boundaries }: MeshDrawing): Map<string, string> {
  const names = Object.keys(boundaries).sort();
  const size = (name: string) => boundaries[name]?.length ?? 0;
  // In space the wall is most of the picture, and the openings should stand out from it.
  const wall = dimension === 3 && [...names].sort((a, b) => size(b) - size(a))[0];
  return new Map(names.map((name, i) => [name, name === wall ? "solid" : seriesStyle(i).colour]));
}

export function planeDomain(drawing: MeshDrawing): Domain {
  const { points, triangles } = drawing;
  const palette = boundaryColours(drawing);
  const boundaries = Object.entries(drawing.boundaries).map(([name, edges]) => ({
    name,
    edges,
    colour: palette.get(name) ?? "outline",
  }));
  const mesh: Mesh = {
    points: Float64Array.from(points.flat()),
    cells: Int32Array.from(triangles.flat()),
    nodesPerCell: 3,
    regions: new Int32Array(triangles.length),
  };
  for (const cell of solidTriangles(drawing)) mesh.regions[cell] = MATERIALS.indexOf("solid");
  const outline = outlineOf(mesh);
  const paint: Domain["paint"] = (context, pixels) => {
    const colours = MATERIALS.map((material) => packColour(themeColour(material)));
    const coverage = rasterise(mesh, pixels, context.canvas.width, context.canvas.height);
    paintCells(context, coverage, (_, cell) => colours[mesh.regions[cell] ?? 0] ?? 0, true);
    strokeSegments(context, pixels, outline, "outline", 1);
    // Where boundaries overlap, the first holds.
    for (const { edges, colour } of [...boundaries].reverse()) {
      strokeSegments(context, pixels, edges.flat(), colour, BOUNDARY_WIDTH);
    }
  };
  return { points: mesh.points, boundaries, paint };
}

/** Each face is in one part only, since two in one place would flicker. */
export function surfaceParts(drawing: MeshDrawing): Part[] {
  const points = Float64Array.from(drawing.points.flat());
  const palette = boundaryColours(drawing);
  const taken = new Set<string>();
  const part = (faces: number[][], colour: string, name?: string): Part => {
    const own = faces.filter((face) => !taken.has(face.join()));
    for (const face of own) taken.add(face.join());
    const triangles = Uint32Array.from(own.flat());
    return { points, triangles, edges: triangleEdges(triangles), colour, name };
  };
  const solid = solidTriangles(drawing).map((index) => drawing.triangles[index] ?? []);
  return [
    ...Object.entries(drawing.boundaries).map(([name, faces]) =>
      part(faces, palette.get(name) ?? "fluid", name),
    ),
    part(solid, "solid"),
    part(drawing.triangles, "fluid"),
  ].filter(({ triangles }) => triangles.length > 0);
}
