import { add, cross, norm, scale, type Vec3 } from './vector.ts';

/** A unit Hamilton quaternion that rotates column vectors: p' = R·p. */
export type Quat = readonly [x: number, y: number, z: number, w: number];
/** Nine numbers, by rows. */
export type Mat3 = readonly number[];

export const NO_ROTATION: Quat = [0, 0, 0, 1];

export const toDegrees = (radians: number): number => (radians * 180) / Math.PI;
export const toRadians = (degrees: number): number => (degrees * Math.PI) / 180;

export const conjugate = (q: Quat): Quat => [-q[0], -q[1], -q[2], q[3]];

/** R(a)·R(b): b acts first. */
export function multiply(a: Quat, b: Quat): Quat {
  return [
    a[3] * b[0] + a[0] * b[3] + a[1] * b[2] - a[2] * b[1],
    a[3] * b[1] - a[0] * b[2] + a[1] * b[3] + a[2] * b[0],
    a[3] * b[2] + a[0] * b[1] - a[1] * b[0] + a[2] * b[3],
    a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2],
  ];
}

export function normalizeQuat(q: Quat): Quat {
  const length = Math.hypot(...q);
  return [q[0] / length, q[1] / length, q[2] / length, q[3] / length];
}

/** For quaternions from outside: rounding is repaired; a length more than 1 % off is a mistake and gives undefined. */
export function asUnitQuat(q: Quat): Quat | undefined {
  return Math.abs(Math.hypot(...q) - 1) <= 0.01 ? normalizeQuat(q) : undefined;
}

export function rotate(q: Quat, v: Vec3): Vec3 {
  const axis: Vec3 = [q[0], q[1], q[2]];
  const twice = scale(cross(axis, v), 2);
  return add(add(v, scale(twice, q[3])), cross(axis, twice));
}

/** The exponential map: the vector's direction is the axis, its length the angle. */
export function fromRotationVector(v: Vec3): Quat {
  const angle = norm(v);
  const factor = angle < 1e-8 ? 0.5 : Math.sin(angle / 2) / angle;
  return [v[0] * factor, v[1] * factor, v[2] * factor, Math.cos(angle / 2)];
}

/** The logarithm, with an angle of at most π. */
export function toRotationVector(q: Quat): Vec3 {
  const axis: Vec3 = [q[0], q[1], q[2]];
  const sine = norm(axis);
  const factor = sine < 1e-12 ? 2 : (2 * Math.atan2(sine, Math.abs(q[3]))) / sine;
  return scale(axis, q[3] < 0 ? -factor : factor);
}

/** The angle of the rotation that takes a to b, in radians. */
export const rotationAngle = (a: Quat, b: Quat = NO_ROTATION): number =>
  norm(toRotationVector(multiply(conjugate(a), b)));

export function slerp(a: Quat, b: Quat, share: number): Quat {
  return multiply(a, fromRotationVector(scale(toRotationVector(multiply(conjugate(a), b)), share)));
}

export function toMatrix([x, y, z, w]: Quat): Mat3 {
  // biome-ignore format: matrix rows
  return [
    1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w),
    2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w),
    2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y),
  ];
}

/** Shepperd's method: built on the largest component, so half turns keep their signs. */
export function fromMatrix(m: Mat3): Quat {
  const candidates: Quat[] = [
    [1 + m[0] - m[4] - m[8], m[1] + m[3], m[2] + m[6], m[7] - m[5]],
    [m[1] + m[3], 1 - m[0] + m[4] - m[8], m[5] + m[7], m[2] - m[6]],
    [m[2] + m[6], m[5] + m[7], 1 - m[0] - m[4] + m[8], m[3] - m[1]],
    [m[7] - m[5], m[2] - m[6], m[3] - m[1], 1 + m[0] + m[4] + m[8]],
  ];
  let best = 3;
  for (let i = 0; i < 3; i++) if (candidates[i][i] > candidates[best][best]) best = i;
  return normalizeQuat(candidates[best]);
}

/** The rotation whose x, y and z axes are the given orthonormal, right-handed directions. */
export function fromAxes(x: Vec3, y: Vec3, z: Vec3): Quat {
  return fromMatrix([x[0], y[0], z[0], x[1], y[1], z[1], x[2], y[2], z[2]]);
}
