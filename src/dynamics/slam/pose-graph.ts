import { toMatrix, toRotationVector } from '../../geometry/rotation.ts';
import { compose, invert, type Transform } from '../../geometry/transform.ts';
import type { PoseNoise } from '../inertial/filter.ts';
import { accumulate, diagonal, product, setBlock, skew, transpose } from '../matrix.ts';
import { movePose } from '../odometry/projection.ts';
import { BlockSystem } from './block-solver.ts';

/** A measurement of pose `to` in the frame of pose `from`. */
export interface Edge {
  readonly from: number;
  readonly to: number;
  readonly measured: Transform;
  readonly noise: PoseNoise;
}

const MAX_ITERATIONS = 8;
/** In standard deviations, squared: a smaller gain in the cost ends the search. */
const SETTLED = 0.01;
/** Holds the first pose, which defines the map's frame. Far above any edge's weight. */
const GAUGE_WEIGHT = 1e12;

const weigh = ({ position, rotation }: PoseNoise): Float64Array =>
  diagonal([position, position, position, rotation, rotation, rotation].map((deviation) => 1 / deviation));

/** In standard deviations. */
function residualOf({ from, to, measured, noise }: Edge, poses: readonly Transform[]): Float64Array {
  const { translation, rotation } = compose(invert(measured), invert(poses[from]), poses[to]);
  return product(weigh(noise), [...translation, ...toRotationVector(rotation)], 6);
}

/** Carries a small motion (shift, then turn) from a transform's source frame to its target frame. */
function adjoint({ rotation, translation }: Transform): Float64Array {
  const [result, matrix] = [new Float64Array(36), toMatrix(rotation)];
  setBlock(result, 6, 0, 0, matrix);
  setBlock(result, 6, 0, 3, product(skew(translation), matrix, 3));
  setBlock(result, 6, 3, 3, matrix);
  return result;
}

/** The sum of squared residuals: how badly the poses fit the edges. */
export function graphCost(poses: readonly Transform[], edges: readonly Edge[]): number {
  return edges.reduce((sum, edge) => sum + Math.hypot(...residualOf(edge, poses)) ** 2, 0);
}

function linearise(poses: readonly Transform[], edges: readonly Edge[]): BlockSystem {
  const system = new BlockSystem(poses.length);
  accumulate(system.block(0, 0), diagonal(new Array(6).fill(GAUGE_WEIGHT)));
  for (const edge of edges) {
    const [weight, residual] = [weigh(edge.noise), residualOf(edge, poses)];
    const byFrom = product(weight, adjoint(compose(invert(poses[edge.to]), poses[edge.from])), 6).map((each) => -each);
    const ends = [
      { pose: edge.from, jacobian: byFrom },
      { pose: edge.to, jacobian: weight },
    ];
    for (const { pose, jacobian } of ends) {
      const transposed = transpose(jacobian, 6);
      accumulate(system.right[pose], product(transposed, residual, 6), -1);
      for (const other of ends) accumulate(system.block(pose, other.pose), product(transposed, other.jacobian, 6));
    }
  }
  return system;
}

/** The poses that best fit the edges, by Gauss-Newton. The first stays where it is. */
export function optimiseGraph(
  start: readonly Transform[],
  edges: readonly Edge[],
): { poses: Transform[]; cost: number } {
  let best = { poses: [...start], cost: graphCost(start, edges) };
  let { poses, cost } = best;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const steps = linearise(poses, edges).solve();
    if (!steps) break;
    const before = cost;
    poses = poses.map((pose, n) => (n === 0 ? pose : movePose(pose, steps[n])));
    cost = graphCost(poses, edges);
    if (cost < best.cost) best = { poses, cost };
    if (Math.abs(before - cost) < SETTLED) break;
  }
  return best;
}
