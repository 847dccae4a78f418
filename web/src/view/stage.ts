// The three.js side of the 3D view. It draws only when something has changed.
import {
  BufferAttribute,
  BufferGeometry,
  ColorManagement,
  GridHelper,
  Group,
  Line,
  LinearSRGBColorSpace,
  LineBasicMaterial,
  PerspectiveCamera,
  Points,
  PointsMaterial,
  Scene,
  Vector3,
  WebGLRenderer,
} from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import type { Cloud } from './depth.ts';
import type { Point } from './geometry.ts';
import { OUTLINE_COLOURS, type Outline } from './outlines.ts';

// Image colours are shown as they are, with no lighting.
ColorManagement.enabled = false;

export interface Viewpoint {
  eye: Point;
  target: Point;
  up: Point;
  /** Draws a grid of 1 m squares in the plane z = 0. */
  floor?: boolean;
}

const FLOOR_METRES = 20;

function cloudObject({ positions, colours }: Cloud): Points {
  const geometry = new BufferGeometry();
  geometry.setAttribute('position', new BufferAttribute(positions, 3));
  geometry.setAttribute('color', new BufferAttribute(colours, 3, true));
  const points = new Points(geometry, new PointsMaterial({ size: 2, sizeAttenuation: false, vertexColors: true }));
  points.frustumCulled = false;
  return points;
}

function outlineObjects({ kind, lines }: Outline): Line[] {
  return lines.map((line) => {
    const geometry = new BufferGeometry().setFromPoints(line.map((point) => new Vector3(...point)));
    // In front of the cloud, since a grasp lies exactly on the surface that would hide it.
    return new Line(
      geometry,
      new LineBasicMaterial({ color: OUTLINE_COLOURS[kind], depthTest: false, transparent: true }),
    );
  });
}

function dispose(objects: (Points | Line)[]): void {
  for (const object of objects) {
    object.removeFromParent();
    object.geometry.dispose();
    for (const material of [object.material].flat()) material.dispose();
  }
}

export class Stage {
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly content = new Group();
  private readonly camera = new PerspectiveCamera(45, 4 / 3, 0.02, 200);
  private readonly controls: OrbitControls;
  private readonly resizing = new ResizeObserver(() => this.resize());

  /** Throws where the browser has no WebGL. */
  constructor(
    private readonly canvas: HTMLCanvasElement,
    { eye, target, up, floor }: Viewpoint,
  ) {
    this.renderer = new WebGLRenderer({ canvas, alpha: true });
    this.renderer.outputColorSpace = LinearSRGBColorSpace;
    this.renderer.setPixelRatio(devicePixelRatio);
    this.scene.add(this.content);
    if (floor) this.scene.add(new GridHelper(FLOOR_METRES, FLOOR_METRES, 0x566274, 0x2c3542).rotateX(Math.PI / 2));
    this.camera.up.set(...up);
    this.camera.position.set(...eye);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.target.set(...target);
    this.controls.update();
    this.controls.saveState();
    this.controls.listenToKeyEvents(canvas);
    this.controls.addEventListener('change', () => this.draw());
    this.resizing.observe(canvas);
  }

  show(cloud: Cloud | undefined, outlines: Outline[]): void {
    const before = [...this.content.children] as (Points | Line)[];
    for (const object of before) object.visible = false;
    for (const object of [...(cloud ? [cloudObject(cloud)] : []), ...outlines.flatMap(outlineObjects)])
      this.content.add(object);
    this.draw();
    // Only now, or three.js would drop their shaders and compile the same ones again.
    dispose(before);
  }

  resetView(): void {
    this.controls.reset();
  }

  close(): void {
    this.resizing.disconnect();
    this.controls.dispose();
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }

  private resize(): void {
    const { clientWidth, clientHeight } = this.canvas;
    this.renderer.setSize(clientWidth, clientHeight, false);
    this.camera.aspect = clientWidth / clientHeight;
    this.camera.updateProjectionMatrix();
    this.draw();
  }

  private draw(): void {
    this.renderer.render(this.scene, this.camera);
  }
}
