// Draws parts with three.js. This file is the entry of space.js, which is fetched when first
// needed, so others import only its types.
import {
  AmbientLight,
  BufferAttribute,
  BufferGeometry,
  DataTexture,
  DirectionalLight,
  DoubleSide,
  Group,
  LineBasicMaterial,
  LineSegments,
  type Material,
  Mesh,
  MeshBasicMaterial,
  MeshLambertMaterial,
  OrthographicCamera,
  Raycaster,
  Scene,
  SRGBColorSpace,
  Vector2,
  WebGLRenderer,
} from "three";
import type { Position } from "../ui/gestures";
import type { Size } from "../ui/size";
import { type Camera, pixelsPerUnit, towardsEye } from "./camera";
import { add, cornerNormals, type Vector, vectorAt } from "./geometry";
import type { Hit, Part } from "./part";

// Together they give a face that looks at the light its palette's own colour.
const AMBIENT = 0.4 * Math.PI;
const HEADLIGHT = 0.62 * Math.PI;
const EDGE_OPACITY = 0.35;
const DEPTH = 8;

/** Where the body is and how large. Single precision is enough only relative to these. */
export interface Placement {
  origin: Vector;
  length: number;
}

/** Gives a colour of the theme as a pixel. */
type Colours = (name: string) => number;

/** The palette in one row, and in the other the colour for where there is no shade. */
function textureOf({ palette, colour }: Part, colours: Colours): DataTexture {
  const width = palette?.length ?? 1;
  const pixels = new Int32Array(2 * width).fill(colours(colour));
  if (palette) pixels.set(palette);
  const texture = new DataTexture(new Uint8Array(pixels.buffer), width, 2);
  texture.colorSpace = SRGBColorSpace;
  texture.needsUpdate = true;
  return texture;
}

/** Values are interpolated and then coloured, so a triangle shows only colours of the palette. */
function textureCoordinates({ triangles, shades }: Part): BufferAttribute {
  const coordinates = new Float32Array(2 * triangles.length);
  const shade = (corner: number) => shades?.[triangles[corner] ?? 0] ?? NaN;
  for (let first = 0; first < triangles.length; first += 3) {
    const shaded = !Number.isNaN(shade(first) + shade(first + 1) + shade(first + 2));
    for (let corner = first; corner < first + 3; corner++) {
      coordinates[2 * corner] = shaded ? shade(corner) : 0;
      coordinates[2 * corner + 1] = shaded ? 0.25 : 0.75;
    }
  }
  return new BufferAttribute(coordinates, 2);
}

function positionsOf(points: Float64Array, chosen: Uint32Array, { origin, length }: Placement) {
  const positions = new Float32Array(3 * chosen.length);
  for (let axis = 0; axis < 3; axis++) {
    const zero = origin[axis] ?? 0;
    for (let i = 0; i < chosen.length; i++) {
      positions[3 * i + axis] = ((points[3 * (chosen[i] ?? 0) + axis] ?? 0) - zero) / length;
    }
  }
  return new BufferAttribute(positions, 3);
}

const knownNormals = new WeakMap<Uint32Array, { points: Float64Array; normals: Float32Array }>();

/** A surface that stands still keeps its normals from one snapshot to the next. */
function normalsOf({ points, triangles }: Part): BufferAttribute {
  let known = knownNormals.get(triangles);
  if (known?.points !== points) known = { points, normals: cornerNormals(points, triangles) };
  knownNormals.set(triangles, known);
  return new BufferAttribute(known.normals, 3);
}

export class Painter {
  private readonly renderer = new WebGLRenderer({ alpha: true, antialias: true });
  private readonly scene = new Scene();
  private readonly eye = new OrthographicCamera();
  private readonly bodies = new Group();
  private readonly solid = new Map<Mesh, Part>();
  private owned: { dispose(): void }[] = [];
  private outdated: typeof this.owned = [];
  private placement: Placement = { origin: [0, 0, 0], length: 1 };

  /**
   * Throws if the browser has no WebGL 2. `onRestored` asks for a new picture after a GPU reset.
   */
  constructor(onRestored: () => void) {
    const light = new DirectionalLight(undefined, HEADLIGHT);
    light.position.set(-0.2, 0.3, 1);
    this.eye.add(light, light.target);
    this.scene.add(this.eye, this.bodies, new AmbientLight(undefined, AMBIENT));
    this.renderer.domElement.addEventListener("webglcontextrestored", onRestored);
  }

