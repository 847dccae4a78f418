import type { Vec3 } from './vector.ts';

/** Solves A·x = b by Cholesky, reading the lower triangle of A (by rows). Undefined unless A is positive definite. */
export function solveSymmetric(a: ArrayLike<number>, b: ArrayLike<number>): Float64Array | undefined {
  const n = b.length;
  const lower = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = a[i * n + j];
      for (let k = 0; k < j; k++) sum -= lower[i * n + k] * lower[j * n + k];
      if (i === j && !(sum > 0)) return undefined;
      lower[i * n + j] = i === j ? Math.sqrt(sum) : sum / lower[j * n + j];
    }
  }
  const x = Float64Array.from(b);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < i; k++) x[i] -= lower[i * n + k] * x[k];
    x[i] /= lower[i * n + i];
  }
  for (let i = n - 1; i >= 0; i--) {
    for (let k = i + 1; k < n; k++) x[i] -= lower[k * n + i] * x[k];
    x[i] /= lower[i * n + i];
  }
  return x;
}

/** Eigenvalues of a small symmetric matrix (by rows), smallest first, with unit eigenvectors. Cyclic Jacobi. */
export function symmetricEigen(matrix: ArrayLike<number>): { values: number[]; vectors: number[][] } {
  const n = Math.round(Math.sqrt(matrix.length));
  const a = Float64Array.from(matrix);
  const v = new Float64Array(n * n);
  for (let i = 0; i < n; i++) v[i * n + i] = 1;
  for (let sweep = 0, turned = true; turned && sweep < 50; sweep++) {
    turned = false;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        const off = a[p * n + q];
        if (!(Math.abs(off) > 1e-16 * (Math.abs(a[p * n + p]) + Math.abs(a[q * n + q])))) continue;
        const angle = 0.5 * Math.atan((2 * off) / (a[q * n + q] - a[p * n + p]));
        turnPair(a, p, q, n, n, angle);
        turnPair(a, p * n, q * n, 1, n, angle);
        turnPair(v, p * n, q * n, 1, n, angle);
        turned = true;
      }
    }
  }
  const order = Array.from({ length: n }, (_, i) => i).sort((i, j) => a[i * n + i] - a[j * n + j]);
  return { values: order.map((i) => a[i * n + i]), vectors: order.map((i) => [...v.subarray(i * n, i * n + n)]) };
}

/** A Givens rotation of two rows or columns that start at `p` and `q`. */
function turnPair(m: Float64Array, p: number, q: number, stride: number, count: number, angle: number): void {
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  for (let at = 0; at < count * stride; at += stride) {
    const first = m[p + at];
    m[p + at] = cosine * first - sine * m[q + at];
    m[q + at] = sine * first + cosine * m[q + at];
  }
}

export const toVec3 = (values: ArrayLike<number>, at = 0): Vec3 => [values[at], values[at + 1], values[at + 2]];
