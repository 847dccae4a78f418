import {
  fromAxes,
  fromRotationVector,
  multiply,
  normalizeQuat,
  type Quat,
  rotate,
  toRadians,
} from '../../geometry/rotation.ts';
import { apply, invert, type Transform } from '../../geometry/transform.ts';
import { angleBetween, cross, dot, norm, normalize, scale, subtract, type Vec3 } from '../../geometry/vector.ts';
import type { InertialState } from './strapdown.ts';

/** Looking closer than this to straight up or down, the viewing direction gives no heading. */
const NEAR_VERTICAL = toRadians(10);

/** The axes with z up and x level in the viewing direction. For a camera that looks up or down, y points to its left. */
export function levelFrame(camera: Quat, gravity: Vec3): Quat {
  const up = normalize(scale(gravity, -1));
  const view = rotate(camera, [0, 0, 1]);
  const steep = Math.abs(dot(view, up)) > Math.cos(NEAR_VERTICAL);
  const left = normalize(cross(up, steep ? cross(up, rotate(camera, [1, 0, 0])) : view));
  return fromAxes(cross(left, up), left, up);
}

/** Returns `worldFromFilter` for a world that has its origin where the IMU is now. */
export function defineWorld({ rotation, gravity, position }: InertialState, imuFromCamera: Transform): Transform {
  return invert({ rotation: levelFrame(multiply(rotation, imuFromCamera.rotation), gravity), translation: position });
}

/** Keeps z up as the estimate of gravity changes. The frame turns about the IMU, so that its position does not jump. */
export function relevel(worldFromFilter: Transform, state: InertialState): Transform {
  const down: Vec3 = [0, 0, -1];
  const gravity = rotate(worldFromFilter.rotation, state.gravity);
  const axis = cross(gravity, down);
  if (norm(axis) === 0) return worldFromFilter;
  const tilt = fromRotationVector(scale(normalize(axis), angleBetween(gravity, down)));
  const rotation = normalizeQuat(multiply(tilt, worldFromFilter.rotation));
  return { rotation, translation: subtract(apply(worldFromFilter, state.position), rotate(rotation, state.position)) };
}
