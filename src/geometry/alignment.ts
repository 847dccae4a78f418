import { symmetricEigen } from './linear.ts';
import { type Quat, rotate } from './rotation.ts';
import type { Transform } from './transform.ts';
import { centroid, subtract, type Vec3 } from './vector.ts';

/** The rotation that best takes each `from` vector to its `to` vector (Horn 1987, section 4). */
export function alignVectors(from: readonly Vec3[], to: readonly Vec3[]): Quat {
  const sums = new Float64Array(9);
  for (let n = 0; n < from.length; n++) {
    for (let i = 0; i < 9; i++) sums[i] += from[n][Math.floor(i / 3)] * to[n][i % 3];
  }
  const [xx, xy, xz, yx, yy, yz, zx, zy, zz] = sums;
  // biome-ignore format: matrix rows
  const [w, x, y, z] = symmetricEigen([
    xx + yy + zz, yz - zy, zx - xz, xy - yx,
    yz - zy, xx - yy - zz, xy + yx, zx + xz,
    zx - xz, xy + yx, yy - xx - zz, yz + zy,
    xy - yx, zx + xz, yz + zy, zz - xx - yy,
  ]).vectors[3];
  return [x, y, z, w];
}

/** The rigid motion that takes the `from` points closest to the `to` points, in the least-squares sense. */
export function alignPoints(from: readonly Vec3[], to: readonly Vec3[]): Transform {
  const [fromCentre, toCentre] = [centroid(from), centroid(to)];
  const rotation = alignVectors(
    from.map((point) => subtract(point, fromCentre)),
    to.map((point) => subtract(point, toCentre)),
  );
  return { rotation, translation: subtract(toCentre, rotate(rotation, fromCentre)) };
}
