// Judges detections against the simulator's ground truth. All poses are in the camera frame.

import { sidesOf, spread } from '../../src/detection/outline.ts';

import { multiply, rotate, rotationAngle, toDegrees } from '../../src/geometry/rotation.ts';
import { apply, compose, IDENTITY, invert, type Transform } from '../../src/geometry/transform.ts';
import { angleBetween, distance, norm, scale, type Vec2, type Vec3 } from '../../src/geometry/vector.ts';
import type { Scene, SceneObject } from '../../src/sources/simulator/index.ts';

export interface PoseError {
  readonly millimetres: number;
  readonly degrees: number;
}

const shifted = (pose: Transform, translation: Vec3): Transform => compose(pose, { ...IDENTITY, translation });
const inCamera = (scene: Scene, inWorld: Transform): Transform => compose(invert(scene.worldFromCamera), inWorld);

/** Negative inside the object. */
function signedDistance({ shape, size }: SceneObject, [x, y, z]: Vec3): number {
  if (shape === 'sphere') return norm([x, y, z]) - size[0] / 2;
  const beyond =
    shape === 'cylinder'
      ? [Math.hypot(x, y) - size[0] / 2, Math.abs(z) - size[2] / 2]
      : [x, y, z].map((value, axis) => Math.abs(value) - size[axis] / 2);
  return Math.hypot(...beyond.map((value) => Math.max(0, value))) + Math.min(0, Math.max(...beyond));
}

export interface GraspVerdict extends PoseError {
  /** The nearest object is an item, the whole cup is over it, and nothing else is in the cup's way for 15 cm. */
  readonly free: boolean;
}

export function judgeGrasp(scene: Scene, grasp: Transform, cup: number): GraspVerdict {
  const inWorld = compose(scene.worldFromCamera, grasp);
  const distanceTo = (object: SceneObject, point: Vec3): number =>
    signedDistance(object, apply(compose(invert(object.worldFromObject), inWorld), point));
  const gap = (object: SceneObject): number => Math.abs(distanceTo(object, [0, 0, 0]));
  const [nearest, ...others] = scene.objects.toSorted((a, b) => gap(a) - gap(b));
  const slope = (axis: Vec3): number =>
    distanceTo(nearest, scale(axis, -1e-5)) - distanceTo(nearest, scale(axis, 1e-5));
  const lip = spread(0, 2 * Math.PI, 12).map(
    (angle): Vec2 => [(cup / 2) * Math.cos(angle), (cup / 2) * Math.sin(angle)],
  );
  const isSealed = lip.every(([x, y]) => distanceTo(nearest, [x, y, 0.005]) < 0);
  const isClear = lip.every(([x, y]) =>
    spread(-0.15, -0.003, 30).every((z) => others.every((other) => distanceTo(other, [x, y, z]) > 0)),
  );
  return {
    millimetres: 1000 * gap(nearest),
    degrees: toDegrees(angleBetween([slope([1, 0, 0]), slope([0, 1, 0]), slope([0, 0, 1])], [0, 0, 1])),
    free: nearest.role === 'item' && isSealed && isClear,
  };
}

/** A bin looks the same after half a turn. */
export function judgeBin(scene: Scene, { rotation, translation }: Transform): PoseError {
  const truth = inCamera(scene, scene.worldFromBin as Transform);
  const angles = [rotation, multiply(rotation, [0, 0, 1, 0])].map((each) => rotationAngle(each, truth.rotation));
  return { millimetres: 1000 * distance(translation, truth.translation), degrees: toDegrees(Math.min(...angles)) };
}

export interface TrueTag {
  readonly id: string;
  readonly size: number;
  /** At the upper left corner. */
  readonly pose: Transform;
}

export function trueTags(scene: Scene): TrueTag[] {
  return scene.objects.flatMap(({ tag, worldFromObject }) => {
    if (!tag) return [];
    const pose = shifted(inCamera(scene, worldFromObject), [-tag.size / 2, -tag.size / 2, 0]);
    return [{ id: tag.family === 'qr' ? tag.id : `${tag.family}_${tag.id}`, size: tag.size, pose }];
  });
}

export interface TrueTop {
  readonly frame: Transform;
  readonly size: Vec2;
  /** No other box hides more than 1 mm of it from the left camera. */
  readonly visible: boolean;
}

/** True if the straight way from the camera to a point, given in the camera frame, passes through a box. */
function hides(scene: Scene, { size, worldFromObject }: SceneObject): (point: Vec3) => boolean {
  const boxFromCamera = invert(inCamera(scene, worldFromObject));
  const from = boxFromCamera.translation;
  return (point) => {
    const to = apply(boxFromCamera, point);
    const crossings = size.map((side, axis) =>
      [-side / 2, side / 2].map((face) => (face - from[axis]) / (to[axis] - from[axis])),
    );
    const enters = Math.max(...crossings.map((pair) => Math.min(...pair)));
    return enters < 1 && enters < Math.min(...crossings.map((pair) => Math.max(...pair)));
  };
}

export function trueTops(scene: Scene): TrueTop[] {
  const boxes = scene.objects.filter(({ role }) => role === 'item');
  return boxes.map((box) => {
    const frame = shifted(inCamera(scene, box.worldFromObject), [0, 0, box.size[2] / 2]);
    const size: Vec2 = [box.size[0], box.size[1]];
    const outline = sidesOf({ frame, size }).flatMap(({ at, length }) =>
      spread(-length / 2, length / 2, 12).map((along) => at(along, -0.001)),
    );
    return { frame, size, visible: boxes.every((other) => other === box || !outline.some(hides(scene, other))) };
  });
}

/** The largest error of the two sides and the centre, in millimetres. */
export function judgeTop(truth: TrueTop, found: { frame: Transform; size: Vec2 }): number {
  const along = Math.cos(
    angleBetween(rotate(found.frame.rotation, [1, 0, 0]), rotate(truth.frame.rotation, [1, 0, 0])),
  );
  const size = Math.abs(along) > Math.SQRT1_2 ? found.size : found.size.toReversed();
  const sides = size.map((side, axis) => Math.abs(side - truth.size[axis]));
  return 1000 * Math.max(...sides, distance(found.frame.translation, truth.frame.translation));
}
