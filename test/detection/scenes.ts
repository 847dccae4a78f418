// Small scenes of the tests' own, seen from above. The table is at z = 0.
import { createCloud, type Scene } from '../../src/detection/cloud.ts';
import { compose, type Transform } from '../../src/geometry/transform.ts';
import type { Vec3 } from '../../src/geometry/vector.ts';
import {
  at,
  box,
  createRig,
  downward,
  plain,
  plane,
  renderTruth,
  type SceneObject,
  type Scene as World,
} from '../../src/sources/simulator/index.ts';

const RIG = createRig({ width: 640 });

export function world(objects: SceneObject[], worldFromCamera: Transform = downward([0, 0, 1])): World {
  return { objects: [plane(downward([0, 0, 0]), [4, 4], plain()), ...objects], worldFromCamera };
}

/** As a perfect depth sensor sees it. */
export function sensed(scene: World): Scene {
  const { focal, cx, cy } = RIG.camera;
  return { cloud: createCloud(renderTruth(scene, { rig: RIG }).depth, { fx: focal, fy: focal, cx, cy }) };
}

/** A box that stands at a place. */
export function item([x, y, z]: Vec3, size: Vec3, turn: Vec3 = [0, 0, 0]): SceneObject {
  return { ...box(at([x, y, z + size[2] / 2], turn), size, plain()), role: 'item' };
}

/** Four walls of 15 mm and a floor of 10 mm around a centre. The wall at -y may be lower. */
export function crate(centre: Transform, [length, width, height]: Vec3, frontHeight = height): SceneObject[] {
  const part = (x: number, y: number, size: Vec3): SceneObject =>
    box(compose(centre, at([x, y, (size[2] - height) / 2])), size, plain());
  return [
    part(0, 0, [length, width, 0.01]),
    part((length - 0.015) / 2, 0, [0.015, width, height]),
    part((0.015 - length) / 2, 0, [0.015, width, height]),
    part(0, (width - 0.015) / 2, [length, 0.015, height]),
    part(0, (0.015 - width) / 2, [length, 0.015, frontHeight]),
  ];
}

export const CRATE = {
  outer: [0.4, 0.3, 0.15],
  inner: [0.37, 0.27, 0.14],
  rim: [0.015, 0.015],
  ledge: [0, 0],
  openSide: false,
} as const;
