import { solveSymmetric } from './linear.ts';
import type { Mat3 } from './rotation.ts';
import type { Vec2 } from './vector.ts';

export function applyHomography(h: Mat3, x: number, y: number): Vec2 {
  const w = h[6] * x + h[7] * y + h[8];
  return [(h[0] * x + h[1] * y + h[2]) / w, (h[3] * x + h[4] * y + h[5]) / w];
}

/** Centre and mean radius, by which points are conditioned (Hartley 1997). */
function spread(points: readonly Vec2[]): [x: number, y: number, radius: number] {
  const mean = (of: (point: Vec2) => number): number => points.reduce((sum, p) => sum + of(p), 0) / points.length;
  const [x, y] = [mean((p) => p[0]), mean((p) => p[1])];
  return [x, y, mean((p) => Math.hypot(p[0] - x, p[1] - y))];
}

function product(a: Mat3, b: Mat3): Mat3 {
  return a.map((_, at) => [0, 1, 2].reduce((sum, k) => sum + a[at - (at % 3) + k] * b[3 * k + (at % 3)], 0));
}

/** The plane-to-plane map through four or more point pairs; undefined when they do not fix one. */
export function fitHomography(from: readonly Vec2[], to: readonly Vec2[]): Mat3 | undefined {
  if (from.length < 4) return undefined;
  const [[fx, fy, fr], [tx, ty, tr]] = [spread(from), spread(to)];
  const normal = new Float64Array(64);
  const right = new Float64Array(8);
  function addEquation(row: number[], value: number): void {
    for (let i = 0; i < 8; i++) {
      right[i] += row[i] * value;
      for (let j = 0; j <= i; j++) normal[8 * i + j] += row[i] * row[j];
    }
  }
  for (let n = 0; n < from.length; n++) {
    const [x, y, u, v] = [(from[n][0] - fx) / fr, (from[n][1] - fy) / fr, (to[n][0] - tx) / tr, (to[n][1] - ty) / tr];
    addEquation([x, y, 1, 0, 0, 0, -u * x, -u * y], u);
    addEquation([0, 0, 0, x, y, 1, -v * x, -v * y], v);
  }
  const h = solveSymmetric(normal, right);
  if (!h) return undefined;
  const conditionFrom = [1 / fr, 0, -fx / fr, 0, 1 / fr, -fy / fr, 0, 0, 1];
  return product([tr, 0, tx, 0, tr, ty, 0, 0, 1], product([...h, 1], conditionFrom));
}