  show(parts: Part[], placement: Placement, colours: Colours): void {
    this.placement = placement;
    this.bodies.clear();
    this.solid.clear();
    // Released after the next picture, or three.js would compile its shaders again.
    this.outdated.push(...this.owned);
    this.owned = [];
    for (const part of parts) {
      this.addFaces(part, colours);
      if (part.edges) this.addEdges(part.points, part.edges);
    }
  }

  private own<Thing extends { dispose(): void }>(thing: Thing): Thing {
    this.owned.push(thing);
    return thing;
  }

  private addFaces(part: Part, colours: Colours): void {
    const geometry = this.own(new BufferGeometry());
    geometry.setAttribute("position", positionsOf(part.points, part.triangles, this.placement));
    geometry.setAttribute("uv", textureCoordinates(part));
    if (!part.unlit) geometry.setAttribute("normal", normalsOf(part));
    const { opacity = 1 } = part;
    const look = {
      map: this.own(textureOf(part, colours)),
      side: DoubleSide,
      forceSinglePass: true,
      opacity,
      transparent: true, // only so that `renderOrder` holds among all parts
      depthWrite: opacity === 1,
      // Behind its own edges.
      polygonOffset: true,
      polygonOffsetFactor: 1,
      polygonOffsetUnits: 1,
    };
    const material: Material = new (part.unlit ? MeshBasicMaterial : MeshLambertMaterial)(look);
    const mesh = new Mesh(geometry, this.own(material));
    // What is seen through goes first, so that it does not tint the colours of the rest.
    mesh.renderOrder = opacity - 2;
    this.bodies.add(mesh);
    if (opacity === 1) this.solid.set(mesh, part);
  }

  private addEdges(points: Float64Array, edges: Uint32Array): void {
    const geometry = this.own(new BufferGeometry());
    geometry.setAttribute("position", positionsOf(points, edges, this.placement));
    const look = { color: "#202830", transparent: true, opacity: EDGE_OPACITY };
    this.bodies.add(new LineSegments(geometry, this.own(new LineBasicMaterial(look))));
  }

  private aim(camera: Camera, size: Size): void {
    const { origin, length } = this.placement;
    const target = add([0, 0, 0], add(camera.target, origin, -1), 1 / length);
    const perPixel = 1 / (pixelsPerUnit(camera, size) * length);
    const [x, y] = [(size.width / 2) * perPixel, (size.height / 2) * perPixel];
    Object.assign(this.eye, { left: -x, right: x, top: y, bottom: -y, near: 0, far: DEPTH });
    this.eye.position.set(...add(target, towardsEye(camera), DEPTH / 2));
    this.eye.up.set(...camera.up);
    this.eye.lookAt(...target);
    this.eye.updateProjectionMatrix();
  }

  /** The picture is valid only until control returns to the browser. */
  paint(camera: Camera, size: Size): HTMLCanvasElement {
    const canvas = this.renderer.domElement;
    if (canvas.width !== size.width || canvas.height !== size.height) {
      this.renderer.setSize(size.width, size.height, false);
    }
    this.aim(camera, size);
    this.renderer.render(this.scene, this.eye);
    for (const thing of this.outdated.splice(0)) thing.dispose();
    return canvas;
  }

  /** The nearest opaque place at a fraction of the last picture's width and height. */
  pick({ x, y }: Position): Hit | undefined {
    const ray = new Raycaster();
    ray.setFromCamera(new Vector2(2 * x - 1, 1 - 2 * y), this.eye);
    const [hit] = ray.intersectObjects<Mesh>([...this.solid.keys()]);
    const part = hit && this.solid.get(hit.object);
    if (!part || !hit.barycoord) return undefined;
    return {
      part,
      at: add(this.placement.origin, hit.point.toArray(), this.placement.length),
      corners: vectorAt(part.triangles, hit.faceIndex ?? 0),
      weights: hit.barycoord.toArray(),
    };
  }

  dispose(): void {
    for (const thing of [...this.outdated, ...this.owned]) thing.dispose();
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }
}
