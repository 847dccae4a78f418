import { conjugate, multiply, NO_ROTATION, normalizeQuat, type Quat, rotate } from './rotation.ts';
import { add, scale, type Vec3 } from './vector.ts';

/** A rigid motion in metres, named by its frames: `baseFromFlange` maps flange coordinates to base coordinates. */
export interface Transform {
  readonly rotation: Quat;
  readonly translation: Vec3;
}

export const IDENTITY: Transform = { rotation: NO_ROTATION, translation: [0, 0, 0] };

export const apply = (transform: Transform, point: Vec3): Vec3 =>
  add(rotate(transform.rotation, point), transform.translation);

/** `compose(aFromB, bFromC)` is `aFromC`. */
export function compose(...chain: Transform[]): Transform {
  return chain.reduce((a, b) => ({
    rotation: normalizeQuat(multiply(a.rotation, b.rotation)),
    translation: apply(a, b.translation),
  }));
}

export function invert(transform: Transform): Transform {
  const rotation = conjugate(transform.rotation);
  return { rotation, translation: scale(rotate(rotation, transform.translation), -1) };
}
