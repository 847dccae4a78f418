import { fromRotationVector, multiply, type Quat, toMatrix } from './rotation.ts';
import type { Vec3 } from './vector.ts';

/** The axes in the order of the matrix product: 'ZYX' with angles (a, b, c) is Rz(a)·Ry(b)·Rx(c). */
export type EulerOrder = 'XYZ' | 'XZY' | 'YXZ' | 'YZX' | 'ZXY' | 'ZYX' | 'XYX' | 'XZX' | 'YXY' | 'YZY' | 'ZXZ' | 'ZYZ';

/** Nearer than this to gimbal lock, the outer angles are rounding noise. Snapping there errs by under 0.0001°. */
const SINGULAR = 5e-7;

const axesOf = (order: EulerOrder): number[] => [...order].map((letter) => 'XYZ'.indexOf(letter));

export function fromEuler(order: EulerOrder, angles: Vec3): Quat {
  return axesOf(order)
    .map((axis, n) => {
      const along = (each: number): number => (each === axis ? angles[n] : 0);
      return fromRotationVector([along(0), along(1), along(2)]);
    })
    .reduce(multiply);
}

/** Radians. In gimbal lock the last angle is 0 and the first carries the whole turn. */
export function toEuler(order: EulerOrder, rotation: Quat): Vec3 {
  const matrix = toMatrix(rotation);
  const at = (row: number, column: number): number => matrix[3 * row + column];
  const [i, j, last] = axesOf(order);
  const k = 3 - i - j;
  const sign = (j - i + 3) % 3 === 1 ? 1 : -1;
  const lockedFirst = Math.atan2(sign * at(k, j), at(j, j));
  if (last === i) {
    const sine = Math.hypot(at(i, j), at(i, k));
    const middle = Math.atan2(sine, at(i, i));
    if (sine < SINGULAR) return [lockedFirst, middle, 0];
    return [Math.atan2(at(j, i), -sign * at(k, i)), middle, Math.atan2(at(i, j), sign * at(i, k))];
  }
  const cosine = Math.hypot(at(i, i), at(i, j));
  const middle = Math.atan2(sign * at(i, k), cosine);
  if (cosine < SINGULAR) return [lockedFirst, middle, 0];
  return [Math.atan2(-sign * at(j, k), at(k, k)), middle, Math.atan2(-sign * at(i, j), at(i, i))];
}
