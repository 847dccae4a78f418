import { fromAxes, fromRotationVector, multiply, type Quat } from '../../geometry/rotation.ts';
import type { Transform } from '../../geometry/transform.ts';
import { cross, normalize, subtract, type Vec3 } from '../../geometry/vector.ts';

/** For a camera that looks straight down, or a sheet that lies face up: x stays x, and z points down. */
const DOWNWARD: Quat = [1, 0, 0, 0];

/** A pose from a position and a rotation vector in radians. */
export function at(translation: Vec3, turn: Vec3 = [0, 0, 0]): Transform {
  return { translation, rotation: fromRotationVector(turn) };
}

/** A camera that looks down or a sheet that lies face up, then turned about its own axes. */
export function downward(translation: Vec3, turn: Vec3 = [0, 0, 0]): Transform {
  return { translation, rotation: multiply(DOWNWARD, fromRotationVector(turn)) };
}

/** A camera at `eye` whose optical axis passes through `target`, with `up` towards the top of its image. */
export function lookAt(eye: Vec3, target: Vec3, up: Vec3): Transform {
  const forward = normalize(subtract(target, eye));
  const right = normalize(cross(forward, up));
  return { translation: eye, rotation: fromAxes(right, cross(forward, right), forward) };
}
