import { rotate } from '../../../geometry/rotation.ts';
import { add, cross, dot, subtract, type Vec3 } from '../../../geometry/vector.ts';
import type { SceneObject } from '../scene.ts';

// Objects are packed by their bounding boxes.

const AXES: Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

const axesOf = (object: SceneObject): Vec3[] => AXES.map((axis) => rotate(object.worldFromObject.rotation, axis));

/** How far an object reaches from its centre along a direction. */
export function reachAlong(object: SceneObject, direction: Vec3): number {
  return axesOf(object).reduce((sum, axis, i) => sum + (Math.abs(dot(axis, direction)) * object.size[i]) / 2, 0);
}

/**
 * How far `falling` must be raised to clear `lying`; -Infinity if it passes by. Boxes overlap while they do so along
 * all 15 separating axes, and along each of those that holds for one interval of heights.
 */
export function liftToClear(falling: SceneObject, lying: SceneObject): number {
  const [own, other] = [axesOf(falling), axesOf(lying)];
  const apart = subtract(lying.worldFromObject.translation, falling.worldFromObject.translation);
  let [lowest, highest] = [-Infinity, Infinity];
  for (const axis of [...own, ...other, ...own.flatMap((a) => other.map((b) => cross(a, b)))]) {
    if (dot(axis, axis) < 1e-12) continue;
    const [gap, reach] = [dot(apart, axis), reachAlong(falling, axis) + reachAlong(lying, axis)];
    if (Math.abs(axis[2]) > 1e-9) {
      lowest = Math.max(lowest, gap / axis[2] - reach / Math.abs(axis[2]));
      highest = Math.min(highest, gap / axis[2] + reach / Math.abs(axis[2]));
    } else if (Math.abs(gap) >= reach) return -Infinity;
  }
  return lowest < highest ? highest : -Infinity;
}

export function raised(object: SceneObject, lift: number): SceneObject {
  const { rotation, translation } = object.worldFromObject;
  return { ...object, worldFromObject: { rotation, translation: add(translation, [0, 0, lift]) } };
}
