// Moves a tag's four corners until every black-white border of its pattern lies on an edge of the image.
import { applyHomography, fitHomography } from '../../geometry/homography.ts';
import { solveSymmetric } from '../../geometry/linear.ts';
import { clamp } from '../../geometry/statistics.ts';
import type { Vec2 } from '../../geometry/vector.ts';
import { type GreyImage, sample } from '../../imaging/image.ts';
import { isConvex, type Pattern, type Quad, shortestSide, UNIT_SQUARE } from './tag.ts';

/** A point on a border, in the unit square, and the direction from black to white. */
interface Border {
  readonly at: Vec2;
  readonly towardsWhite: Vec2;
}

/** Grey values are compared this often across a border. */
const STEPS = 8;
const CONVERGED_PIXELS = 0.005;
/** Pixels. A measurement that is this far off gets half the weight, once the corners are near. */
const OUTLIER = 0.5;

function bordersOf({ side, cells }: Pattern, perCell: number): Border[] {
  const isBlack = (x: number, y: number): number =>
    x >= 0 && y >= 0 && x < side && y < side ? cells[y * side + x] : 0;
  const borders: Border[] = [];
  for (let line = 0; line <= side; line++) {
    for (let index = 0; index < side * perCell; index++) {
      const cell = Math.floor(index / perCell);
      // The ends of a border are left out: there the next one blurs into it.
      const along = (cell + 0.2 + (0.6 * ((index % perCell) + 0.5)) / perCell) / side;
      const [right, down] = [
        isBlack(line - 1, cell) - isBlack(line, cell),
        isBlack(cell, line - 1) - isBlack(cell, line),
      ];
      if (right !== 0) borders.push({ at: [line / side, along], towardsWhite: [right, 0] });
      if (down !== 0) borders.push({ at: [along, line / side], towardsWhite: [0, down] });
    }
  }
  return borders;
}

/** The centre of the rise in grey along a direction, and the rise. */
function findRise(image: GreyImage, [x, y]: Vec2, [dx, dy]: Vec2, reach: number): [offset: number, rise: number] {
  let [rise, moment] = [0, 0];
  let before = sample(image, x - reach * dx, y - reach * dy);
  for (let step = 1; step <= STEPS; step++) {
    const offset = reach * ((2 * step) / STEPS - 1);
    const grey = sample(image, x + offset * dx, y + offset * dy);
    const gain = Math.max(0, grey - before);
    rise += gain;
    moment += gain * (offset - reach / STEPS);
    before = grey;
  }
  return [rise > 0 ? moment / rise : 0, rise];
}

/** One Gauss-Newton step: how the eight coordinates of the corners should change. */
function solveShift(
  image: GreyImage,
  quad: Quad,
  borders: Border[],
  reach: number,
  outlier: number,
): Float64Array | undefined {
  const homography = fitHomography(UNIT_SQUARE, quad);
  if (!homography) return undefined;
  const [normal, right, row] = [new Float64Array(64), new Float64Array(8), new Float64Array(8)];
  for (const { at, towardsWhite } of borders) {
    const [u, v] = at;
    const point = applyHomography(homography, u, v);
    const ahead = applyHomography(homography, u - 0.01 * towardsWhite[1], v + 0.01 * towardsWhite[0]);
    const length = Math.hypot(ahead[0] - point[0], ahead[1] - point[1]);
    const across: Vec2 = [(ahead[1] - point[1]) / length, (point[0] - ahead[0]) / length];
    const [offset, rise] = findRise(image, point, across, reach);
    const weight = rise / (1 + (offset / outlier) ** 2);
    const shares = [(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v];
    for (let i = 0; i < 8; i++) row[i] = shares[i >> 1] * across[i & 1];
    for (let i = 0; i < 8; i++) {
      right[i] += weight * row[i] * offset;
      for (let j = 0; j <= i; j++) normal[8 * i + j] += weight * row[i] * row[j];
    }
  }
  return solveSymmetric(normal, right);
}

/** The corners must be right to about half a cell. Undefined if the image does not hold them in place. */
export function alignPattern(image: GreyImage, start: Quad, pattern: Pattern, iterations: number): Quad | undefined {
  const cellPixels = shortestSide(start) / pattern.side;
  const borders = bordersOf(pattern, clamp(Math.round(cellPixels / 3), 1, 5));
  const [wide, narrow] = [Math.max(1, 0.6 * cellPixels), clamp(0.5 * cellPixels, 1, 3)];
  let quad = start;
  for (let iteration = 0; iteration < iterations; iteration++) {
    const isRough = iteration < 2;
    const shift = solveShift(image, quad, borders, isRough ? wide : narrow, isRough ? wide : OUTLIER);
    if (!shift) return undefined;
    quad = quad.map(([x, y], corner) => [x + shift[2 * corner], y + shift[2 * corner + 1]]);
    if (!isConvex(quad)) return undefined;
    if (!isRough && Math.hypot(...shift) < CONVERGED_PIXELS) break;
  }
  return quad;
}
