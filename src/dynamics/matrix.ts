// Small dense matrices in flat arrays, by rows. They run per point and per IMU sample, where objects cost too much.
import { solveSymmetric } from '../geometry/linear.ts';
import type { Mat3 } from '../geometry/rotation.ts';
import type { Vec3 } from '../geometry/vector.ts';

type Matrix = ArrayLike<number>;

/** A plain array: typed ones of this size are many times slower to make. */
export const zeros = (count: number): number[] => new Array<number>(count).fill(0);

/** A·B, where A has `inner` columns. Zeros in A cost nothing. */
export function product(a: Matrix, b: Matrix, inner: number): Float64Array {
  const [rows, columns] = [a.length / inner, b.length / inner];
  const result = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < inner; k++) {
      const factor = a[i * inner + k];
      if (factor === 0) continue;
      for (let j = 0; j < columns; j++) result[i * columns + j] += factor * b[k * columns + j];
    }
  }
  return result;
}

export function transpose(a: Matrix, columns: number): Float64Array {
  const rows = a.length / columns;
  const result = new Float64Array(a.length);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result[j * rows + i] = a[i * columns + j];
  return result;
}

/** A·S·Aᵀ for a symmetric S of `size` rows. */
export function sandwich(a: Matrix, symmetric: Matrix, size: number): Float64Array {
  return product(a, transpose(product(a, symmetric, size), size), size);
}

export function diagonal(values: readonly number[]): Float64Array {
  const result = new Float64Array(values.length ** 2);
  for (let i = 0; i < values.length; i++) result[i * values.length + i] = values[i];
  return result;
}

/** Adds `factor` times `b` to `a`, in place. */
export function accumulate(a: Float64Array, b: Matrix, factor = 1): Float64Array {
  for (let i = 0; i < a.length; i++) a[i] += factor * b[i];
  return a;
}

/** Writes `factor` times a 3x3 block into a matrix of `columns` columns. */
export function setBlock(
  into: Float64Array,
  columns: number,
  row: number,
  column: number,
  block: Matrix,
  factor = 1,
): void {
  for (let i = 0; i < 3; i++)
    for (let j = 0; j < 3; j++) into[(row + i) * columns + column + j] = factor * block[3 * i + j];
}

export const IDENTITY_3: Mat3 = [1, 0, 0, 0, 1, 0, 0, 0, 1];

/** The matrix that takes w to v × w. */
export const skew = ([x, y, z]: Vec3): Mat3 => [0, -z, y, z, 0, -x, -y, x, 0];

/** Undefined unless the matrix is positive definite. */
export function invertSymmetric(a: Matrix, size: number): Float64Array | undefined {
  const inverse = diagonal(new Array(size).fill(1));
  for (let at = 0; at < inverse.length; at += size) {
    const row = solveSymmetric(a, inverse.subarray(at, at + size));
    if (!row) return undefined;
    inverse.set(row, at);
  }
  return inverse;
}

/** `invertSymmetric` for 3x3, by cofactors. */
export function invertSymmetric3(m: Matrix): number[] | undefined {
  const [xx, xy, xz] = [m[4] * m[8] - m[5] * m[5], m[2] * m[5] - m[1] * m[8], m[1] * m[5] - m[2] * m[4]];
  const [yy, yz, zz] = [m[0] * m[8] - m[2] * m[2], m[1] * m[2] - m[0] * m[5], m[0] * m[4] - m[1] * m[1]];
  const determinant = m[0] * xx + m[1] * xy + m[2] * xz;
  return determinant > 0 ? [xx, xy, xz, xy, yy, yz, xz, yz, zz].map((each) => each / determinant) : undefined;
}
