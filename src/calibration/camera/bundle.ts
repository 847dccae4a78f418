// Levenberg-Marquardt for a few shared parameters and one board pose per view. The poses are eliminated by the Schur
// complement, so the work grows only linearly with the number of views.
import { solveSymmetric } from '../../geometry/linear.ts';

export interface Bundle {
  readonly shared: readonly number[];
  readonly poses: readonly (readonly number[])[];
}

export type ViewResiduals = (shared: readonly number[], pose: readonly number[], view: number) => number[];

/** One view's normal equations; the shared parameters come first, then its pose. */
interface Block {
  readonly normal: number[][];
  readonly gradient: number[];
}

const MAX_ITERATIONS = 60;
/** The relative gain in cost below which a fit has ended. */
const CONVERGED = 1e-5;

function dotProduct(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function linearise(residuals: ViewResiduals, { shared, poses }: Bundle, view: number): Block {
  const current = residuals(shared, poses[view], view);
  const all = [...shared, ...poses[view]];
  const columns = all.map((value, index) => {
    const step = 1e-7 * Math.max(1, Math.abs(value));
    const moved = all.with(index, value + step);
    const column = residuals(moved.slice(0, shared.length), moved.slice(shared.length), view);
    for (let row = 0; row < column.length; row++) column[row] = (column[row] - current[row]) / step;
    return column;
  });
  const lower = columns.map((a, i) => columns.slice(0, i + 1).map((b) => dotProduct(a, b)));
  return {
    normal: lower.map((row, i) => lower.map((other, j) => (j <= i ? row[j] : other[i]))),
    gradient: columns.map((column) => dotProduct(column, current)),
  };
}

/** The shared parameters' equations with the poses eliminated, and how each pose follows from their solution. */
function eliminatePoses(
  blocks: readonly Block[],
  count: number,
  damping: number,
): { normal: Float64Array; gradient: Float64Array; poseSteps(step: Float64Array): number[][] } {
  const damp = (value: number, onDiagonal: boolean): number => (onDiagonal ? value * (1 + damping) + 1e-12 : value);
  const normal = new Float64Array(count * count);
  const gradient = new Float64Array(count);
  const followers = blocks.map((block) => {
    const own = block.normal.slice(count).flatMap((row, i) => row.slice(count).map((each, j) => damp(each, i === j)));
    const solve = (row: number[]): Float64Array => solveSymmetric(own, row) ?? new Float64Array(row.length);
    const coupling = block.normal.slice(0, count).map((row) => row.slice(count));
    const [solved, alone] = [coupling.map(solve), solve(block.gradient.slice(count))];
    for (let i = 0; i < count; i++) {
      gradient[i] += block.gradient[i] - dotProduct(coupling[i], alone);
      for (let j = 0; j < count; j++) {
        normal[i * count + j] += damp(block.normal[i][j], i === j) - dotProduct(coupling[i], solved[j]);
      }
    }
    return (step: Float64Array): number[] =>
      Array.from(alone, (value, k) => solved.reduce((rest, column, i) => rest - column[k] * step[i], value));
  });
  return { normal, gradient, poseSteps: (step) => followers.map((follow) => follow(step)) };
}

function takeStep(from: Bundle, blocks: readonly Block[], damping: number): Bundle | undefined {
  const { normal, gradient, poseSteps } = eliminatePoses(blocks, from.shared.length, damping);
  const step = solveSymmetric(normal, gradient);
  if (!step) return undefined;
  return {
    shared: from.shared.map((value, i) => value - step[i]),
    poses: poseSteps(step).map((steps, view) => from.poses[view].map((value, k) => value - steps[k])),
  };
}

export function costOf(residuals: ViewResiduals, { shared, poses }: Bundle): number {
  return poses.map((pose, view) => residuals(shared, pose, view)).reduce((sum, row) => sum + dotProduct(row, row), 0);
}

export function adjustBundle(residuals: ViewResiduals, start: Bundle): Bundle {
  let [best, cost, damping] = [start, costOf(residuals, start), 1e-4];
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const [from, before] = [best, cost];
    const blocks = from.poses.map((_, view) => linearise(residuals, from, view));
    while (best === from && damping < 1e8) {
      const tried = takeStep(from, blocks, damping);
      const triedCost = tried ? costOf(residuals, tried) : Number.NaN;
      if (tried && triedCost < cost) [best, cost] = [tried, triedCost];
      damping *= best === from ? 10 : 0.1;
    }
    if (!(before - cost > CONVERGED * before)) break;
  }
  return best;
}

/** The standard deviation of one shared parameter if each residual had a deviation of 1. */
export function sensitivityOf(residuals: ViewResiduals, bundle: Bundle, parameter: number): number {
  const blocks = bundle.poses.map((_, view) => linearise(residuals, bundle, view));
  const { normal } = eliminatePoses(blocks, bundle.shared.length, 1e-12);
  const unit = bundle.shared.map((_, index) => Number(index === parameter));
  return Math.sqrt(solveSymmetric(normal, unit)?.[parameter] ?? Number.POSITIVE_INFINITY);
}
